"""The set's tempo in one scene, which may move. Playing, renders and exports all take the same steps from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from tuiseq.catalog.levels import TEMPO, USUAL_TEMPO
from tuiseq.catalog.values import read_value
from tuiseq.pattern.moving import Mover, Moving, Value, Wave
from tuiseq.settings.written_tempo import WrittenTempo
from tuiseq.theory.barring import Barring

STEP = Fraction(1, 4)  # beats for which a moving tempo is held. Each step takes exactly as long as the curve over it
MOST_RUNGS, _RUNG = 9, 1.06  # at most so many, and this far apart if that is enough
_JUST_BEFORE = Fraction(1, 1 << 20)  # beats
_NANOSECONDS = 10**9  # a beat is a whole number of these, so that sums of many steps stay short


@dataclass(frozen=True)
class TempoMap:
    value: Value | Fraction
    seed: int = 0
    written: WrittenTempo | None = None  # a score's changes, by which the value is multiplied
    pace: float = 1  # for the audio that is stretched to it. The sequencer has its own

    def __reduce__(self) -> tuple[object, ...]:
        # A moving value is sent to the audio process without its shape, which a tempo needs there.
        return _read, (str(self.value) if isinstance(self.value, Moving) else self.value, self.seed, self.written)

    @property
    def moves(self) -> bool:
        return isinstance(self.value, Moving) or bool(self.written)

    @property
    def first(self) -> float:
        """The tempo to use where no time is known."""
        return self.pace * (float(self.value.first if isinstance(self.value, Moving) else self.value) or USUAL_TEMPO)

    @property
    def rungs(self) -> list[float]:
        """Some tempos, one of which is near any that this takes. Audio that follows it is stretched to each."""
        if not self.moves:
            return []
        value, ratios = self.value, {*map(float, self.written.ratios)} if self.written else {1}
        tempos = [self.pace * float(one) for one in value.extremes] if isinstance(value, Moving) else []
        own = sorted({tempo * ratio for tempo in (self.first, *tempos) for ratio in ratios})
        is_smooth = isinstance(value, Moving) and value.kind != "pattern"
        if len(own) <= MOST_RUNGS and not is_smooth:
            return own
        ratio = own[-1] / own[0]
        count = min(math.ceil(math.log(ratio, _RUNG)), MOST_RUNGS - 1)
        return [*(own[0] * ratio ** (number / count) for number in range(count)), own[-1]]

    def goes_on_from(self, old: "TempoMap") -> bool:
        """Whether this is the same tempo, or the same ramp a little higher or lower, as a key makes it."""
        waves = [one.value.shape for one in (old, self) if isinstance(one.value, Moving)]
        if len(waves) < 2 or not (isinstance(was := waves[0], Wave) and isinstance(now := waves[1], Wave)):
            return (self.value, self.seed) == (old.value, old.seed)
        rise = float(now.low) - float(was.low), float(now.high) - float(was.high)
        return (was.kind, was.bars) == (now.kind, now.bars) and abs(rise[0] - rise[1]) < 1 and now.low != was.high

    def step_at(
        self, beat: Fraction, barring: Barring, landed: Fraction = Fraction(0), shortest: Fraction = Fraction(0)
    ) -> tuple[Fraction, Fraction | None]:
        """The tempo on a beat, and the beat of its next step if it has one.

        A ramp starts on the bar `landed`. Written changes that crowd closer than `shortest` are taken together.
        """
        bpm, until = self._value_at(beat, barring, landed)
        if not self.written:
            return bpm, until
        ratio, next_change = self.written.step_at(beat, shortest)
        return bpm * ratio, next_change if until is None else min(until, next_change)

    def changes(self, first: Fraction, last: Fraction, barring: Barring) -> Iterator[tuple[Fraction, Fraction]]:
        """The beat and the tempo of each step between two beats, beginning with one on `first`."""
        beat: Fraction | None = first
        while beat is not None and (beat < last or beat == first):
            bpm, until = self.step_at(beat, barring)
            yield beat, bpm
            beat = until

    def _value_at(self, beat: Fraction, barring: Barring, landed: Fraction) -> tuple[Fraction, Fraction | None]:
        if not isinstance(value := self.value, Moving):
            return Fraction(str(value)), None
        mover, start = _mover(value, self.seed, landed), max(beat, Fraction(0)) // STEP * STEP
        if value.kind in ("pattern", "random"):
            time = start if value.kind == "pattern" else Fraction(math.floor(start))
            return Fraction(f"{mover.at(*barring.moment(time)) or self.first:.6f}"), start + STEP
        low, high = (float(mover.at(*barring.moment(time))) for time in (start, start + STEP - _JUST_BEFORE))
        if low == high:
            has_arrived = value.kind == "ramp" and barring.position(start) >= landed + value.period()
            return Fraction(f"{low:.6f}"), None if has_arrived else start + STEP
        seconds = 60 * math.log1p((high - low) / low) / (high - low)  # of a beat, on a straight line between the two
        return Fraction(60 * _NANOSECONDS, round(seconds * _NANOSECONDS)), start + STEP


def _read(value: Value | Fraction, seed: int, written: WrittenTempo | None) -> TempoMap:
    return TempoMap(read_value(TEMPO, value) if isinstance(value, str) else value, seed, written)


@lru_cache(16)
def _mover(value: Moving, seed: int, landed: Fraction) -> Mover:
    return Mover(Moving.of(value, value.shape, value.scale), seed, landed)
