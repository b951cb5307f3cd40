"""Small functions for kernels. They have no branches or library calls, so loops that use them vectorize."""

import math

import numpy as np

from tuiseq.dsp.jit.kernel import inline, single

TAU = 2 * math.pi
_S1, _S3, _S5, _S7, _S9, _S11 = (
    math.pow(-1, n) * math.pow(TAU, 2 * n + 1) / math.factorial(2 * n + 1) for n in range(6)
)
SIXTY_DB = math.log(1000)  # `decayed(SIXTY_DB)` is 60 dB down


@inline
def sine(turns: float) -> float:
    """sin(2π·turns), within 1e-7: a Taylor series over a quarter of a turn."""
    wrapped = turns - float(np.rint(turns))
    x = math.copysign(lesser(abs(wrapped), 0.5 - abs(wrapped)), wrapped)
    square = x * x
    return x * (_S1 + square * (_S3 + square * (_S5 + square * (_S7 + square * (_S9 + square * _S11)))))


@inline
def quarter_sine(turns: float) -> float:
    """sin(2π·turns) in 32 bits, from -1/4 to 1/4 of a turn."""
    square = turns * turns
    low, middle = single(_S1) + square * single(_S3), single(_S5) + square * single(_S7)
    fourth = square * square  # in pairs, so that fewer steps wait for each other
    return turns * (low + fourth * (middle + fourth * (single(_S9) + square * single(_S11))))


@inline
def wrapped(turns: float) -> float:
    """A phase in 32 bits, from -1/2 to 1/2."""
    return single(turns - float(np.rint(turns)))


@inline
def half_sine(turns: float) -> float:
    """sin(2π·turns) in 32 bits, of a wrapped phase."""
    return quarter_sine(math.copysign(lesser(abs(turns), single(0.5) - abs(turns)), turns))


@inline
def single_sine(turns: float) -> float:
    return half_sine(wrapped(turns))


@inline
def decayed(x: float) -> float:
    """exp(-x) for x >= 0 in 32 bits, within 0.05 dB down to -60 dB: a short series, squared five times."""
    y = lesser(single(x), single(32)) * single(1 / 32)
    level = single(1) - y * (single(1) - y * (single(0.5) - y * single(1 / 6)))
    level *= level
    level *= level
    level *= level
    level *= level
    return level * level


@inline
def lesser(a: float, b: float) -> float:
    """`min` in one instruction; numba's own spends several on NaN."""
    return a if a < b else b


@inline
def greater(a: float, b: float) -> float:
    return a if a > b else b


@inline
def clamp(x: float, low: float, high: float) -> float:
    return lesser(greater(x, low), high)


@inline
def ease(x: float) -> float:
    """From 0 to 1 as x goes from 0 to 1, without a corner at either end."""
    x = clamp(x, 0.0, 1.0)
    return x * x * (3 - 2 * x)


@inline
def single_ease(x: float) -> float:
    x = clamp(single(x), single(0), single(1))
    return x * x * (single(3) - single(2) * x)


@inline
def blend(a: float, b: float, amount: float) -> float:
    return a + (b - a) * amount


@inline
def flushed(x: float) -> float:
    """Zero for what is too small to hear, so that feedback never decays into slow denormal numbers."""
    return x if abs(x) > 1e-18 else 0.0


@inline
def noise(index: int, seed: int) -> float:
    """White noise from -1 to 1. A hash of the sample's number, so it needs no state and is the same on every run."""
    mask = 0xFFFFFFFF
    x = (index + (seed & 0xFFFF) * 0x632BE5AB) & mask
    x = ((x ^ (x >> 16)) * 0x21F0AAAD) & mask
    x = ((x ^ (x >> 15)) * 0x735A2D97) & mask
    return float(np.int32((x ^ (x >> 15)) - (1 << 31))) * 2.0**-31  # by way of 32 bits, twice as many fit in a vector


def noise_gain(rate: int) -> float:
    """Gives white noise the same power in each hertz, at any rate."""
    return math.sqrt(rate / 44100)


def pan_gains(pan: float) -> tuple[float, float]:
    """The gains of left and right for a pan from -100 to 100. The power is constant, and the centre is at unity."""
    angle = pan / 100 * math.pi / 4
    return math.cos(angle) - math.sin(angle), math.cos(angle) + math.sin(angle)


def decibels_to_gain(decibels: float) -> float:
    return math.pow(10, decibels / 20)


def pitch_to_hz(pitch: float) -> float:
    return 440 * math.pow(2, (pitch - 69) / 12)
