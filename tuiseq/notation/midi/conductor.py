"""What holds for a whole MIDI file: its tempos, its metres and its pickup."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from tuiseq.notation.midi.channels import Stroke
from tuiseq.notation.midi.events import PICKUP, SHORT_BAR, MidiFile
from tuiseq.score import TempoChange
from tuiseq.theory.barring import beats_in
from tuiseq.theory.timing import Meter, MeterChange

K = TypeVar("K")
T = TypeVar("T")

MOST_CHANGES = 5000  # of metre, or of key. No piece of music has more
_MINUTE = 60_000_000  # microseconds
_QUICKEST_BEAT = 1000  # microseconds
_FINEST_UNIT = 64
_GRID = 24  # parts of a beat, to which a signature that comes a tick late is rounded
_SHORT = re.compile(rb"(%b|%b)([1-9]\d{0,2})/(1|2|4|8|16|32|64)" % (re.escape(PICKUP), re.escape(SHORT_BAR)))
# These are in beats.
_LONGEST_BAR = 128
_NEAR_A_BAR_LINE = Fraction(1, 8)


class Conductor:
    def __init__(self, file: MidiFile, end: int, melody: Sequence[Stroke]) -> None:
        """`end` is the tick on which the music ends, and `melody` has the notes of the first part."""
        self._ticks = file.ticks
        self._tempos, stated, has_pickup = {0: _MINUTE // 120}, {Fraction(0): (4, 4)}, False
        for tick, _, message, _ in (event for event in file.events if event.tick < end):
            if message.type == "set_tempo" and message.tempo and not file.counts_seconds:
                is_opening = 2 * _GRID * tick < file.ticks
                self._tempos[0 if is_opening else tick] = max(message.tempo, _QUICKEST_BEAT)
            elif message.type == "time_signature" and _is_a_metre(message.numerator, message.denominator, file):
                stated[beat_near(tick, file)] = message.numerator, message.denominator
            elif message.type == "specific" and (mark := _SHORT.fullmatch(message.data)):
                stated[beat_near(tick, file)] = int(mark[2]), int(mark[3])
                has_pickup |= mark[1] == PICKUP
        if file.is_ours:
            self.pickup = [*stated, Fraction(0)][1] % beats_in(stated[Fraction(0)]) * has_pickup
            meters = _without_restatements({beat: one for beat, one in stated.items() if beat >= self.pickup})
        else:
            meters = _on_bar_lines(stated)
            if _opens_with_a_pickup(meters, end / file.ticks):
                self.pickup, meters = meters[1].beat, meters[1:]
            else:
                self.pickup = _pickup_of_abc2midi(file, melody, beats_in(meters[0].meter))
        self.meter, self.meters = meters[0].meter, tuple(change for change in meters if change.beat > self.pickup)
        self.left_out = [f"its {len(self.meters):,} changes of metre"] * (len(self.meters) > MOST_CHANGES)
        self.meters = () if self.left_out else self.meters

    @property
    def last_bar(self) -> Fraction:
        return beats_in(self.meters[-1].meter if self.meters else self.meter)

    @property
    def tempos(self) -> list[TempoChange]:
        """The file's tempos, of which the first is on beat 0."""
        return [TempoChange(tick / self._ticks, _bpm(tempo)) for tick, tempo in changes_in(self._tempos)]


def beat_near(tick: int, file: MidiFile) -> Fraction:
    """The beat that a signature on this tick is meant for."""
    return tick / file.ticks if file.is_ours else Fraction(round(tick * _GRID / file.ticks), _GRID)


def changes_in(values: Mapping[K, T]) -> list[tuple[K, T]]:
    """The first item, and each one whose value is not that of the one before."""
    items = list(values.items())
    return items[:1] + [now for before, now in pairwise(items) if now[1] != before[1]]


def _is_a_metre(count: int, unit: int, file: MidiFile) -> bool:
    return count > 0 and unit <= _FINEST_UNIT and (file.is_ours or 4 * count <= _LONGEST_BAR * unit)


def _on_bar_lines(stated: Mapping[Fraction, Meter]) -> list[MeterChange]:
    """The changes of metre. One that misses a bar line by a hair is put on it."""
    meters: dict[Fraction, Meter] = {}
    for beat, meter in changes_in(stated):
        top, before = next(reversed(meters.items()), (beat, meter))
        line = top + round((beat - top) / beats_in(before)) * beats_in(before)
        meters[line if abs(beat - line) < _NEAR_A_BAR_LINE else beat] = meter
    return [MeterChange(*change) for change in changes_in(meters)]


def _without_restatements(stated: Mapping[Fraction, Meter]) -> list[MeterChange]:
    """The signatures that change the metre, or that cut a bar short."""
    meters: list[MeterChange] = []
    for beat, meter in stated.items():
        if not meters or meter != meters[-1].meter or (beat - meters[-1].beat) % beats_in(meter):
            meters.append(MeterChange(beat, meter))
    return meters


def _opens_with_a_pickup(meters: Sequence[MeterChange], end: Fraction) -> bool:
    """Whether the first signature only measures a pickup, for which MIDI has no other sign."""
    if len(meters) < 2:
        return False
    (_, first), (length, second), *later = meters
    if length >= beats_in(second) or length > beats_in(first):
        return False
    if length < beats_in(first) or first[0] == 1:
        return True
    # Notation programs also give signatures to both halves of a bar that a repeat cuts, and to a short last bar.
    spans = [after - beat for beat, after in pairwise([*(change.beat for change in meters), end])]
    halves = {at for at, pair in enumerate(pairwise([*spans, length])) if sum(pair) == beats_in(second)}
    comes_back = any(one.meter == first and not halves & {at - 1, at} for at, one in enumerate(later, 2))
    keeps_changing = bool(later) and spans[1] <= beats_in(second)
    return not (comes_back or keeps_changing or first[1] < second[1])


def _pickup_of_abc2midi(file: MidiFile, melody: Sequence[Stroke], bar: Fraction) -> Fraction:
    """abc2midi gives a pickup no signature. But it stresses a tune's first note just as it does the first of a bar."""
    if file.is_of_abc2midi and beat_near(melody[0].start, file) < bar:
        stressed = (beat_near(one.start, file) for one in melody[:64] if one.velocity == melody[0].velocity)
        places = {beat % bar for beat in stressed if beat_near(melody[0].start, file) < beat < 2 * bar}
        if len(places) == 1:
            return places.pop()
    return Fraction(0)


def _bpm(microseconds: int) -> Fraction:
    """The tempo of a beat of this length, rounded to what was meant: 666,667 microseconds are 90."""
    meant = Fraction(round(100 * _MINUTE / microseconds), 100)
    return meant if abs(_MINUTE / meant - microseconds) < 1 else Fraction(_MINUTE, microseconds)
