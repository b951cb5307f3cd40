"""A look-ahead peak limiter. No sample leaves it above the ceiling."""

import math

from tuiseq.dsp.curves import clamp, flushed, greater
from tuiseq.dsp.kernel import Audio, Record, fields, inline
from tuiseq.dsp.knobs import at

LOOKAHEAD = 64  # frames; also the limiter's latency
MEMORY_FRAMES = 2 * LOOKAHEAD  # the delayed audio, then the recent gain reductions
STATE = fields("peak", "reduction_sum", "deepest", whole=("hold", "position"))
_HOLD_SECONDS = 0.025  # longer than half a cycle of any bass note, whose shape is therefore left alone
_RESOLUTION = 2.0**22  # reductions are whole numbers, so their running sum never drifts


@inline
def _has_nothing_to_do(audio: Audio, ceiling: Record, state: Record, memory: Audio) -> bool:
    if state.peak or state.reduction_sum or ceiling.frames_left:
        return False
    over, top = 0, ceiling.target
    for samples in (audio[0], audio[1], memory[0, :LOOKAHEAD], memory[1, :LOOKAHEAD]):
        for i in range(len(samples)):
            over += abs(samples[i]) > top
    return not over


@inline
def _only_delay(audio: Audio, state: Record, memory: Audio) -> None:
    done = 0
    while done < audio.shape[1]:
        slot = (state.position + done) & (LOOKAHEAD - 1)
        frames = min(LOOKAHEAD - slot, audio.shape[1] - done)
        for channel in range(2):
            samples, waiting = audio[channel, done:], memory[channel, slot:]
            for i in range(frames):
                samples[i], waiting[i] = waiting[i], samples[i]
        done += frames
    state.position += done


@inline
def limit(audio: Audio, ceiling: Record, release_frames: float, state: Record, memory: Audio, rate: float) -> None:
    """Hold each peak, turn it into a gain, and smooth that gain over the time that the audio is delayed."""
    if _has_nothing_to_do(audio, ceiling, state, memory):
        _only_delay(audio, state, memory)
        return
    left, right = audio[0], audio[1]
    reductions = memory[0, LOOKAHEAD:]
    falling, hold_frames = math.exp(-1 / release_frames), int(_HOLD_SECONDS * rate)
    peak, total, hold, position = state.peak, state.reduction_sum, state.hold, state.position
    deepest = 0.0
    for i in range(len(left)):
        top = at(ceiling, i)
        level = greater(abs(left[i]), abs(right[i]))
        if level > top and level > 0.9 * peak:
            peak, hold = greater(peak, level), hold_frames
        elif hold:
            hold -= 1
        else:
            peak = flushed(peak * falling) if peak > top else 0.0
        gain = 1 - total * (1 / (_RESOLUTION * LOOKAHEAD))
        reduction = math.ceil((1 - top / peak) * _RESOLUTION) if peak > top else 0
        slot = position & (LOOKAHEAD - 1)
        total += reduction - reductions[slot]
        reductions[slot] = reduction
        deepest = greater(deepest, 1 - gain)
        left[i], memory[0, slot] = clamp(memory[0, slot] * gain, -top, top), left[i]
        right[i], memory[1, slot] = clamp(memory[1, slot] * gain, -top, top), right[i]
        position += 1
    state.peak, state.reduction_sum, state.hold, state.position = peak, total, hold, position
    state.deepest = greater(state.deepest, deepest)
