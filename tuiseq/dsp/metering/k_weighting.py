"""The K-weighting filter of BS.1770, at any sample rate: a high shelf, and then a high-pass."""

import math

import numpy as np

from tuiseq.dsp.blocks.filters import settled
from tuiseq.dsp.jit.kernel import Samples, Scratch, kernel

STATES = 6  # for one channel: the last two samples of the input, of the shelf and of the high-pass

# These analog filters give the coefficients that the standard lists for 48,000 Hz.
_SHELF = 1681.974451, 0.707175237, (1.0, 1.258720930, 1.584864701)  # Hz, q, and the low, band and high gains
_HIGH_PASS = 38.135470876, 0.500327037, (0.0, 0.0, 1.004994899)


def coefficients(rate: int) -> Scratch:
    """Returns b0, b1, b2, a1 and a2 for each of the two biquads."""
    rows = []
    for hz, q, (low, band, high) in (_SHELF, _HIGH_PASS):
        g = math.tan(math.pi * hz / rate)
        zeros = high + band * g / q + low * g * g, 2 * (low * g * g - high), high - band * g / q + low * g * g
        rows.append(np.array([*zeros, 2 * (g * g - 1), 1 - g / q + g * g]) / (1 + g / q + g * g))
    return np.array(rows)


@kernel
def add_energies(samples: Samples, biquads: Scratch, state: Scratch, energies: Scratch, done: int, hop: int) -> None:
    """Filters one channel, and adds the squares of each hop to its place in `energies`. The first hop has begun."""
    b0, b1, b2, a1, a2 = biquads[0, 0], biquads[0, 1], biquads[0, 2], biquads[0, 3], biquads[0, 4]
    gain, c1, c2 = biquads[1, 0], biquads[1, 3], biquads[1, 4]
    for number in range(len(energies)):
        part, energy = samples[max(number * hop - done, 0) : (number + 1) * hop - done], 0.0
        x1, x2, y1, y2, z1, z2 = state[0], state[1], state[2], state[3], state[4], state[5]
        for i in range(len(part)):
            y = (b0 * part[i] + b1 * x1 + b2 * x2 - a2 * y2) - a1 * y1
            z = ((y - y1) - (y1 - y2) - c2 * z2) - c1 * z1
            x1, x2, y1, y2, z1, z2, energy = part[i], x1, y, y1, z, z1, energy + z * z
        energies[number] += gain * gain * energy
        for index, value in enumerate((x1, x2, y1, y2, z1, z2)):
            state[index] = settled(value)  # which also forgets a sample that was no number
