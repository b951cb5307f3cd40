"""Noise to add before rounding, which turns the distortion of quiet sound into an even hiss."""

import numpy as np
from numpy.typing import NDArray

from tuiseq.dsp.blocks.curves import clamp, noise
from tuiseq.dsp.jit.kernel import Audio, kernel

SILENCE = 2**-9  # in steps: -144 dBFS at 16 bits. Not zero, since the tails of filters and reverbs never get there


@kernel
def _round(audio: Audio, out: NDArray[np.int16], first: int, seed: int) -> None:
    """Rounds to interleaved 16-bit stereo. The noise is a hash of the frame's number, so block size does not matter."""
    left, right = audio[0], audio[-1]
    for i in range(len(left)):
        for side, steps in enumerate((left[i] * 32768.0, right[i] * 32768.0)):
            hiss = 0.5 * (noise(first + i, seed + 2 * side) + noise(first + i, seed + 2 * side + 1))
            dithered = steps + hiss if abs(steps) > SILENCE else 0.0
            out[2 * i + side] = np.int32(np.rint(clamp(dithered, -32768.0, 32767.0)))


class Dither:
    """Triangular (TPDF) dither of up to one step either way. Silent samples get none."""

    def __init__(self, seed: int) -> None:
        self._seed, self._frames = 4 * seed + 1, 0

    def rounded(self, audio: Audio) -> NDArray[np.int16]:
        """Dithers the next mono or stereo block to 16 bits, shaped (frames, channels)."""
        out = np.empty((audio.shape[1], 2), np.int16)
        _round(np.ascontiguousarray(audio), out.reshape(-1), self._frames, self._seed)
        self._frames += len(out)
        return out[:, : len(audio)]
