"""A voice's changes of volume, pan and bend, and its cuts, a stretch at a time, as events for the engine."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tuiseq.dsp.jit.kernel import Records
from tuiseq.engine.loop import A_HIT, A_MOVE, AN_OPENING, CUTS, EVENT, SWELL, Curve
from tuiseq.engine.motion import STEP_SECONDS
from tuiseq.score import Level

# Bends that are this close in time and in pitch are points on one slide or vibrato.
_SLIDE_SECONDS, _SLIDE_SEMITONES = 0.05, 0.5


class LevelCurve:
    def __init__(self, track: str, levels: Sequence[Level], length: Fraction, step: Fraction, bpm: float) -> None:
        """The levels start again every `length` beats."""
        self.address, self._levels, self._length, self._step = (track, SWELL), levels, length, step
        self._beats, self._glide = [level.beat for level in levels], STEP_SECONDS * bpm / 60
        self._slide = _SLIDE_SECONDS * bpm / 60

    def curve(self, number: int) -> tuple[Curve, Records]:
        """The curve of one stretch. Each glide ends on its beat, so that a note there has its level."""
        first, levels = number * self._step, self._levels
        rows = [levels[bisect_right(self._beats, first % self._length) - 1][1:]]
        events, since = [(0.0, 0.0, 0, 0, 0, AN_OPENING, 0, 0)], 0.0
        for index, until in self._changes(first):
            if until:  # the opening has the level of the very first beat
                events.append((max(until - self._glide_to(index), since), until, len(rows), 0, 0, A_MOVE, 0, 0))
                rows.append(levels[index][1:])
                since = until
        return Curve(*self.address, Level._fields[1:], rows), np.array(events, EVENT)

    def _changes(self, first: Fraction) -> Iterator[tuple[int, float]]:
        """The levels that a stretch glides to, each as its index and its time there."""
        yield from _in_stretch(self._beats, self._length, first, self._step)
        # The next stretch opens with a glide that starts on its beat, which would scoop a note there.
        index = bisect_left(self._beats, end := (first + self._step) % self._length)
        if end and end in self._beats[index : index + 1] and self._levels[index].pitch != self._levels[index - 1].pitch:
            yield index, float(self._step)

    def _glide_to(self, index: int) -> float:
        """The beats of the glide to a level. Within a slide it takes all the time since the one before."""
        before, level = self._levels[index - 1], self._levels[index]
        gap, bends_only = float(level.beat - before.beat), (before.gain, before.pan) == (level.gain, level.pan)
        is_slide = bends_only and 0 < gap <= self._slide and abs(level.pitch - before.pitch) <= _SLIDE_SEMITONES
        return gap if is_slide else self._glide


@dataclass(frozen=True)
class Cuts:
    """The beats on which all of a track's sound stops. They start again every `length` beats."""

    track: str
    beats: tuple[Fraction, ...]
    length: Fraction
    step: Fraction

    def curve(self, number: int) -> tuple[Curve, Records]:
        times = _in_stretch(self.beats, self.length, number * self.step, self.step)
        return Curve(self.track, CUTS, (), ()), np.array([(at, at, 0, 0, 0, A_HIT, 0, 0) for _, at in times], EVENT)


def _in_stretch(
    beats: Sequence[Fraction], length: Fraction, first: Fraction, step: Fraction
) -> Iterator[tuple[int, float]]:
    """The beats of a loop that fall in the stretch from `first`, each as its index and its time in that stretch."""
    for top in (n * length for n in range(first // length, math.ceil((first + step) / length))):
        for index in range(bisect_left(beats, first - top), bisect_left(beats, first + step - top)):
            yield index, float(top + beats[index] - first)
