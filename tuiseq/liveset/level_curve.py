"""A voice's changes of volume and pan, a stretch at a time, as lines for the engine to glide along."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from tuiseq.dsp.kernel import Records
from tuiseq.engine.loop import A_MOVE, AN_OPENING, EVENT, Curve
from tuiseq.engine.motion import STEP_SECONDS
from tuiseq.engine.settings import SWELL
from tuiseq.score import Level


class LevelCurve:
    def __init__(self, track: str, levels: Sequence[Level], length: Fraction, step: Fraction, bpm: float) -> None:
        """They start again every `length` beats."""
        self.address, self._levels, self._length, self._step = (track, SWELL), levels, length, step
        self._beats, self._glide = [level.beat for level in levels], STEP_SECONDS * bpm / 60

    def curve(self, number: int) -> tuple[Curve, Records]:
        """Each glide ends on its beat, so that a note there has its level."""
        first, levels, beats = number * self._step, self._levels, self._beats
        rows = [levels[bisect_right(beats, first % self._length) - 1][1:]]
        events, since = [(0.0, 0.0, 0, 0, 0, AN_OPENING, 0, 0)], 0.0
        for top in (
            n * self._length for n in range(first // self._length, math.ceil((first + self._step) / self._length))
        ):
            for level in levels[bisect_right(beats, first - top) : bisect_left(beats, first + self._step - top)]:
                until = float(top + level.beat - first)
                events.append((max(until - self._glide, since), until, len(rows), 0, 0, A_MOVE, 0, 0))
                rows.append(level[1:])
                since = until
        return Curve(*self.address, ("gain", "pan"), rows), np.array(events, EVENT)
