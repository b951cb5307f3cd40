"""Works out the moving values of one panel, a stretch at a time, as straight lines for the engine to glide along.

The hits of an effect that plays a pattern are worked out in the same form.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.rhythms import Rhythm, rhythm_of
from tuiseq.dsp.jit.kernel import Records
from tuiseq.engine.loop import A_HIT, A_MOVE, AN_OPENING, EVENT, Curve
from tuiseq.engine.motion import STEP_SECONDS
from tuiseq.liveset.events.lane_notes import LaneNotes
from tuiseq.pattern.moving import Mover
from tuiseq.pattern.tree import hits_between
from tuiseq.score.recent import Recent
from tuiseq.settings.addresses import Panel
from tuiseq.theory.barring import Barring

DIGITS = 12  # of a beat, so that the same time is the same float however it was reached
_SMOOTH = ("sine", "triangle", "saw", "drift", "ramp")
_LINES_IN_A_WAVE = 128
_SHORTEST_LINE, _LONGEST_LINE = Fraction(1, 64), Fraction(1, 8)  # beats
_SIXTEENTH = 0.25


class MovingPanel:
    def __init__(
        self,
        address: tuple[str, Panel],
        movers: Mapping[str, Mover],
        barring: Barring,
        step: Fraction,
        bpm: float,
        notes: LaneNotes | None = None,
    ) -> None:
        """`address` is a track and one of its panels. With `notes`, the values are exact where each note starts."""
        self.address, self.movers, self._notes = address, movers, notes
        self._step, self._bars_of = float(step), lru_cache(4)(partial(_bars_of, barring, step))
        self._glide = STEP_SECONDS * bpm / 60
        waves = [mover.moving.period() * barring.bar for mover in movers.values() if mover.moving.kind in _SMOOTH]
        line = min(max(min(waves) / _LINES_IN_A_WAVE, _SHORTEST_LINE), _LONGEST_LINE) if waves else None
        self._lines = math.ceil(step / line) if line else 0  # in a stretch
        self._recent = Recent[tuple[Curve, Records]]()

    def curve(self, number: int) -> tuple[Curve, Records]:
        return self._recent.get(number, self._curve)

    def value_at(self, name: str, beat: float) -> Value:
        number, time = divmod(beat, self._step)
        return self._values(self.movers[name], int(number), [time])[0]

    def _curve(self, number: int) -> tuple[Curve, Records]:
        """The curve of one stretch, and its events, whose `lane` is left to the caller."""
        times = self._corners(number)
        rows = list(zip(*(self._values(mover, number, times) for mover in self.movers.values()), strict=True))
        kept, events = rows[:1], [(0.0, 0.0, 0, 0, 0, AN_OPENING, 0, 0)]
        for (start, end), row in zip(pairwise(times), rows[1:], strict=True):
            if row != kept[-1]:
                events.append((start, end, len(kept), 0, 0, A_MOVE, 0, 0))
                kept.append(row)
        return Curve(*self.address, tuple(self.movers), kept), np.array(events, EVENT)

    def _corners(self, number: int) -> list[float]:
        jumps: list[float] = []
        for time in sorted({round(t, DIGITS) for mover in self.movers.values() for t in self._jumps(mover, number)}):
            if time > (jumps[-1] + self._glide / 4 if jumps else 0):
                jumps.append(time)
        smooth = [n * self._step / self._lines for n in range(1, self._lines)]
        if self._lines and self._notes:
            smooth += [start for start in self._notes.rows(number)["start"].tolist() if start > 0]
        # No corner may fall in the glide to a jump, which it would make shorter.
        after = [*jumps, math.inf]
        corners = [time for time in smooth if after[bisect_left(after, time)] - time > self._glide]
        corners += [jump - self._glide for before, jump in pairwise([0, *jumps]) if jump - self._glide > before]
        return sorted({round(time, DIGITS) for time in (0, self._step, *jumps, *corners)})

    def _jumps(self, mover: Mover, number: int) -> Sequence[float]:
        if mover.moving.kind == "random":
            return self._draws(number)
        times = (top + within * length for top, length, bar in self._bars_of(number) for within in mover.jumps(bar))
        return [time for time in times if 0 <= time <= self._step]

    def _draws(self, number: int) -> list[float]:
        """The times at which a random value is drawn: each note, or else each sixteenth. The first is not after 0."""
        if self._notes is None:
            first = number * self._step
            sixteenths = range(math.floor(first / _SIXTEENTH), math.floor((first + self._step) / _SIXTEENTH) + 1)
            return [n * _SIXTEENTH - first for n in sixteenths]
        rows = self._notes.rows(number)
        starts = sorted({round(start, DIGITS) for start in rows["start"].tolist()})
        held_on = bool((rows["end"] > self._step + 1e-9).any())
        return [0.0] * (not starts or starts[0] > 0) + starts + [self._step] * (not held_on)

    def _values(self, mover: Mover, number: int, times: list[float]) -> list[Value]:
        if mover.moving.kind == "random":
            draws = self._draws(number)
            times = [draws[bisect_right(draws, time + 1e-9) - 1] for time in times]
        bars = self._bars_of(number)
        places = ((bars[max(bisect_right(bars, (time, math.inf)) - 1, 0)], time) for time in times)
        return [mover.at(bar, max(time - top, 0) / length) for (top, length, bar), time in places]


def _bars_of(barring: Barring, step: Fraction, number: int) -> list[tuple[float, float, int]]:
    """The start, the length and the number of each full bar that a stretch touches. Times count from its top."""
    top = number * step
    bars = range(max(barring.number_at(top), 0), max(barring.number_at(top + step), 0) + 1)
    return [(float(barring.top_of(bar) - top), float(barring.length_of(bar)), bar) for bar in bars]


@dataclass(frozen=True)
class RhythmPanel:
    address: tuple[str, Panel]
    rhythm: str
    seed: int
    barring: Barring
    step: Fraction

    def curve(self, number: int) -> tuple[Curve, Records]:
        top, barring = number * self.step, self.barring
        first, last = (max(barring.position(beat), Fraction(0)) for beat in (top, top + self.step))

        def time(ticks: int, ticks_per_bar: int) -> float:
            return float(barring.beat_of(Fraction(ticks, ticks_per_bar)) - top)

        hits = hits_between(rhythm_of(self.rhythm).top, first, last, self.seed) if first < last else ()
        times = [(0.0, 0.0)] + [
            (time(hit.start, hit.ticks_per_bar), time(hit.end, hit.ticks_per_bar))
            for hit in hits
            if hit.first == hit.start
        ]
        return Curve(*self.address, (), ()), np.array([(*time, 0, 0, 0, A_HIT, 0, 0) for time in sorted(times)], EVENT)


def rhythm_in(patch: Patch) -> str | None:
    """The pattern of hits that an effect of sound plays, if it has one."""
    parameters = EFFECTS[patch.type].parameters if patch.type in EFFECTS.by_name else ()
    return next((str(patch.values[one.name]) for one in parameters if isinstance(one, Rhythm)), None)
