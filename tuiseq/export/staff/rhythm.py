"""Cuts one voice into bars of note values, with ties, tuplets and beams."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, pairwise
from typing import TypeVar

from tuiseq.export.piece import Tone
from tuiseq.export.staff.grid import Tuplet
from tuiseq.export.staff.spelling import Head

T = TypeVar("T")

_PLAIN = [Fraction(4, 2**halvings) for halvings in range(8)]
_DOTTED = sorted(_PLAIN + [value * 3 / 2 for value in _PLAIN[:-1]], reverse=True)


@dataclass
class Mark:
    """A note, a chord or, without tones, a rest."""

    start: Fraction
    length: Fraction
    tones: Sequence[Tone]
    tuplet: Tuplet | None = None
    tied_from: bool = False
    tied_on: bool = False
    beams: list[str] = field(default_factory=list)  # from the eighth's on: begin, continue, end, or a hook
    heads: list[Head] = field(default_factory=list)
    dynamic: str = ""  # that starts here

    @property
    def accented(self) -> bool:
        return not self.tied_from and any(tone.dynamic.endswith(">") for tone in self.tones)

    @property
    def value(self) -> Fraction:
        return self.length / self.tuplet.squeeze if self.tuplet else self.length

    @property
    def dotted(self) -> bool:
        return self.value.numerator % 3 == 0

    @property
    def flags(self) -> int:
        return sum(self.value < value for value in _PLAIN[2:])


class Metre:
    def __init__(self, meter: tuple[int, int]) -> None:
        count, unit = meter[0], Fraction(4, meter[1])
        self.bar, self.cell = count * unit, min(unit, Fraction(1))
        self.compound = count % 3 == 0 and unit < 1
        self.beat = 3 * unit if self.compound else Fraction(1)
        self.middle = self.bar / 2 if self.bar == 4 * self.beat else self.bar


def counts_dotted_quarters(bpm: Fraction, pulse: Fraction) -> bool:
    """Whether a metronome mark does, as in 6/8. Otherwise it counts quarters."""
    return pulse == Fraction(3, 2) and bpm % pulse == 0


def bars_of(
    chords: list[list[Tone]], tuplets: list[Tuplet], cuts: list[Fraction], metre: Metre, finish: Fraction
) -> list[list[Mark]]:
    """`chords` follow each other. Marks start at the first of `cuts`, and cross no cut, bar line or tuplet's edge."""
    bars = math.ceil(finish / metre.bar)
    edges = {finish, *(n * metre.bar for n in range(1, bars))} | {time for tuplet in tuplets for time in tuplet[:2]}
    edges |= {*cuts, *(time for chord in chords for time in chord[0][:2])}
    chord_starts, tuplet_starts = [chord[0].start for chord in chords], [tuplet.start for tuplet in tuplets]
    written: list[list[Mark]] = [[] for _ in range(bars)]
    for start, end in pairwise(sorted(edges)):
        chord = next((c for c in _last_from(chords, chord_starts, start) if start < c[0].end), [])
        tuplet = next((t for t in _last_from(tuplets, tuplet_starts, start) if start < t.end), None)
        lengths = (
            _in_tuplet(end - start, tuplet) if tuplet else _on_beats(start % metre.bar, end - start, metre, not chord)
        )
        for length in lengths:
            ties = (start > chord[0].start, start + length < chord[0].end) if chord else (False, False)
            written[start // metre.bar].append(Mark(start, length, chord, tuplet, *ties))
            start += length
    for marks in written:
        _beam(marks, metre)
    return written


def _last_from(things: Sequence[T], starts: list[Fraction], time: Fraction) -> Sequence[T]:
    index = bisect_right(starts, time)
    return things[max(index - 1, 0) : index]


def _in_tuplet(length: Fraction, tuplet: Tuplet) -> Iterator[Fraction]:
    left = length / tuplet.squeeze
    while left:
        value = next(value for value in _DOTTED if value <= left)
        yield value * tuplet.squeeze
        left -= value


def _on_beats(place: Fraction, left: Fraction, metre: Metre, is_rest: bool) -> Iterator[Fraction]:
    """The longest values that leave the beats, and the middle of the bar, plain to see."""
    if is_rest and left == metre.bar:
        yield left
        return
    values = _PLAIN if is_rest and not metre.compound else _DOTTED
    while left:
        off_beat = place % metre.beat
        room = min(left, metre.beat - off_beat) if off_beat else left
        syncopated = not (is_rest or metre.compound) and off_beat == Fraction(1, 2) and left in (1, Fraction(3, 2))
        if syncopated and place % metre.middle + left <= metre.middle:
            room = left
        elif not off_beat and room > metre.beat and (metre.compound or room not in values):
            room -= room % metre.beat
        if is_rest and place % metre.middle:
            room = min(room, metre.middle - place % metre.middle)
        value = next(v for v in values if v <= room and (v <= metre.beat or not metre.compound or v % metre.beat == 0))
        yield value
        place, left = place + value, left - value


def _beam(marks: list[Mark], metre: Metre) -> None:
    def group(mark: Mark) -> object:
        return mark.tones and mark.value < 1 and (mark.tuplet or (mark.start % metre.bar // metre.beat,))

    for beamed, members in groupby(marks, group):
        if beamed and len(run := list(members)) > 1:
            for before, mark, after in zip([None, *run], run, [*run[1:], None], strict=False):
                mark.beams = [_beam_part(level, before, after) for level in range(mark.flags)]


def _beam_part(level: int, before: Mark | None, after: Mark | None) -> str:
    if before and before.flags > level:
        return "continue" if after and after.flags > level else "end"
    if after and after.flags > level:
        return "begin"
    # A beam that joins nothing points to the note that it completes.
    return "backward hook" if before and (before.dotted or not after) else "forward hook"
