"""Simper's trapezoidal state-variable filter, which stays stable however fast its cutoff moves."""

import math
from typing import NamedTuple

from tuiseq.dsp.blocks.curves import lesser, sine
from tuiseq.dsp.jit.kernel import inline

BUTTERWORTH_Q = math.sqrt(0.5)


class Tuning(NamedTuple):
    damping: float  # 1/q
    a1: float
    a2: float
    a3: float


class Filtered(NamedTuple):
    low: float
    band: float  # peaks at 0 dB
    high: float
    band_state: float
    low_state: float


@inline
def tune(cutoff: float, q: float) -> Tuning:
    """Work out the filter's coefficients. `cutoff` is in cycles per frame, and is kept below Nyquist."""
    half = 0.5 * lesser(cutoff, 0.49)
    g = sine(half) / sine(half + 0.25)
    a1 = 1 / (1 + g * (g + 1 / q))
    return Tuning(1 / q, a1, g * a1, g * g * a1)


@inline
def filtered(x: float, tuning: Tuning, band_state: float, low_state: float) -> Filtered:
    """Pass one sample through the filter. The state updates are expanded, which shortens the dependency chain."""
    a1, a2, a3 = tuning.a1, tuning.a2, tuning.a3
    next_band = (2 * a2 * x + (2 * a1 - 1) * band_state) - 2 * a2 * low_state
    next_low = (2 * a3 * x + (1 - 2 * a3) * low_state) + 2 * a2 * band_state
    band, low = 0.5 * tuning.damping * (next_band + band_state), 0.5 * (next_low + low_state)
    return Filtered(low, band, x - band - low, next_band, next_low)


@inline
def mix_weights(tuning: Tuning, low: float, band: float, high: float) -> tuple[float, float, float]:
    """Turn a mix of the three outputs into weights on the input and the two states: three products instead of nine."""
    low, band = low - high, (band - high) * tuning.damping
    a1, a2, a3 = tuning.a1, tuning.a2, tuning.a3
    return high + band * a2 + low * a3, band * a1 + low * a2, low * (1 - a3) - band * a2


@inline
def settled(state: float) -> float:
    """Flush a tiny state between blocks. The threshold is too small for 32-bit audio, so no block size shows."""
    return state if abs(state) > 1e-60 else 0.0
