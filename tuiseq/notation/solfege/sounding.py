"""Turns a row of elements into notes and placed patterns: as they are printed, and as their marks make them sound."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from tuiseq.notation.changing import counted
from tuiseq.notation.solfege.elements import Element, Expression, Row
from tuiseq.score import Note, Span
from tuiseq.score.marks import Marks
from tuiseq.score.music.patterns import PlacedPattern
from tuiseq.score.notes import make_note, velocity_of
from tuiseq.theory.barring import Barring

STACCATO = Fraction(1, 2)  # of the written length
OVERLAP, SOFTENED = Fraction(1, 16), 0.85  # under a slur: the beats, and the share of a later note's velocity
GRACE = Fraction(1, 4)  # beats at most. A slashed one has half
_UNMARKED, _PLAIN = Marks(), Expression()


class LaidOut(NamedTuple):
    """A row in the beats of its voice."""

    notes: tuple[Note, ...]
    printed: tuple[Note, ...]  # empty if they are the same
    patterns: list[PlacedPattern]
    length: Fraction  # in whole bars


def lay_out(row: Row, barring: Barring, sung: Callable[[int], Marks | None] | None) -> LaidOut:
    notes: list[Note] = []
    patterns: list[PlacedPattern] = []
    expressions: dict[int, Expression] = {}  # by the index of a note
    held: dict[int, int] = {}  # for each pitch that is tied over, the index of its note
    elements, beats = _in_own_time(row, barring)
    velocities = {dynamic: velocity_of(dynamic) for dynamic in {element.dynamic for element in elements}}
    for beat, element in zip(beats, elements, strict=False):
        length, _, members, tied, dynamic, pattern, sign, expression, number = element
        if sign:
            continue
        continued, held = held, {}
        if pattern:
            patterns.append(PlacedPattern(beat, length * barring.bar, pattern, barring.bar, dynamic=dynamic))
        words = sung(number) if sung and members else None
        if expression or words:
            marks = expression.marks if expression else _UNMARKED
            top = max((pitch for pitch, _, _ in members if pitch not in continued), default=None)
        for pitch, duration, span in members:
            if pitch in continued:
                index = continued.pop(pitch)
                notes[index] = _lengthened(notes[index], beat + duration, span, expression)
            else:
                index, velocity = len(notes), velocities[dynamic]
                own = _marks(marks, words, pitch == top) if expression or words else None
                notes.append(
                    make_note((beat, duration, pitch, span, 1.0, False, velocity, dynamic, 0, None, None, own))
                )
                if expression:
                    expressions[index] = expression
            if tied:
                held[pitch] = index
    heard = _heard(notes, expressions) if expressions else notes
    whole = math.ceil(beats[-1] / barring.bar) * barring.bar
    whole = whole if row.has_patterns or not barring.changes else barring.from_first_bar.next_line(beats[-1])
    placed = counted((one.start, one) for one in patterns)
    return LaidOut(tuple(heard), tuple(notes) if expressions and heard != notes else (), placed, whole)


def _in_own_time(row: Row, barring: Barring) -> tuple[list[Element], list[Fraction]]:
    """The elements and their beats. A voice with patterns counts every bar alike, since its patterns fill them."""
    elements, beats = row.elements, row.beats(barring)
    if row.has_patterns and barring.changes:
        beats = [*map(barring.evened, beats)]
        elements = [
            one.scaled((end - start) / one.length) if one.notes else one
            for one, (start, end) in zip(elements, pairwise(beats), strict=True)
        ]
    return elements, [beat - barring.pickup for beat in beats] if row.skips_pickup and barring.pickup else beats


def _marks(marks: Marks, words: Marks | None, is_highest: bool) -> Marks | None:
    if not is_highest:
        marks = marks._replace(graces=(), slashed=False)
    elif words:
        marks = marks._replace(lyrics=words.lyrics, verse=words.verse)
    return None if marks == _UNMARKED else marks


def _lengthened(note: Note, end: Fraction, span: Span, expression: Expression | None) -> Note:
    """A note with the one that is tied to it, whose marks it takes over."""
    whole = Span(note.span.start, max(note.span.end, span.end)) if note.span.uses == span.uses else note.span
    marks = note.marks
    if expression and (later := expression.marks._replace(graces=(), slashed=False)) != _UNMARKED:
        marks = Marks._make(own or other for own, other in zip(marks or _UNMARKED, later, strict=True))
    return note._replace(duration=end - note.start, span=Span(*whole).through(note.span.uses), marks=marks)


def _heard(notes: list[Note], expressions: dict[int, Expression]) -> list[Note]:
    starts = {(notes[index].start, notes[index].pitch) for index, one in expressions.items() if one.slurred}
    heard = list[Note]()
    for index, note in enumerate(notes):
        expression = expressions.get(index, _PLAIN if note.marks else None)
        heard += _sounded(note, expression, starts) if expression else (note,)
    return sorted(heard, key=attrgetter("start")) if len(heard) > len(notes) else heard


def grace_length(marks: Marks, length: Fraction) -> Fraction:
    """The beats that each grace note takes from a note of this length."""
    return min(GRACE, length / 2 / len(marks.graces)) / (2 if marks.slashed else 1)


def _sounded(note: Note, expression: Expression, slurred: set[tuple[Fraction, int]]) -> Iterator[Note]:
    """A marked note as it is played, after its grace notes, which take their time from it."""
    marks, is_accented = note.marks or _UNMARKED, note.dynamic.endswith(">")
    start, end = note.start, note.start + note.duration
    velocity = note.velocity if is_accented else expression.velocity or note.velocity
    if expression.slurred and not (marks.starts_slur or is_accented):
        velocity = round(velocity * SOFTENED)
    if marks.graces:
        each = grace_length(marks, note.duration)
        for pitch, _, span in expression.graces:
            yield note._replace(start=start, duration=each, pitch=pitch, span=span, velocity=velocity, marks=None)
            start += each
    if marks.staccato:
        end = start + (end - start) * STACCATO
    elif expression.slurred and not marks.ends_slur and (end, note.pitch) not in slurred:
        end += min(OVERLAP, note.duration / 8)
    yield note._replace(start=start, duration=end - start, velocity=velocity)
