"""What holds for a whole MIDI file: its tempos, its metre and its key."""

from collections import Counter
from collections.abc import Hashable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from tuiseq.notation.midi.events import MidiFile
from tuiseq.score import Key, TempoChange
from tuiseq.theory.key_names import read_key

T = TypeVar("T", bound=Hashable)

_MINUTE = 60_000_000  # microseconds
_QUICKEST_BEAT = 1000  # microseconds
_FINEST_UNIT = 64


class Conductor:
    def __init__(self, file: MidiFile, end: int) -> None:
        """`end` is the tick of the last note's end."""
        self._ticks, self._end = file.ticks, end
        self._tempos, self._meters, self._keys = {0: _MINUTE // 120}, {0: (4, 4)}, dict[int, Key]()
        for tick, _, message, _ in (event for event in file.events if event.tick < end):
            if message.type == "set_tempo" and message.tempo and not file.counts_seconds:
                self._tempos[tick] = max(message.tempo, _QUICKEST_BEAT)
            elif message.type == "time_signature" and message.numerator and message.denominator <= _FINEST_UNIT:
                self._meters[tick] = message.numerator, message.denominator
            elif message.type == "key_signature":
                self._keys.setdefault(tick, read_key(message.key))  # a later track may be a transposing instrument's
        self.meter = self._longest(self._meters)
        self.key = self._longest(self._keys) if self._keys else None
        self.bar = Fraction(4 * self.meter[0], self.meter[1])

    @property
    def tempos(self) -> list[TempoChange]:
        """The file's tempos, of which the first is on beat 0."""
        return [TempoChange(tick / self._ticks, _bpm(tempo)) for tick, tempo in _changes(self._tempos)]

    @property
    def pickup(self) -> Fraction:
        """The beats of the pickup, which MIDI writes as a first bar with a metre of its own."""
        return next(tick for tick, meter in self._meters.items() if meter == self.meter) / self._ticks % self.bar

    @property
    def left_out(self) -> list[str]:
        later = [(tick, meter) for tick, meter in _changes(self._meters) if tick / self._ticks >= self.pickup]
        found = [f"changes of metre (every bar is {self.meter[0]}/{self.meter[1]})"] * (len(later) > 1)
        return found + ["changes of key"] * (len(set(self._keys.values())) > 1)

    def _longest(self, changes: Mapping[int, T]) -> T:
        lengths = Counter[T]()
        for start, end in pairwise([*changes, self._end]):
            lengths[changes[start]] += end - start
        return lengths.most_common(1)[0][0]


def _changes(values: Mapping[int, T]) -> list[tuple[int, T]]:
    return [now for before, now in pairwise([(0, None), *values.items()]) if now[1] != before[1]]  # type: ignore[misc]


def _bpm(microseconds: int) -> Fraction:
    """The tempo of a beat of this length, rounded to what was meant: 666,667 microseconds are 90."""
    meant = Fraction(round(100 * _MINUTE / microseconds), 100)
    return meant if abs(_MINUTE / meant - microseconds) < 1 else Fraction(_MINUTE, microseconds)
