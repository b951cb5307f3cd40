"""Raises to a power in 32 bits with no library call, so that a loop that does it vectorizes."""

import math

import numpy as np

from tuiseq.dsp.blocks.curves import greater
from tuiseq.dsp.jit.kernel import inline, single

_MANTISSA_BITS, _BIAS = 23, 127
_LOG2_E = math.log2(math.e)
_SQRT_HALF = int(np.float32(math.sqrt(0.5)).view(np.int32))
_L1, _L3, _L5, _L7 = (2 / (n * math.log(2)) for n in (1, 3, 5, 7))
_E1, _E2, _E3, _E4, _E5, _E6 = (math.log(2) ** n / math.factorial(n) for n in range(1, 7))


@inline
def _log2(x: float) -> float:
    """Return log2(x) as the float's own exponent plus a series for its mantissa, scaled to lie between √½ and √2."""
    bits = np.float32(x).view(np.int32)
    octaves = np.int32(bits - _SQRT_HALF) >> _MANTISSA_BITS
    rest = single(np.int32(bits - (octaves << _MANTISSA_BITS)).view(np.float32))
    ratio = (rest - single(1)) / (rest + single(1))
    square = ratio * ratio
    series = single(_L1) + square * (single(_L3) + square * (single(_L5) + square * single(_L7)))
    return single(np.int32(octaves)) + ratio * series


@inline
def _exp2(x: float) -> float:
    octaves = single(np.rint(x))
    rest = x - octaves
    tail = single(_E4) + rest * (single(_E5) + rest * single(_E6))
    series = single(1) + rest * (single(_E1) + rest * (single(_E2) + rest * (single(_E3) + rest * tail)))
    return series * single(np.int32((np.int32(octaves) + _BIAS) << _MANTISSA_BITS).view(np.float32))


@inline
def raised(x: float, power: float) -> float:
    """Return x ** power for x from 0 to 1, within a few millionths. It stops at 2⁻⁶⁰, clear of denormal numbers."""
    return _exp2(greater(power * _log2(x), single(-60)))


@inline
def exponential(x: float) -> float:
    """Return exp(x) within a millionth, for x from -80 to 80."""
    return _exp2(single(x * _LOG2_E))
