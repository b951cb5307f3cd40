"""Cuts one voice into bars of note values, with ties, tuplets and beams."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, pairwise
from operator import attrgetter

from tuiseq.export.piece import Tone
from tuiseq.export.staff.form import PrintedBar
from tuiseq.export.staff.grid import Grid, Tuplet
from tuiseq.export.staff.spelling import Head
from tuiseq.score.marks import Marks, Syllable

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
    graces: list[Head] = field(default_factory=list)
    starts_tuplet: bool = False
    ends_tuplet: bool = False
    # The rest are the signs that are printed here.
    dynamic: str = ""
    fermata: bool = False
    starts_slur: bool = False
    ends_slur: bool = False
    hairpin: str = ""  # the one that starts here
    hairpin_ends_before: bool = False
    hairpin_ends_after: bool = False

    @property
    def end(self) -> Fraction:
        return self.start + self.length

    @property
    def marks(self) -> Marks:
        return self.tones[-1].marks if self.tones else Marks()

    @property
    def staccato(self) -> bool:
        return self.marks.staccato and not self.tied_on

    @property
    def lyrics(self) -> tuple[Syllable | None, ...]:
        return () if self.tied_from else self.marks.lyrics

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
        self.is_triple = count == 3 and not self.compound
        self.beat = 3 * unit if self.compound else Fraction(1)
        self.middle = self.bar / 2 if self.bar == 4 * self.beat else self.bar


def counted_note(bpm: Fraction, pulse: Fraction) -> Fraction:
    """The beats of the note in a metronome mark: a dotted quarter in 6/8 and a half in 2/2, if the count is whole."""
    return pulse if pulse in (Fraction(3, 2), 2, 3) and bpm % pulse == 0 else Fraction(1)


def events_in(bar: PrintedBar, chords: list[list[Tone]], cuts: Iterable[Fraction]) -> list[StaffEvent]:
    """Cuts the successive chords that sound in a bar. No event crosses a cut, or the edge of a tuplet."""
    metre = TimeSignature(bar.meter)
    times = {bar.start, bar.end, *cuts, *(time for chord in chords for time in chord[0][:2])}
    grid = Grid((time - bar.top for time in times if bar.start <= time <= bar.end), metre.cell, metre.bar)
    tuplets = [Tuplet(bar.top + start, bar.top + end, notes) for start, end, notes in grid.tuplets()]
    times.update(time for tuplet in tuplets for time in tuplet[:2])
    chords_at = {max(chord[0].start, bar.start): chord for chord in chords}
    tuplets_at = {max(tuplet.start, bar.start): tuplet for tuplet in tuplets}
    chord: list[Tone] = []
    tuplet: Tuplet | None = None
    events: list[StaffEvent] = []
    for start, end in pairwise(sorted(time for time in times if bar.start <= time <= bar.end)):
        chord = chord if chord and start < chord[0].end else chords_at.get(start, [])
        tuplet = tuplet if tuplet and start < tuplet.end else tuplets_at.get(start)
        span = end - start
        for length in _in_tuplet(span, tuplet) if tuplet else _on_beats(start - bar.top, span, metre, not chord):
            ties = (start > chord[0].start, start + length < chord[0].end) if chord else (False, False)
            events.append(StaffEvent(start, length, chord, tuplet, *ties))
            start += length
    for own, members in groupby(events, attrgetter("tuplet")):
        run = [*members]
        run[0].starts_tuplet = run[-1].ends_tuplet = own is not None
    _beam(events, metre, bar.top)
    return events


def _in_tuplet(length: Fraction, tuplet: Tuplet) -> Iterator[Fraction]:
    left = length / tuplet.ratio
    while left:
        value = next((value for value in _DOTTED if value <= left), left)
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
        if is_rest and metre.is_triple and place:  # it shows each beat of a rest
            room = min(room, metre.bar / 3)
        fitting = (v for v in values if v <= room and (v <= metre.beat or not metre.compound or v % metre.beat == 0))
        value = next(fitting, room)  # a change of metre may cut a bar short where no value ends
        yield value
        place, left = place + value, left - value


def _beam(events: list[StaffEvent], metre: TimeSignature, top: Fraction) -> None:
    def group(event: StaffEvent) -> object:
        return event.tones and event.value < 1 and (event.tuplet or ((event.start - top) // metre.beat,))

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
