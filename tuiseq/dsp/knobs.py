"""Parameter values as kernels see them: each glides to a new value in a straight line, so nothing clicks."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tuiseq.dsp.blocks.curves import greater
from tuiseq.dsp.jit.kernel import Record, counted, fields, inline, single

GLIDE_SECONDS = 0.03


class Glide(NamedTuple):
    target: float
    step: float  # the change per frame
    frames_left: float  # at the start of the block


@inline
def at(knob: Record, frame: int) -> float:
    """Return a knob's value at one frame of the block."""
    value: float = knob.target - knob.step * greater(knob.frames_left - counted(frame), 0.0)
    return value


@inline
def single_at(knob: Record, frame: int) -> float:
    """Return a knob's value at one frame of the block, worked out in 32 bits."""
    frames_left = greater(single(knob.frames_left) - single(np.int32(frame)), single(0))
    return single(knob.target) - single(knob.step) * frames_left


@inline
def single_if(glides: bool, knob: Record, frame: int) -> float:
    """Return `single_at`, or just the target. With a constant `glides`, a hot loop is compiled once for each."""
    return single_at(knob, frame) if glides else single(knob.target)


@inline
def is_gliding(knob: Record, frame: int) -> bool:
    """Return whether a knob is still gliding at this frame, so that what depends on it must be worked out again."""
    return bool(frame <= knob.frames_left)


@inline
def held(knob: Record, first_frame: int) -> Glide:
    """Copy a knob, with its frames counted from `first_frame`. A loop can vectorize only if it reads such a copy."""
    return Glide(knob.target, knob.step, knob.frames_left - first_frame)


@inline
def in_use(knob: Record) -> bool:
    return bool(knob.target != 0 or (knob.frames_left > 0 and knob.step != 0))


@cache
def _layout(names: tuple[str, ...]) -> np.dtype[Any]:
    return np.dtype([(name, fields(*Glide._fields)) for name in names], align=True)


class Knobs:
    def __init__(self, values: Mapping[str, float], rate: int) -> None:
        self._names = tuple(sorted(values))  # a fixed order, so that a shared kernel is compiled only once
        self.records = np.zeros(1, _layout(self._names))
        self._numbers = self.records.view(np.float64)  # each knob's target, step and frames left
        self._frames_left = self._numbers[2::3]
        self._numbers[::3] = [values[name] for name in self._names]
        self._glide_frames = round(GLIDE_SECONDS * rate)
        self.frames_left = 0
        self.glides = 0  # how many have begun, which shows a reader that there is a new one

    def glide_to(self, values: Mapping[str, float], frames: int | None = None) -> None:
        """Glide to new values in so many frames, or by default in `GLIDE_SECONDS`."""
        targets, frames = [values[name] for name in self._names], self._glide_frames if frames is None else frames
        old = self._numbers.tolist()
        if targets == old[::3]:
            return
        # In plain Python, which is several times quicker than numpy for so few numbers.
        numbers, left, over = list[float](), self.frames_left, max(frames, 1)
        for target, was, step in zip(targets, old[::3], old[1::3], strict=True):
            numbers += target, (target - (was - step * left)) / over, frames
        self._numbers[:], self.frames_left, self.glides = numbers, frames, self.glides + 1

    def advance(self, frames: int) -> None:
        if self.frames_left:
            self._frames_left[:] = self.frames_left = max(0, self.frames_left - frames)
