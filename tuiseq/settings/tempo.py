"""The set's tempo in one scene, which may move. Playing, renders and exports all take the same steps from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from tuiseq.catalog.levels import TEMPO, USUAL_TEMPO
from tuiseq.catalog.values import read_value
from tuiseq.pattern.moving import Mover, Moving, Value, Wave

STEP = Fraction(1, 4)  # beats for which a moving tempo is held. Each step takes exactly as long as the curve over it
MOST_RUNGS, _RUNG = 9, 1.06  # at most so many, and this far apart if that is enough
_JUST_BEFORE = Fraction(1, 1 << 20)  # beats
_NANOSECONDS = 10**9  # a beat is a whole number of these, so that sums of many steps stay short


@dataclass(frozen=True)
class TempoMap:
    value: Value
    seed: int = 0

    def __reduce__(self) -> tuple[object, ...]:
        # A moving value is sent to the audio process without its shape, which a tempo needs there.
        return _read, (str(self.value) if self.moves else self.value, self.seed)

    @property
    def moves(self) -> bool:
        return isinstance(self.value, Moving)

    @property
    def first(self) -> float:
        """The tempo to use where no time is known."""
        return float(self.value.first if isinstance(self.value, Moving) else self.value) or USUAL_TEMPO

    @property
    def rungs(self) -> list[float]:
        """Some tempos, one of which is near any that this takes. Audio that follows it is stretched to each."""
        if not isinstance(value := self.value, Moving):
            return []
        own = sorted({self.first, *map(float, value.extremes)})
        if value.kind == "pattern" and len(own) <= MOST_RUNGS:
            return own
        ratio = own[-1] / own[0]
        count = min(math.ceil(math.log(ratio, _RUNG)), MOST_RUNGS - 1)
        return [*(own[0] * ratio ** (number / count) for number in range(count)), own[-1]]

    def goes_on_from(self, old: "TempoMap") -> bool:
        """Whether this is the same tempo, or the same ramp a little higher or lower, as a key makes it."""
        waves = [one.value.shape for one in (old, self) if isinstance(one.value, Moving)]
        if len(waves) < 2 or not (isinstance(was := waves[0], Wave) and isinstance(now := waves[1], Wave)):
            return self == old
        rise = float(now.low) - float(was.low), float(now.high) - float(was.high)
        return (was.kind, was.bars) == (now.kind, now.bars) and abs(rise[0] - rise[1]) < 1 and now.low != was.high

    def step_at(
        self, beat: Fraction, bar: Fraction, landed: Fraction = Fraction(0)
    ) -> tuple[Fraction, Fraction | None]:
        """The tempo on a beat, and the beat of its next step if it has one. A ramp starts on the bar `landed`."""
        if not isinstance(value := self.value, Moving):
            return Fraction(str(value)), None
        mover, start = _mover(value, self.seed, landed), max(beat, Fraction(0)) // STEP * STEP
        if value.kind in ("pattern", "random"):
            time = start if value.kind == "pattern" else Fraction(math.floor(start))
            return Fraction(f"{mover.on(time, bar) or self.first:.6f}"), start + STEP
        low, high = (float(mover.on(time, bar)) for time in (start, start + STEP - _JUST_BEFORE))
        if low == high:
            has_arrived = value.kind == "ramp" and start >= (landed + value.period()) * bar
            return Fraction(f"{low:.6f}"), None if has_arrived else start + STEP
        seconds = 60 * math.log1p((high - low) / low) / (high - low)  # of a beat, on a straight line between the two
        return Fraction(60 * _NANOSECONDS, round(seconds * _NANOSECONDS)), start + STEP

    def changes(self, beats: Fraction, bar: Fraction) -> Iterator[tuple[Fraction, Fraction]]:
        """The beat and the tempo of each step within so many beats. The first is on beat 0."""
        beat: Fraction | None = Fraction(0)
        while beat is not None and (beat < beats or not beat):
            bpm, until = self.step_at(beat, bar)
            yield beat, bpm
            beat = until


def _read(value: Value, seed: int) -> TempoMap:
    return TempoMap(read_value(TEMPO, value) if isinstance(value, str) else value, seed)


@lru_cache(16)
def _mover(value: Moving, seed: int, landed: Fraction) -> Mover:
    return Mover(Moving.of(value, value.shape, value.scale), seed, landed)
