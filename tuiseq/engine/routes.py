"""Carries a channel's sound into buses. An output and a send are the same thing: a route with an amount."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from tuiseq.dsp.blocks.curves import greater
from tuiseq.dsp.jit.kernel import MAX_BLOCK, Audio, counted, kernel, single


@kernel
def pour(audio: Audio, buffer: Audio, offset: int, target: float, step: float, frames_left: int, empties: bool) -> None:
    """Adds a block to a buffer, at an amount that glides in a straight line to `target`, and may empty the block."""
    for side in range(2):
        samples, total = audio[side], buffer[side, offset:]
        if frames_left > 0:
            for i in range(len(samples)):
                total[i] += samples[i] * single(target - step * greater(frames_left - counted(i), 0.0))
                samples[i] = single(0) if empties else samples[i]
        else:
            amount = single(target)
            for i in range(len(samples)):
                total[i] += samples[i] * amount
                samples[i] = single(0) if empties else samples[i]


@kernel
def drain(buffer: Audio, block: Audio, delay: int) -> None:
    """Moves the start of a buffer into a block, and the `delay` frames after that to the start."""
    for side in range(2):
        waiting, samples = buffer[side], block[side]
        for i in range(len(samples)):
            samples[i], waiting[i] = samples[i] + waiting[i], 0
        later = waiting[len(samples) :]
        for i in range(delay):
            waiting[i], later[i] = later[i], 0


class Inlet:
    """Gathers all the sound that must wait equally long on its way into one bus, for the paths to be lined up."""

    def __init__(self, bus: str, delay: int) -> None:
        self.bus, self.delay = bus, delay
        self.buffer = np.zeros((2, MAX_BLOCK + delay + 136), np.float32)  # rows a power of two apart would be slow
        self.silent_from = 0


# Given a bus's name, whether the route is a send, and the latency of the sound so far: the inlet to pour it into.
FindInlet: TypeAlias = Callable[[str, bool, int], Inlet | None]


class Routes:
    """The routes of one signal. Each glides to its amount, and one that is no longer wanted fades out."""

    def __init__(self) -> None:
        self._glides: dict[Inlet, tuple[float, float, int]] = {}  # the target, the change per frame, and the last frame

    def set(self, amounts: Mapping[Inlet, float], now: int, frames: int) -> None:
        glides = {}
        for inlet in {**self._glides, **amounts}:
            (old, step, end), target = self._glides.get(inlet, (0.0, 0.0, 0)), amounts.get(inlet, 0.0)
            if target != old:
                step, end = (target - old + step * max(end - now, 0)) / max(frames, 1), now + frames
            if target or end > now:
                glides[inlet] = target, step, end
        self._glides = glides

    def open_at(self, now: int) -> list[Inlet]:
        return [inlet for inlet, (target, _, end) in self._glides.items() if target or end > now]

    def pour(self, audio: Audio, now: int, top: int, empties: bool = False) -> None:
        """Pours a piece that starts at `now`, of the block that starts at `top`. The last route may empty it."""
        until, left = now + audio.shape[1], len(self._glides)
        for inlet, (target, step, end) in self._glides.items():
            if target or end > now:
                left -= 1
                pour(audio, inlet.buffer, now - top + inlet.delay, target, step, end - now, empties and not left)
                inlet.silent_from = until + inlet.delay
        if empties and (left or not self._glides):
            audio.fill(0)
