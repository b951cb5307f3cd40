import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import blend
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, inline, kernel, single
from tuiseq.dsp.knobs import Glide, held, single_at, single_if

# In samples at 44,100 Hz: eight combs, then four all-passes. The right side's are a little longer.
LENGTHS = np.array([1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617, 556, 441, 341, 225])
COMBS = 8
RIGHT_SPREAD = 23
CHUNK = 1024
TAPS = 12  # the length of a comb's low-pass; even at full damping, the terms left out are 95 dB down
# The memory starts with room for a chunk's input, its output, and what one comb reads, after its last TAPS.
INPUT, OUTPUT, READ, LINES = 0, CHUNK, 2 * CHUNK, 3 * CHUNK + TAPS
# Adding this to the input keeps every comb away from denormal numbers at no cost. It is 360 dB down.
ANTI_DENORMAL = np.float32(1e-18)


@inline
def _length(line: int, side: int, rate: float) -> int:
    return int((LENGTHS[line] + RIGHT_SPREAD * side) * rate / 44100 + 0.5)


@inline
def _feed_back(line: Samples, fed: Samples, read: Samples, feedback: Glide, damping: Glide, glides: bool) -> None:
    """Feed a comb back. Its one-pole low-pass is expanded into a short FIR filter, so that the loop vectorizes."""
    for i in range(len(line)):
        kept, odd, even = single_if(glides, damping, i), read[i + 1], read[i + 2]
        for tap in range(3, TAPS, 2):  # two independent sums, to hide latency
            odd, even = odd * (kept * kept) + read[i + tap], even * (kept * kept) + read[i + tap + 1]
        line[i] = fed[i] + (odd * kept + even) * ((single(1) - kept) * single_if(glides, feedback, i))


@inline
def _comb(line: Samples, memory: Samples, recent: Samples, done: int, k: Record, first: int) -> None:
    fed, out, read = memory[INPUT + done :], memory[OUTPUT + done :], memory[READ:]
    feedback, damping, frames = held(k.feedback, first + done), held(k.damping, first + done), len(line)
    for i in range(TAPS):
        read[i] = recent[i]
    for i in range(frames):
        read[TAPS + i] = line[i]
        out[i] += line[i]
    if damping.frames_left > 0:
        _feed_back(line, fed, read, feedback, damping, True)
    else:
        _feed_back(line, fed, read, feedback, damping, False)
    for i in range(TAPS):
        recent[i] = read[frames + i]


@inline
def _ring(memory: Samples, own: Record, side: int, frames: int, k: Record, first: int, rate: float) -> None:
    """Pass one chunk through the combs and all-passes of a side, in pieces that end where a line wraps."""
    for number in range(len(LENGTHS)):
        start, length, done = LINES + number * _length(COMBS - 1, 1, rate), _length(number, side, rate), 0
        while done < frames:
            position = own.positions[number]
            line = memory[start + position : start + min(position + frames - done, length)]
            if number < COMBS:
                _comb(line, memory, own.recent[number], done, k, first)
            else:
                out = memory[OUTPUT + done :]
                for i in range(len(line)):
                    out[i], line[i] = line[i] - out[i], out[i] + single(0.5) * line[i]
            own.positions[number], done = (position + len(line)) * (position + len(line) < length), done + len(line)


@kernel
def _reverb(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Freeverb: eight damped combs in parallel, then four all-passes in series."""
    k = knobs[0]
    for first in range(0, audio.shape[1], CHUNK):
        left, right = audio[0, first : first + CHUNK], audio[1, first:]
        for side in range(2):
            fed, out = memory[side, INPUT:], memory[side, OUTPUT:]
            for i in range(len(left)):
                fed[i], out[i] = (left[i] + right[i]) * single(0.015) + ANTI_DENORMAL, 0
            _ring(memory[side], state[side], side, len(left), k, first, rate)
        left_out, right_out = memory[0, OUTPUT:], memory[1, OUTPUT:]
        crossed, wet = held(k.crossed, first), held(k.wet, first)
        for i in range(len(left)):
            across, share = single_at(crossed, i), single_at(wet, i)
            left[i] = blend(left[i], single(3) * blend(left_out[i], right_out[i], across), share)
            right[i] = blend(right[i], single(3) * blend(right_out[i], left_out[i], across), share)


class Reverb(Effect):
    name = "reverb"
    category = "Reverb"
    summary = "A room around the sound (Freeverb)"
    parameters = (
        Number("size", 0, 100, 50, "%", "How long the room rings"),
        Number("damping", 0, 100, 50, "%", "How much sooner the highs die"),
        Number("width", 0, 100, 100, "%", "From mono to full stereo"),
        Number("wet", 0, 100, 30, "%", "The share of room in the output"),
    )
    channel_state = np.dtype([("positions", np.int64, len(LENGTHS)), ("recent", np.float32, (COMBS, TAPS))], align=True)
    run = _reverb

    def memory_frames(self) -> int:
        return LINES + len(LENGTHS) * _length(COMBS - 1, 1, self.rate)

    def gap_seconds(self) -> float:
        return 0.04

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        return {
            "feedback": 0.7 + 0.28 * knobs["size"],
            "damping": 0.4 * knobs["damping"],
            "crossed": (1 - knobs["width"]) / 2,
            "wet": knobs["wet"],
        }
