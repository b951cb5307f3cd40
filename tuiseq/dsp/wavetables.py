"""Band-limited waves: one cycle, again and again with fewer harmonics, so that each note has one that fits."""

from bisect import bisect_right
from functools import cache

import numpy as np

from tuiseq.dsp.curves import blend
from tuiseq.dsp.kernel import Samples, inline, single

SIZE = 4096
_ROW = SIZE + 1  # the first sample comes again at the end, for interpolating
_HARMONICS = [0, *sorted({round(2 ** (third / 3)) for third in range(29)})]
_HIGHEST_HZ = 20000
_FRACTION_BITS = 16


@cache
def wavetable(shape: str) -> Samples:
    """The plain waves run from -1 to 1."""
    n = np.arange(1, _HARMONICS[-1] + 1)
    amplitudes = {
        "saw": 2 / np.pi / n * (-1.0) ** (n + 1),
        "square": 4 / np.pi / n * (n % 2),
        "triangle": 8 / np.pi**2 / n**2 * np.sin(n * np.pi / 2),
        "flute": np.where(n == 1, 1, np.where(n % 2, 0.75, 0.9) * 0.55 ** n.clip(max=40) / np.sqrt(n / 2)),
    }[shape]
    spectra = np.zeros((len(_HARMONICS), SIZE // 2 + 1), complex)
    for row, count in zip(spectra, _HARMONICS, strict=True):
        row[1 : count + 1] = -0.5j * SIZE * amplitudes[:count]
    cycles = np.fft.irfft(spectra)
    return np.hstack([cycles, cycles[:, :1]]).astype(np.float32).ravel()


def row_for(hz: float, rate: int) -> int:
    """Where the richest cycle starts that stays below Nyquist, with room for vibrato and detuning."""
    return _ROW * (bisect_right(_HARMONICS, min(_HIGHEST_HZ, 0.48 * rate) / hz) - 1)


@inline
def look_up(cycle: Samples, turns: float) -> float:
    place = int(turns * (SIZE << _FRACTION_BITS))
    index, fraction = (place >> _FRACTION_BITS) & (SIZE - 1), single(place & ((1 << _FRACTION_BITS) - 1))
    return blend(cycle[index], cycle[index + 1], fraction * single(2.0**-_FRACTION_BITS))
