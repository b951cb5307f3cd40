"""Measures the true peak: the highest point of the wave that a converter draws through the samples.

Oversampling everything accurately would take longer than most renders. So two cheap bounds first rule out nearly
every frame, and only those that might beat the highest peak so far are oversampled, 16 times and with a long filter.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tuiseq.dsp.blocks import true_peaks
from tuiseq.dsp.jit.kernel import Audio, Samples, inline, kernel, single

_REACH = 256  # the samples on either side of a point that the long filter reads
_POINTS = 16  # in each frame
_SPAN = 256  # the frames that the first bound rules out at once
_LONGEST_PIECE = 2**18  # frames. In a render, each call may have to wait for the GIL, so there are few
_BATCH = 256  # the frames that are oversampled at once
# The wave strays from a straight line between two samples by at most this share of the largest nearby 2nd difference.
_BEND_SHARE = 0.75
_TOLERANCE = 1.002  # a peak must be this much higher to count, or each cycle of a steady tone would be oversampled
_LOWEST = 2.0**-24  # all under this is silence, which the tails of filters and reverbs never quite reach


def _long_filter() -> NDArray[np.float32]:
    """Returns a Kaiser-windowed sinc for each point, from 3/4 of a frame before the middle sample to 1/4 after it."""
    distances = np.arange(-_REACH, _REACH + 1)[:, None] - ((np.arange(_POINTS) + 0.5) / _POINTS - 0.75)
    window = np.i0(5 * np.sqrt(1 - (distances / (_REACH + 1)) ** 2)) / np.i0(5)
    return np.asarray(np.sinc(distances) * window, np.float32)


@inline
def _largest(values: Samples) -> float:
    """Returns the largest magnitude. Without their signs, floats sort as their bits do, and that loop vectorizes."""
    bits, top = values.view(np.int32), np.int32(0)
    for i in range(np.uint64(len(bits))):
        top = max(top, np.int32(bits[i] & 0x7FFFFFFF))
    return float(np.int32(top).view(np.float32))


@kernel
def _find_candidates(row: Samples, peak: float, frames: NDArray[np.int32], bounds: Samples, scratch: Audio) -> int:
    """Lists the frames whose true peak might pass `peak`, with a bound for each, and returns how many there are.

    `row` has `_REACH` more samples at either end. The second bound is the limiter's estimate, with its margin.
    """
    count, near = 0, true_peaks.REACH
    for first in range(0, len(row) - 2 * _REACH, _SPAN):
        length = min(_SPAN, len(row) - 2 * _REACH - first)
        around = row[_REACH + first - near : _REACH + first + length + near]
        bends, middle, late = scratch[0, : len(around) - 2], around[1:], around[2:]
        for i in range(np.uint64(len(bends))):
            bends[i] = around[i] - single(2) * middle[i] + late[i]
        if _largest(around) + _BEND_SHARE * _largest(bends) <= peak:
            continue
        halves, edges, levels = scratch[0, : length + 1], scratch[1, : length + 1], scratch[2, :length]
        true_peaks.look_between(around, halves, edges)
        margin = single(_largest(edges))
        for i in range(length):
            levels[i], edges[i] = 0, margin
        true_peaks.raise_to_true_peaks(levels, around, halves, edges)
        if _largest(levels) > peak:
            for i in range(length):
                if levels[i] > peak:
                    frames[count], bounds[count] = first + i, levels[i]
                    count += 1
    return count


class TruePeakMeter:
    """Measures audio as it comes."""

    def __init__(self, channels: int = 2) -> None:
        self._filter = _long_filter()
        self._peak = 0.0
        self._recent = np.zeros((channels, 2 * _REACH), np.float32)  # its second half has not been searched yet
        self._frames, self._bounds = np.empty(_LONGEST_PIECE, np.int32), np.empty(_LONGEST_PIECE, np.float32)
        self._scratch = np.empty((3, _SPAN + 2 * true_peaks.REACH), np.float32)

    def add(self, audio: Audio) -> None:
        """Takes the next block, of any length, shaped (channels, frames)."""
        for first in range(0, audio.shape[1], _LONGEST_PIECE):
            rows = self._after_recent(audio[:, first : first + _LONGEST_PIECE])
            self._peak = self._highest(rows)
            self._recent = rows[:, -2 * _REACH :].copy()

    @property
    def decibels(self) -> float:
        """The true peak of all so far in dBTP, if silence were to follow. It is -inf for silence."""
        peak = self._highest(self._after_recent(np.zeros_like(self._recent)))
        return 20 * math.log10(peak) if peak else -math.inf

    def _after_recent(self, audio: Audio) -> Audio:
        rows = np.empty((len(audio), 2 * _REACH + audio.shape[1]), np.float32)  # in C order, whatever the block's
        return np.concatenate([self._recent, audio], axis=1, out=rows)

    def _highest(self, rows: Audio) -> float:
        peak = self._peak
        for row in rows:
            count = _find_candidates(row, max(peak * _TOLERANCE, _LOWEST), self._frames, self._bounds, self._scratch)
            frames, bounds = self._frames[:count], self._bounds[:count]
            while len(frames):
                chosen = np.argpartition(bounds, -min(_BATCH, len(bounds)))[-_BATCH:]  # the highest rule out the most
                windows = sliding_window_view(row, len(self._filter))[frames[chosen]]
                peak = max(peak, float(np.abs(windows @ self._filter).max()), float(np.abs(windows[:, _REACH]).max()))
                bounds[chosen] = 0
                left = bounds > peak * _TOLERANCE
                frames, bounds = frames[left], bounds[left]
        return peak
