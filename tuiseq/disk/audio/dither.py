"""Noise to add before rounding, which turns the distortion of quiet sound into an even hiss."""

import numpy as np

from tuiseq.dsp.kernel import Audio

SILENCE = 2**-9  # of a step: -144 dBFS at 16 bits. Not zero, since the tails of filters and reverbs never get there


class Dither:
    """Triangular, up to one step either way. Each frame draws one number, so the blocks do not matter."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._numbers: np.random.PCG64 | None = None  # most formats need none, and numpy is slow to import it

    def add_to(self, steps: Audio) -> None:
        """To one or two channels, in place. Silent samples get none."""
        self._numbers = self._numbers or np.random.PCG64(self._seed)
        quarters = np.asarray(self._numbers.random_raw(steps.shape[1])).view(np.uint16)
        for channel, samples in enumerate(steps):
            noise = np.subtract(quarters[2 * channel :: 4], quarters[2 * channel + 1 :: 4], dtype=np.float32)
            noise *= np.float32(2**-16)
            noise *= np.abs(samples) > SILENCE
            samples += noise
