"""Band-limited wavetables. Each holds its cycle many times, with more and more harmonics, so that one fits any note."""

from bisect import bisect_right
from functools import cache
from itertools import accumulate

import numpy as np

from tuiseq.dsp.blocks.curves import blend
from tuiseq.dsp.jit.kernel import Samples, Scratch, fields, inline

CYCLE = fields(whole=("start", "end"))  # a cycle's place in its table; its first sample is repeated at its end
_HARMONICS = [0, *sorted({round(2 ** (third / 3)) for third in range(29)})]
_SIZE, _FINE_SIZE = 4096, 16384
# Linear interpolation would make a rich cycle alias, so those have more samples.
_CYCLES = [(count, _SIZE if count <= 100 else _FINE_SIZE) for count in _HARMONICS]
_STARTS = list(accumulate((size + 1 for _, size in _CYCLES), initial=0))
_HIGHEST_HZ = 20000


@cache
def wavetable(shape: str) -> Samples:
    """Build the table of a wave. The saw, the square and the triangle run from -1 to 1."""
    n = np.arange(1, _HARMONICS[-1] + 1)
    amplitudes = {
        "saw": 2 / np.pi / n * (-1.0) ** (n + 1),
        "square": 4 / np.pi / n * (n % 2),
        "triangle": 8 / np.pi**2 / n**2 * np.sin(n * np.pi / 2),
        "flute": np.where(n == 1, 1, np.where(n % 2, 0.75, 0.9) * 0.55 ** n.clip(max=40) / np.sqrt(n / 2)),
    }[shape]
    cycles = (np.fft.irfft(np.append(0, -0.5j * size * amplitudes[:count]), size) for count, size in _CYCLES)
    return np.concatenate([part for cycle in cycles for part in (cycle, cycle[:1])]).astype(np.float32)


def cycle_for(hz: float, rate: int) -> tuple[int, int]:
    """Return the start and end of the richest cycle that stays below Nyquist, with room for vibrato and detuning."""
    number = bisect_right(_HARMONICS, min(_HIGHEST_HZ, 0.48 * rate) / hz) - 1
    return _STARTS[number], _STARTS[number + 1]


@inline
def look_up(cycle: Samples, turns: Scratch, waves: Samples, scratch: Scratch) -> None:
    """Fill `waves` from a cycle by linear interpolation. The second loop cannot vectorize, so it does the least."""
    size, places, following = len(cycle) - 1, scratch[-1].view(np.uint32), cycle[1:]
    for i in range(len(waves)):
        place = (turns[i] - np.floor(turns[i])) * size
        places[i], waves[i] = np.int32(place) & (size - 1), place - np.floor(place)
    for i in range(len(waves)):
        waves[i] = blend(cycle[places[i]], following[places[i]], waves[i])
