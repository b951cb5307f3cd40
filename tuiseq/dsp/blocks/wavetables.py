"""Band-limited wavetables. Each holds its cycle many times, with more and more harmonics, so that one fits any note."""

from bisect import bisect_right
from functools import cache
from itertools import accumulate

import numpy as np

from tuiseq.dsp.blocks.bend import Bend, highest_hz, partial_gain
from tuiseq.dsp.blocks.curves import blend
from tuiseq.dsp.jit.kernel import Record, Samples, Scratch, fields, inline, single

CYCLE = fields("height", whole=("number",))  # a note's frequency as a share of the highest, and the cycle that fits it
_HARMONICS = [0, *sorted({round(2 ** (third / 3)) for third in range(29)})]
_SIZE, _FINE_SIZE = 4096, 16384
# Linear interpolation would make a rich cycle alias, so those have more samples.
_CYCLES = [(count, _SIZE if count <= 100 else _FINE_SIZE) for count in _HARMONICS]
_STARTS = np.array([0, *accumulate(size + 1 for _, size in _CYCLES)])  # each ends with its first sample again
_TOP_HARMONICS = np.array([*_HARMONICS, np.inf])  # the last stands for a cycle that never fits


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


def cycle_for(hz: float, rate: int) -> tuple[float, int]:
    """Return a `CYCLE`, which names the richest cycle that stays below Nyquist."""
    return hz / highest_hz(rate), bisect_right(_HARMONICS, highest_hz(rate) / hz) - 1


@inline
def look_up(table: Samples, cycle: Record, bend: Bend, turns: Scratch, waves: Samples, scratch: Scratch) -> None:
    """Fill `waves` from the cycle that fits a note's pitch at each frame. A bend crossfades from one to the next."""
    height, number, speeds, done = cycle.height, cycle.number, bend.speeds, 0
    while done < len(waves):
        end, crossfades = len(waves), False
        if bend.is_bent:
            number = _richest(number, height, speeds[done])
            end = _first_misfit(number, height, speeds[:end], done) if bend.is_moving else end
            crossfades = bend.is_moving or _top_gain(number, height, speeds[done]) < 1
        _interpolate(table[_STARTS[number] : _STARTS[number + 1]], turns[done:], waves[done:end], scratch)
        for i in range(done, end if crossfades else done):
            gain = _top_gain(number, height, speeds[i])
            if gain < 1:
                waves[i] = blend(_sample(table, number - 1, turns[i]), waves[i], gain)
        done = end


@inline
def _richest(near: int, height: float, speed: float) -> int:
    """Return the richest cycle of which all harmonics are heard at a speed. The search starts from a `near` one."""
    while _top_gain(near + 1, height, speed) > 0:
        near += 1
    while _top_gain(near, height, speed) == 0:
        near -= 1
    return near


@inline
def _first_misfit(number: int, height: float, speeds: Samples, start: int) -> int:
    """Return the first frame after `start` for which another cycle is the richest."""
    for i in range(start + 1, len(speeds)):
        if _top_gain(number, height, speeds[i]) == 0 or _top_gain(number + 1, height, speeds[i]) > 0:
            return i
    return len(speeds)


@inline
def _top_gain(number: int, height: float, speed: float) -> float:
    """Return the gain of the harmonics that a cycle has more than the one before it."""
    return partial_gain(_TOP_HARMONICS[number] * height, speed)


@inline
def _sample(table: Samples, number: int, turns: float) -> float:
    size = _STARTS[number + 1] - _STARTS[number] - 1
    place = (turns - np.floor(turns)) * size
    index = _STARTS[number] + (int(place) & (size - 1))
    return blend(table[index], table[index + 1], single(place - np.floor(place)))


@inline
def _interpolate(cycle: Samples, turns: Scratch, waves: Samples, scratch: Scratch) -> None:
    """Fill `waves` from one cycle by linear interpolation. The second loop cannot vectorize, so it does the least."""
    size, places, following = len(cycle) - 1, scratch[-1].view(np.uint32), cycle[1:]
    for i in range(len(waves)):
        place = (turns[i] - np.floor(turns[i])) * size
        places[i], waves[i] = np.int32(place) & (size - 1), place - np.floor(place)
    for i in range(len(waves)):
        waves[i] = blend(cycle[places[i]], following[places[i]], waves[i])
