"""A voice as a row of elements, and how those are laid out in time."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.beats import one_after_another
from tuiseq.notation.changing import counted
from tuiseq.notation.problem import Problem
from tuiseq.score import Note, Span
from tuiseq.score.music.patterns import NotePattern, PlacedPattern
from tuiseq.score.notes import make_note, velocity_of

_LOOKED_AT = 1000


class Element(NamedTuple):
    """A note, a chord, a rest or a pattern."""

    length: Fraction
    span: Span
    notes: tuple[tuple[int, Fraction, Span], ...]  # the pitch, length and place of each
    tied: bool = False  # to the element after it
    dynamic: str = ""
    pattern: NotePattern | None = None

    def scaled(self, factor: Fraction) -> "Element":
        notes = tuple((pitch, length * factor, span) for pitch, length, span in self.notes)
        return self._replace(length=self.length * factor, notes=notes)


def lay_out(
    elements: list[Element], bar: Fraction, longest: Fraction
) -> tuple[tuple[Note, ...], list[PlacedPattern], Fraction]:
    """Puts elements one after another. Returns the notes, the patterns, and the beat on which the voice ends."""
    notes: list[Note] = []
    patterns: list[PlacedPattern] = []
    held: dict[int, int] = {}  # for each pitch that is tied over, the index of its note
    velocities = {dynamic: velocity_of(dynamic) for dynamic in {element.dynamic for element in elements}}
    beats = beats_of(elements)
    if beats[-1] > longest:
        raise Problem(limits.TOO_LONG, span=elements[bisect_right(beats, longest) - 1].span)
    for beat, (length, _, members, tied, dynamic, pattern) in zip(beats, elements, strict=False):
        continued, held = held, {}
        if pattern:
            patterns.append(PlacedPattern(beat, length, pattern, bar, dynamic=dynamic))
        for pitch, duration, span in members:
            if pitch in continued:
                index = continued.pop(pitch)
                note = notes[index]
                whole = (
                    Span(note.span.start, max(note.span.end, span.end)) if note.span.uses == span.uses else note.span
                )
                notes[index] = note._replace(
                    duration=beat + duration - note.start, span=Span(*whole).through(note.span.uses)
                )
            else:
                index, velocity = len(notes), velocities[dynamic]
                notes.append(
                    make_note((beat, duration, pitch, span, 1.0, False, velocity, dynamic, 0, None, None, None))
                )
            if tied:
                held[pitch] = index
    return tuple(notes), counted((placed.start, placed) for placed in patterns), beats[-1]


def beats_of(elements: Iterable[Element]) -> list[Fraction]:
    """The beat on which each element starts, and then the end of the last."""
    return one_after_another([element.length for element in elements])


def first_bar_lines(elements: list[Element], bar_lines: list[int]) -> list[Fraction]:
    """The beats of the first two bar lines that have music on both sides."""
    between = [count for count in dict.fromkeys(bar_lines) if 0 < count < min(len(elements), _LOOKED_AT)]
    return [beats_of(elements[:count])[-1] for count in between[:2]]
