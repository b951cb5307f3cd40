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
    """Return sin(2π·turns) within 1e-7, by a Taylor series over a quarter of a turn."""
    wrapped = turns - float(np.rint(turns))
    x = math.copysign(lesser(abs(wrapped), 0.5 - abs(wrapped)), wrapped)
    square = x * x
    return x * (_S1 + square * (_S3 + square * (_S5 + square * (_S7 + square * (_S9 + square * _S11)))))


@inline
def quarter_sine(turns: float) -> float:
    """Return sin(2π·turns) in 32 bits, for a phase from -1/4 to 1/4 of a turn."""
    square = turns * turns
    low, middle = single(_S1) + square * single(_S3), single(_S5) + square * single(_S7)
    fourth = square * square  # Estrin's scheme, whose steps depend less on each other than Horner's
    return turns * (low + fourth * (middle + fourth * (single(_S9) + square * single(_S11))))


@inline
def wrapped(turns: float) -> float:
    """Wrap a phase into the range from -1/2 to 1/2 of a turn, in 32 bits."""
    return single(turns - float(np.rint(turns)))


@inline
def half_sine(turns: float) -> float:
    """Return sin(2π·turns) in 32 bits, for a phase from -1/2 to 1/2 of a turn."""
    return quarter_sine(math.copysign(lesser(abs(turns), single(0.5) - abs(turns)), turns))


@inline
def single_sine(turns: float) -> float:
    return half_sine(wrapped(turns))


@inline
def decayed(x: float) -> float:
    """Return exp(-x) for x >= 0 in 32 bits, within 0.05 dB down to -60 dB, by a short series squared five times."""
    y = lesser(single(x), single(32)) * single(1 / 32)
    level = single(1) - y * (single(1) - y * (single(0.5) - y * single(1 / 6)))
    level *= level
    level *= level
    level *= level
    level *= level
    return level * level


@inline
def lesser(a: float, b: float) -> float:
    """Return `min(a, b)` in one instruction. numba's own `min` spends several on NaN."""
    return a if a < b else b


@inline
def greater(a: float, b: float) -> float:
    return a if a > b else b


@inline
def clamp(x: float, low: float, high: float) -> float:
    return lesser(greater(x, low), high)


@inline
def ease(x: float) -> float:
    """Smoothstep: rise from 0 to 1 as x does, without a corner at either end."""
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
    """Flush what is too small to hear to zero, so that feedback never decays into slow denormal numbers."""
    return x if abs(x) > 1e-18 else 0.0


@inline
def noise(index: int, seed: int) -> float:
    """Return white noise from -1 to 1. It hashes the sample's index, so it needs no state and never changes."""
    mask = 0xFFFFFFFF
    x = (index + (seed & 0xFFFF) * 0x632BE5AB) & mask
    x = ((x ^ (x >> 16)) * 0x21F0AAAD) & mask
    x = ((x ^ (x >> 15)) * 0x735A2D97) & mask
    return float(np.int32((x ^ (x >> 15)) - (1 << 31))) * 2.0**-31  # by way of 32 bits, twice as many fit in a vector


def noise_gain(rate: int) -> float:
    """Return the gain that gives white noise the same power per hertz at any sample rate."""
    return math.sqrt(rate / 44100)


def pan_gains(pan: float) -> tuple[float, float]:
    """Return the left and right gains of a constant-power pan from -100 to 100, with the centre at unity."""
    angle = pan / 100 * math.pi / 4
    return math.cos(angle) - math.sin(angle), math.cos(angle) + math.sin(angle)


def decibels_to_gain(decibels: float) -> float:
    return math.pow(10, decibels / 20)


def pitch_to_hz(pitch: float) -> float:
    return 440 * math.pow(2, (pitch - 69) / 12)
