"""A look-ahead peak limiter. No sample leaves it above the ceiling and, unless it is raw, no peak between two."""

import math

from tuiseq.dsp.blocks import true_peaks
from tuiseq.dsp.blocks.curves import clamp, flushed, greater
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, fields, inline, single
from tuiseq.dsp.knobs import at, held

LOOKAHEAD = 64  # frames; also the limiter's latency
_CHUNK = 512
# Each channel's memory holds the delayed audio, one chunk, and working space. The left's also has recent reductions.
_HALVES = LOOKAHEAD + _CHUNK
_EDGES = _HALVES + _CHUNK + 16
_LEVELS = _EDGES + _CHUNK + 16
MEMORY_FRAMES = _LEVELS + _CHUNK
STATE = fields("peak", "reduction_sum", "deepest", "margin", whole=("hold", "position"))
_HOLD_SECONDS = 0.025  # longer than half a cycle of any bass note, whose shape is therefore left alone
_RESOLUTION = 2.0**22  # reductions are whole numbers, so their running sum never drifts
# A true peak is found late, and the gain must be down for the samples around it too, since they shape it.
_TRUE_ATTACK = LOOKAHEAD - true_peaks.LATENCY - 8


@inline
def _measure(levels: Samples, state: Records, memory: Audio, between_samples: bool) -> None:
    frames, oldest = len(levels), LOOKAHEAD - 2 * true_peaks.REACH
    left, right = memory[0, LOOKAHEAD:], memory[1, LOOKAHEAD:]
    for i in range(frames):
        levels[i] = single(0) if between_samples else greater(abs(left[i]), abs(right[i]))
    if between_samples:
        for row in (memory[0], memory[1]):
            true_peaks.look_between(row[oldest:], row[_HALVES : _HALVES + frames + 1], row[_EDGES:])
        true_peaks.hold_edges(memory[0, _EDGES : _EDGES + frames], memory[1, _EDGES:], state)
        for row in (memory[0], memory[1]):
            true_peaks.raise_to_true_peaks(levels, row[oldest:], row[_HALVES:], row[_EDGES:])


@inline
def _turn_down(levels: Samples, k: Record, first: int, state: Record, memory: Audio, rate: float) -> None:
    """Hold each peak, turn it into a gain, and smooth that gain over the time that the audio is delayed."""
    left, right, reductions, ceiling = memory[0], memory[1], memory[0, _LEVELS:], held(k.ceiling, first)
    falling, hold_frames = math.exp(-1 / k.release.target), int(_HOLD_SECONDS * rate)
    attack = _TRUE_ATTACK if k.true_peaks.target else LOOKAHEAD
    peak, total, hold, position = state.peak, state.reduction_sum, state.hold, state.position
    deepest, each = 0.0, 1 / (_RESOLUTION * attack)
    tops = memory[1, _HALVES:]
    for i in range(len(levels)):
        tops[i] = at(ceiling, i)
    for i in range(len(levels)):
        top, level = float(tops[i]), float(levels[i])
        if level > top and level > 0.9 * peak:
            peak, hold = greater(peak, level), hold_frames
        elif hold:
            hold -= 1
        else:
            peak = flushed(peak * falling) if peak > top else 0.0
        gain = 1 - total * each
        reduction = math.ceil((1 - top / peak) * _RESOLUTION) if peak > top else 0
        total += reduction - reductions[(position - attack) & (LOOKAHEAD - 1)]
        reductions[position & (LOOKAHEAD - 1)] = reduction
        deepest = greater(deepest, 1 - gain)
        levels[i] = gain
        position += 1
    for i in range(len(levels)):
        top = tops[i]
        left[i], right[i] = clamp(left[i] * levels[i], -top, top), clamp(right[i] * levels[i], -top, top)
    state.peak, state.reduction_sum, state.hold, state.position = peak, total, hold, position
    state.deepest = greater(state.deepest, deepest)


@inline
def limit(audio: Audio, k: Record, state: Records, memory: Audio, rate: float) -> None:
    """Limit a block in place. `k` must have the knobs `ceiling`, `release` and `true_peaks`."""
    for first in range(0, audio.shape[1], _CHUNK):
        frames = min(_CHUNK, audio.shape[1] - first)
        for channel in range(2):
            samples, newest = audio[channel, first:], memory[channel, LOOKAHEAD:]
            for i in range(frames):
                newest[i] = samples[i]
        levels, over, top = memory[1, _LEVELS : _LEVELS + frames], 0, single(k.ceiling.target)
        _measure(levels, state, memory, k.true_peaks.target != 0)
        for i in range(frames):
            over += greater(levels[i], greater(abs(memory[0, i]), abs(memory[1, i]))) > top
        if over or state[0].peak or state[0].reduction_sum or k.ceiling.frames_left:
            _turn_down(levels, k, first, state[0], memory, rate)
        for channel in range(2):
            samples, row, waiting = audio[channel, first:], memory[channel], memory[channel, frames:]
            for i in range(frames):
                samples[i] = row[i]
            for i in range(LOOKAHEAD):
                row[i] = waiting[i]
