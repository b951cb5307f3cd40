"""The K-weighting filter of BS.1770, at any sample rate.

The interface has no numba, and numpy has no recursive filter. So the filter is written in state-space form, and a
row of its steps becomes one matrix product: frames make a block, blocks make a group, and groups make a call.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tuiseq.dsp.jit.kernel import Audio

Matrix: TypeAlias = NDArray[np.floating]

_STATES = 4
_BLOCK = 32  # frames
_GROUP = 16  # blocks
_GROUP_FRAMES = _BLOCK * _GROUP
MAX_FRAMES = 64 * _GROUP_FRAMES  # in one call
_NEGLIGIBLE = 1e-12  # smaller numbers are made zero, since their products would be denormal, and slow

# These analog filters give the coefficients that the standard lists for 48,000 Hz.
_SHELF_HZ, _SHELF_Q, _SHELF_GAINS = 1681.974451, 0.707175237, (1.0, 1.258720930, 1.584864701)
_HIGH_PASS_HZ, _HIGH_PASS_Q, _HIGH_PASS_GAINS = 38.135470876, 0.500327037, (0.0, 0.0, 1.004994899)


class _System(NamedTuple):
    """A linear filter on row vectors: the next state is `state @ a + x @ b`, and the output `state @ c + x @ d`."""

    a: Matrix
    b: Matrix
    c: Matrix
    d: Matrix

    def then(self, other: "_System") -> "_System":
        """Returns the system that feeds this one's output to another."""
        a = np.block([[self.a, self.c @ other.b], [np.zeros((len(other.a), len(self.a))), other.a]])
        return _System(
            a, np.hstack([self.b, self.d @ other.b]), np.vstack([self.c @ other.d, other.c]), self.d @ other.d
        )

    def in_steps_of(self, count: int) -> "_System":
        """Returns the system that takes `count` of this one's inputs at once, and gives as many outputs."""
        powers = [np.eye(len(self.a))]
        for _ in range(count):
            powers.append(powers[-1] @ self.a)
        response = np.array([self.d, *(self.b @ power @ self.c for power in powers[:-2]), 0 * self.d])
        delays = np.maximum(np.arange(count) - np.arange(count)[:, None], -1)  # no output comes before its input
        d = response[delays].transpose(0, 2, 1, 3).reshape(count * len(self.d), -1)
        b = np.vstack([self.b @ power for power in powers[-2::-1]])
        return _System(powers[-1], b, np.hstack([power @ self.c for power in powers[:-1]]), d)

    def states(self) -> "_System":
        """Returns the system whose input is `x @ b`, and whose output is the state before each step."""
        return _System(self.a, np.eye(len(self.a)), np.eye(len(self.a)), 0 * self.a)

    def in_single_precision(self) -> "_System":
        return _System(*map(_flushed, self))


def _flushed(matrix: Matrix) -> Matrix:
    return np.where(np.abs(matrix) > _NEGLIGIBLE, matrix, 0).astype(np.float32)


def _section(hz: float, q: float, gains: tuple[float, float, float], rate: int) -> _System:
    """Returns a state-variable filter that mixes its low, band and high outputs. Unlike a biquad, it suits 32 bits."""
    g, (low, band, high) = math.tan(math.pi * hz / rate), gains
    analog, into = np.array([[-1 / q, 1], [-1, 0]]), np.array([[1.0, 0]])
    out = np.array([[(band - high) / q], [low - high]])
    solved = np.linalg.inv(np.eye(2) - g * analog)  # the trapezoidal rule, which is the bilinear transform
    return _System(2 * solved - np.eye(2), 2 * g * into @ solved, solved @ out, high + g * into @ solved @ out)


class KWeighting:
    def __init__(self, rate: int, channels: int) -> None:
        shelf = _section(_SHELF_HZ, _SHELF_Q, _SHELF_GAINS, rate)
        block = shelf.then(_section(_HIGH_PASS_HZ, _HIGH_PASS_Q, _HIGH_PASS_GAINS, rate)).in_steps_of(_BLOCK)
        group = block.states().in_steps_of(_GROUP)
        call = group.states().in_steps_of(MAX_FRAMES // _GROUP_FRAMES + 1)
        self._block, self._group, self._call = (system.in_single_precision() for system in (block, group, call))
        self._state: Matrix = np.zeros((channels, _STATES), np.float32)
        self._unfinished = np.zeros(
            (channels, 0), np.float32
        )  # the start of a group, which the next call filters again

    def process(self, audio: Audio) -> Audio:
        """Returns the next block filtered. It is shaped (channels, frames), with up to `MAX_FRAMES` frames."""
        channels, first = self._unfinished.shape
        end = first + audio.shape[1]
        finished = end // _GROUP_FRAMES
        padding = np.zeros((channels, _GROUP_FRAMES - end % _GROUP_FRAMES), np.float32)
        frames = np.concatenate([self._unfinished, audio, padding], axis=1, dtype=np.float32)
        width = (finished + 1) * _STATES

        blocks = frames.reshape(-1, _BLOCK)
        groups = (blocks @ self._block.b).reshape(-1, _GROUP * _STATES)
        before_groups = (groups @ self._group.b).reshape(channels, width) @ self._call.d[:width, :width]
        before_groups += self._state @ self._call.c[:, :width]
        before_blocks = groups @ self._group.d
        before_blocks += before_groups.reshape(-1, _STATES) @ self._group.c
        weighted = blocks @ self._block.d
        weighted += before_blocks.reshape(-1, _STATES) @ self._block.c

        self._state = _flushed(before_groups[:, -_STATES:])
        self._unfinished = frames[:, finished * _GROUP_FRAMES : end].copy()
        return np.asarray(weighted, np.float32).reshape(channels, -1)[:, first:end]
