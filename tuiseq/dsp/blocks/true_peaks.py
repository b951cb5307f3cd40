"""Finds the peaks of the wave that a converter draws through the samples, which can lie well above them."""

import math

import numpy as np

from tuiseq.dsp.blocks.curves import clamp, greater
from tuiseq.dsp.jit.kernel import Records, Samples, inline, single

REACH = 16  # the samples on either side that a point between two is worked out from
LATENCY = REACH  # frames
_DISTANCES = np.arange(REACH) + 0.5
_WINDOW = np.kaiser(2 * REACH, 4.5)[REACH:]
_HALFWAY = (np.sinc(_DISTANCES) * _WINDOW).astype(np.float32)
# So short a filter misses some of what lies just under Nyquist. This filter measures that band, and a share of its
# recent peak is added to every level.
_EDGE = (np.sign(_HALFWAY) * _WINDOW / (2 * _WINDOW.sum())).astype(np.float32)
_EDGE_MARGIN, _EDGE_FALL = 1.5, 0.999
_EDGE_FLOOR = 1e-12  # clear of denormal numbers


@inline
def _crest(before: float, top: float, after: float) -> float:
    """Return the peak of a sine through three points half a frame apart, or the middle one's size if it is no peak."""
    height, sign = abs(top), math.copysign(single(1), top)
    rise, fall = height - sign * before, height - sign * after
    bend = clamp(rise + fall, single(1e-12), single(2) * height + single(1e-12))
    lean = (rise - fall) * (rise - fall) / (bend * (single(4) * height + single(2e-12) - bend))
    return height * math.sqrt(single(1) + clamp(lean, single(0), single(1))) if (rise >= 0) & (fall >= 0) else height


@inline
def look_between(row: Samples, halves: Samples, edges: Samples) -> None:
    """Interpolate `halves[i]`, half a frame before `row[REACH + i]`, and measure the band near Nyquist into `edges`."""
    for i in range(np.uint64(len(halves))):  # a signed index could be negative, which stops the loop vectorizing
        half, edge = single(0), single(0)
        for tap in range(REACH):
            early, late = row[i + np.uint64(REACH - 1 - tap)], row[i + np.uint64(REACH + tap)]
            half += _HALFWAY[tap] * (early + late)
            edge += _EDGE[tap] * (early - late)
        halves[i], edges[i] = half, single(_EDGE_MARGIN) * abs(edge) + single(_EDGE_FLOOR)


@inline
def hold_edges(left: Samples, right: Samples, state: Records) -> None:
    """Hold the peaks of the band near Nyquist, with a slow fall. One loop does both channels, to hide latency."""
    a, b = single(state[0].margin), single(state[1].margin)
    for i in range(len(left)):
        left[i] = a = greater(a * single(_EDGE_FALL), left[i])
        right[i] = b = greater(b * single(_EDGE_FALL), right[i])
    state[0].margin, state[1].margin = a, b


@inline
def raise_to_true_peaks(levels: Samples, row: Samples, halves: Samples, edges: Samples) -> None:
    """Raise each `levels[i]` to the true peak around `row[REACH + i]` and the half frame before it."""
    for i in range(len(levels)):
        before, sample = row[i + (REACH - 1)], row[i + REACH]
        crest = greater(_crest(before, halves[i], sample), _crest(halves[i], sample, halves[i + 1]))
        levels[i] = greater(levels[i], crest + edges[i])
