"""Cuts one voice into bars of note values, with ties, tuplets and beams."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, pairwise

from tuiseq.export.piece import Tone
from tuiseq.export.staff.grid import Tuplet
from tuiseq.export.staff.spelling import Head

_PLAIN = [Fraction(4, 2**halvings) for halvings in range(8)]
_DOTTED = sorted(_PLAIN + [value * 3 / 2 for value in _PLAIN[:-1]], reverse=True)


@dataclass
class StaffEvent:
    """A note, a chord or, without tones, a rest."""

    start: Fraction
    length: Fraction
    tones: Sequence[Tone]
    tuplet: Tuplet | None = None
    tied_from: bool = False
    tied_on: bool = False
    beams: list[str] = field(default_factory=list)  # for each beam: begin, continue, end, or a hook
    heads: list[Head] = field(default_factory=list)
    dynamic: str = ""  # the dynamic that is printed here

    @property
    def accented(self) -> bool:
        return not self.tied_from and any(tone.dynamic.endswith(">") for tone in self.tones)

    @property
    def value(self) -> Fraction:
        return self.length / self.tuplet.ratio if self.tuplet else self.length

    @property
    def dotted(self) -> bool:
        return self.value.numerator % 3 == 0

    @property
    def flags(self) -> int:
        return sum(self.value < value for value in _PLAIN[2:])


Bars = list[list[StaffEvent]]


class TimeSignature:
    def __init__(self, meter: tuple[int, int]) -> None:
        count, unit = meter[0], Fraction(4, meter[1])
        self.bar, self.cell = count * unit, min(unit, Fraction(1))
        self.compound = count % 3 == 0 and unit < 1
        self.beat = 3 * unit if self.compound else Fraction(1)
        self.middle = self.bar / 2 if self.bar == 4 * self.beat else self.bar


def counts_dotted_quarters(bpm: Fraction, pulse: Fraction) -> bool:
    """Whether the metronome counts dotted quarters, as in 6/8, and not quarters."""
    return pulse == Fraction(3, 2) and bpm % pulse == 0


def bars_of(
    chords: list[list[Tone]], tuplets: list[Tuplet], cuts: list[Fraction], metre: TimeSignature, finish: Fraction
) -> Bars:
    """Cuts successive chords into bars, from the first of `cuts`. No event crosses a cut, bar line or tuplet edge."""
    bars = math.ceil(finish / metre.bar)
    edges = {finish, *(n * metre.bar for n in range(1, bars))} | {time for tuplet in tuplets for time in tuplet[:2]}
    edges |= {*cuts, *(time for chord in chords for time in chord[0][:2])}
    chords_at, tuplets_at = {chord[0].start: chord for chord in chords}, {tuplet.start: tuplet for tuplet in tuplets}
    chord: list[Tone] = []
    tuplet: Tuplet | None = None
    written: Bars = [[] for _ in range(bars)]
    for start, end in pairwise(sorted(edges)):
        chord = chord if chord and start < chord[0].end else chords_at.get(start, [])
        tuplet = tuplet if tuplet and start < tuplet.end else tuplets_at.get(start)
        span = end - start
        for length in _in_tuplet(span, tuplet) if tuplet else _on_beats(start % metre.bar, span, metre, not chord):
            ties = (start > chord[0].start, start + length < chord[0].end) if chord else (False, False)
            written[start // metre.bar].append(StaffEvent(start, length, chord, tuplet, *ties))
            start += length
    for events in written:
        _beam(events, metre)
    return written


def _in_tuplet(length: Fraction, tuplet: Tuplet) -> Iterator[Fraction]:
    left = length / tuplet.ratio
    while left:
        value = next(value for value in _DOTTED if value <= left)
        yield value * tuplet.ratio
        left -= value


def _on_beats(place: Fraction, left: Fraction, metre: TimeSignature, is_rest: bool) -> Iterator[Fraction]:
    """Splits a length into the longest note values that keep the beats, and the middle of the bar, visible."""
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


def _beam(events: list[StaffEvent], metre: TimeSignature) -> None:
    def group(event: StaffEvent) -> object:
        return event.tones and event.value < 1 and (event.tuplet or (event.start % metre.bar // metre.beat,))

    for beamed, members in groupby(events, group):
        if beamed and len(run := list(members)) > 1:
            for before, event, after in zip([None, *run], run, [*run[1:], None], strict=False):
                event.beams = [_beam_part(level, before, after) for level in range(event.flags)]


def _beam_part(level: int, before: StaffEvent | None, after: StaffEvent | None) -> str:
    if before and before.flags > level:
        return "continue" if after and after.flags > level else "end"
    if after and after.flags > level:
        return "begin"
    # A beam that joins nothing points to the note that it completes.
    return "backward hook" if before and (before.dotted or not after) else "forward hook"
