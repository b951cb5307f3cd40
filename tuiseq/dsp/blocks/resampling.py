"""What the players of samples share: a windowed sinc that keeps a fast sample from aliasing, and a drum's `decay`."""

import numpy as np

from tuiseq.dsp.blocks.curves import SIXTY_DB, clamp, greater
from tuiseq.dsp.jit.kernel import Samples, inline, single

LOBES, _STEPS = 12, 512  # the sinc's lobes on each side, and its table's entries per lobe
_WIDEST = 8  # above this speed the sinc stops widening, which bounds its cost. A bend up raises it, to 32 at most


def _sinc() -> Samples:
    distances = np.arange(LOBES * _STEPS + 2) / _STEPS
    window = np.i0(8.5 * np.sqrt((1 - (distances / LOBES) ** 2).clip(0))) / np.i0(8.5) * (distances < LOBES)
    return np.asarray(0.88 * np.sinc(0.88 * distances) * window, np.float32)


_SINC = _sinc()
_SLOPES = np.diff(_SINC) / 65536


@inline
def narrowing_for(speed: float, bent_by: float) -> float:
    """Return the share of a sample's bandwidth that is kept at a speed, of which the factor `bent_by` is a bend."""
    return 1 / clamp(abs(speed), 1.0, _WIDEST * clamp(bent_by, 1.0, 4.0))


@inline
def sinc_place(distance: float, narrowing: float) -> int:
    """Convert a distance in frames of the sample to steps of the sinc's table, with 16 bits after the point."""
    return int(distance * narrowing * _STEPS * 65536)


@inline
def sinc_weight(place: int) -> float:
    index = np.uint64(abs(place) >> 16)
    weight: float = _SINC[index] + _SLOPES[index] * single(abs(place) & 0xFFFF)
    return weight


@inline
def shortening(ring: float) -> float:
    """Return x, where a fade to exp(-x) over a sample's length makes it ring `ring` times as long.

    A drum's sample is taken to fall by 60 dB by itself. So the fade vanishes as `ring` nears 1.
    """
    return SIXTY_DB * greater(1 / ring - 1, 0.0)
