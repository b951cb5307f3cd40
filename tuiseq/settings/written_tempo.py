"""The changes of tempo that a score writes, in the set's beats: a pickup lies before beat 0."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

_FINEST = 10**9  # parts of a mean ratio, so that sums of many steps stay short


@dataclass(frozen=True)
class WrittenTempo:
    """A tempo as its ratio to the opening one, so that it keeps its shape at any speed."""

    beats: tuple[Fraction, ...]  # on which it changes. The first is the score's first, and the last starts it again
    ratios: tuple[Fraction, ...]  # from each of those but the last

    def __reduce__(self) -> tuple[object, ...]:
        return WrittenTempo, (self.beats, self.ratios)

    def __hash__(self) -> int:
        return hash((len(self.beats), self.beats[-1], self.ratios[-1]))

    def step_at(self, beat: Fraction, shortest: Fraction = Fraction(0)) -> tuple[Fraction, Fraction]:
        """The ratio on a beat, and the beat of the next. Steps that crowd closer than `shortest` become their mean."""
        ratio, until = self._step_at(beat)
        if until - beat < shortest and self._step_at(until)[1] - until < shortest:
            until = (beat // shortest + 1) * shortest
            mean = (
                float(until - beat) / self.steady_between(float(beat), float(until)) if until - beat > 1e-6 else ratio
            )
            ratio = Fraction(round(mean * _FINEST), _FINEST) or ratio
        return ratio, until

    def steady_between(self, first: float, last: float) -> float:
        """The beats of the opening tempo that take as long as the music between two beats."""
        return self._steady(last) - self._steady(first)

    def _step_at(self, beat: Fraction) -> tuple[Fraction, Fraction]:
        if beat < (top := self.beats[0]):
            return self.ratios[0], self.beats[1]
        passed = (beat - top) // (period := self.beats[-1] - top) * period
        index = bisect_right(self.beats, beat - passed)
        return self.ratios[index - 1], passed + self.beats[index]

    def _steady(self, beat: float) -> float:
        beats, ratios, steady = self._floats
        passes, within = divmod(beat - beats[0], beats[-1] - beats[0]) if beat > beats[0] else (0, beat - beats[0])
        index = min(max(bisect_right(beats, beats[0] + within), 1), len(ratios)) - 1
        return passes * steady[-1] + steady[index] + (beats[0] + within - beats[index]) / ratios[index]

    @cached_property
    def _floats(self) -> tuple[list[float], list[float], list[float]]:
        beats, ratios = [*map(float, self.beats)], [*map(float, self.ratios)]
        lengths = ((end - start) / ratio for (start, end), ratio in zip(pairwise(beats), ratios, strict=True))
        return beats, ratios, [*accumulate(lengths, initial=0.0)]
