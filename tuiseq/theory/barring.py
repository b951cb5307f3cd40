"""Where the bar lines lie. Playing, patterns, the screen, other gear and every export count bars with this."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tuiseq.theory.timing import Meter, MeterChange, Replay

_HAIR = 1e-9  # keeps a beat that has no exact float on its own side of a bar line


def beats_in(meter: Meter) -> Fraction:
    return Fraction(4 * meter[0], meter[1])


def pulse_of(meter: Meter) -> Fraction:
    """The beats in one count of a conductor: in 6/8, a dotted quarter."""
    count, unit = meter[0], Fraction(4, meter[1])
    return 3 * unit if count % 3 == 0 and (count > 3 or unit < 1) else unit


def real_changes(changes: Iterable[MeterChange]) -> list[MeterChange]:
    """The first of some changes, and those that move a bar line: by another metre, or by cutting a bar short."""
    kept = list[MeterChange]()
    for change in changes:
        if not kept or change.meter != kept[-1].meter or (change.beat - kept[-1].beat) % beats_in(change.meter):
            kept.append(change)
    return kept


class _Run(NamedTuple):
    """Some bars of one metre."""

    top: Fraction
    number: int  # of the first
    bar: Fraction
    meter: Meter


@dataclass(frozen=True)
class Barring:
    """Bars have numbers from 0, which is the first full bar. A pickup is the end of bar -1.

    Those numbers count the bars as they are played. `printed` gives the number that a musician sees.
    """

    meter: Meter = (4, 4)  # of the pickup and of bar 0
    pickup: Fraction = Fraction(0)  # the beat on which bar 0 starts
    changes: tuple[MeterChange, ...] = ()  # in order, from the start of bar 0 on
    period: Fraction = Fraction(0)  # the beats after which the changes and the replays come again, if they do
    replays: tuple[Replay, ...] = ()

    @classmethod
    def of(cls, bar: Fraction, pickup: Fraction = Fraction(0)) -> "Barring":
        """Bars that all have so many beats, which need not make a metre that can be written."""
        return cls((bar.numerator, 4 * bar.denominator), pickup)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return Barring, (self.meter, self.pickup, self.changes, self.period, self.replays)

    @cached_property
    def bar(self) -> Fraction:
        """The beats of a bar in the opening metre."""
        return beats_in(self.meter)

    @cached_property
    def quantum(self) -> Fraction:
        """The longest number of beats of which every bar is a multiple."""
        lengths = [
            self.period if self.changes else self.bar,
            *(one for run in self._runs for one in (run.bar, run.top - self.pickup)),
        ]
        return Fraction(math.gcd(*(one.numerator for one in lengths)), math.lcm(*(one.denominator for one in lengths)))

    @cached_property
    def longest(self) -> Fraction:
        return max(run.bar for run in self._runs)

    @cached_property
    def shortest(self) -> Fraction:
        """The beats of a whole bar in the shortest metre."""
        return min(run.bar for run in self._runs)

    @property
    def from_first_bar(self) -> "Barring":
        """The same bars in the set's beats, which count from the start of bar 0 so that all files share them."""
        return self._without_pickup if self.pickup else self  # caching itself would leak a cycle

    @property
    def is_written_music(self) -> bool:
        """Whether there is a pickup, a repeat or a change of metre. Each pass then shows the same bar numbers."""
        return bool(self.pickup or self.period)

    def with_pickup(self, pickup: Fraction) -> "Barring":
        """The same bars, with bar 0 on another beat."""
        if not (by := pickup - self.pickup):
            return self
        changes = tuple(MeterChange(beat + by, meter) for beat, meter in self.changes)
        replays = tuple(replay.delayed(by) for replay in self.replays)
        return replace(self, pickup=pickup, changes=changes, replays=replays)

    def number_at(self, beat: Fraction) -> int:
        if not self.changes or beat < self.pickup:
            return (beat - self.pickup) // self.bar
        periods, within = divmod(beat - self.pickup, self.period) if self.period else (0, beat - self.pickup)
        run = self._runs[bisect_right(self._runs, within + self.pickup, key=lambda one: one.top) - 1]
        return periods * self._bars_in_period + run.number + (within + self.pickup - run.top) // run.bar

    def top_of(self, number: int) -> Fraction:
        if not self.changes or number < 0:
            return self.pickup + number * self.bar
        periods, number, run = self._run_of(number)
        return periods * self.period + run.top + (number - run.number) * run.bar

    def length_of(self, number: int) -> Fraction:
        return self.top_of(number + 1) - self.top_of(number) if self.changes else self.bar

    def meter_of(self, number: int) -> Meter:
        return self._run_of(number)[2].meter if self.changes and number >= 0 else self.meter

    def position(self, beat: Fraction) -> Fraction:
        """The bars from the start of bar 0 to a beat, with their fraction."""
        if not self.changes:
            return (beat - self.pickup) / self.bar
        number = self.number_at(beat)
        return number + (beat - self.top_of(number)) / self.length_of(number)

    def beat_of(self, position: Fraction) -> Fraction:
        if not self.changes:
            return self.pickup + position * self.bar
        number, share = divmod(position, 1)
        return self.top_of(number) + share * self.length_of(number)

    def moment(self, beat: Fraction) -> tuple[int, float]:
        """A beat as a moving value takes it: a bar, and a share of that. The pickup has the values of bar 0's start."""
        if self.changes or self.pickup:
            number, share = divmod(max(self.position(beat), Fraction(0)), 1)
            return number, float(share)
        ticks = beat.denominator * self.bar.numerator
        number, within = divmod(beat.numerator * self.bar.denominator, ticks)
        return number, within / ticks

    def place(self, beat: float) -> tuple[int, float]:
        """The bar of a beat, and the beats since its start. It is for callers that have only floats."""
        if self.changes:
            number = self.number_at(Fraction(beat + _HAIR))
            return number, max(beat - float(self.top_of(number)), 0)
        pickup, bar = self._floats
        number = math.floor((beat - pickup + _HAIR) / bar)
        return number, max(beat - pickup - number * bar, 0)

    def next_line(self, beat: Fraction) -> Fraction:
        """The first bar line that is not before a beat."""
        return self.top_of(math.ceil(self.position(beat)))

    def lines(self, first: Fraction, last: Fraction) -> Iterator[Fraction]:
        """The bar lines from one beat up to another."""
        return map(self.top_of, range(math.ceil(self.position(first)), math.ceil(self.position(last))))

    def in_whole_bars(self, length: Fraction) -> Fraction:
        """The beats after which music of this length can start again, with its pickup in the last bar."""
        return self.next_line(length + self.pickup) - self.pickup

    def evened(self, beat: Fraction) -> Fraction:
        """Where a beat would fall if every bar were as long as the first. Patterns are laid out in that time."""
        return self.pickup + self.position(beat) * self.bar if self.changes else beat

    def printed(self, beat: Fraction) -> int:
        """The number that the bar of a beat has on paper: 0 for a pickup, and the same in each pass of a repeat."""
        if not self.replays:
            return self.number_at(beat) + 1
        periods, beat = divmod(beat, self.period) if self.period and beat > 0 else (0, beat)
        later = periods * (self._bars_in_period - self._skipped[-1])
        while (passed := bisect_right(self.replays, beat, key=lambda one: one.start)) and (
            beat < (replay := self.replays[passed - 1]).start + replay.length
        ):
            beat += replay.first_time - replay.start
        return later + self.number_at(beat) + 1 - self._skipped[passed]

    def first_played(self, printed: int) -> int:
        """The bar in which a printed one is first played."""
        if not self.replays:
            return printed - 1
        in_period = self._bars_in_period - self._skipped[-1] if self.period else 0
        periods, number = divmod(printed - 1, in_period) if in_period and printed > 0 else (0, printed - 1)
        for replay, before, after in zip(self.replays, self._skipped, self._skipped[1:], strict=False):
            number += (after - before) * (self.top_of(number) >= replay.start)
        return periods * self._bars_in_period + number

    @cached_property
    def _without_pickup(self) -> "Barring":
        return self.with_pickup(Fraction(0))

    @cached_property
    def _runs(self) -> list[_Run]:
        runs = [_Run(self.pickup, 0, self.bar, self.meter)]
        for beat, meter in self.changes:
            last = runs[-1]
            runs.append(_Run(beat, last.number + math.ceil((beat - last.top) / last.bar), beats_in(meter), meter))
        return runs

    @cached_property
    def _bars_in_period(self) -> int:
        last = self._runs[max(bisect_left(self._runs, self.pickup + self.period, key=lambda one: one.top) - 1, 0)]
        return last.number + math.ceil((self.pickup + self.period - last.top) / last.bar)

    def _run_of(self, number: int) -> tuple[int, int, _Run]:
        """The whole periods before a bar, its number within its own, and its run."""
        periods, number = divmod(number, self._bars_in_period) if self.period else (0, number)
        return periods, number, self._runs[bisect_right(self._runs, number, key=lambda one: one.number) - 1]

    @cached_property
    def _skipped(self) -> list[int]:
        """The bar lines in the replays before each one, and then in all."""
        counts = [0]
        for start, length, _ in self.replays:
            counts.append(counts[-1] + math.ceil(self.position(start + length)) - math.ceil(self.position(start)))
        return counts

    @cached_property
    def _floats(self) -> tuple[float, float]:
        return float(self.pickup), float(self.bar)

    @cached_property
    def _hash(self) -> int:
        return hash((self.meter, self.pickup, self.changes, self.period))
