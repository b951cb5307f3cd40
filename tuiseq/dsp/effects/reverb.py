import numpy as np

from tuiseq.dsp.curves import blend
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.kernel import Audio, Record, Records, Samples, inline, kernel
from tuiseq.dsp.knobs import at, held
from tuiseq.dsp.parameters import Number

# In samples at 44,100 Hz: eight combs, then four all-passes. The right side's are a little longer.
LENGTHS = np.array([1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617, 556, 441, 341, 225])
COMBS = 8
RIGHT_SPREAD = 23
CHUNK = 256  # the memory starts with this much room for a chunk's input, and as much for its output
# Added to the input, it keeps every comb away from denormal numbers at no cost. It is 360 dB down.
TRICKLE = np.float32(1e-18)


@inline
def _length(line: int, side: int, rate: float) -> int:
    return int((LENGTHS[line] + RIGHT_SPREAD * side) * rate / 44100 + 0.5)


@inline
def _head(line: int, own: Record, rate: float) -> int:
    """Where in the memory a delay line is read and written next."""
    return int(2 * CHUNK + line * _length(COMBS - 1, 1, rate) + own.positions[line])


@inline
def _four_combs(first_comb: int, memory: Samples, own: Record, frames: int, k: Record, first: int, rate: float) -> None:
    """Four at once, because each alone would spend its time waiting for its own low-pass."""
    a, b = memory[_head(first_comb, own, rate) :], memory[_head(first_comb + 1, own, rate) :]
    c, d = memory[_head(first_comb + 2, own, rate) :], memory[_head(first_comb + 3, own, rate) :]
    lows, out = own.lows[first_comb:], memory[CHUNK:]
    low_a, low_b, low_c, low_d = lows[0], lows[1], lows[2], lows[3]
    feedback_knob, damping_knob = held(k.feedback, first), held(k.damping, first)
    for i in range(frames):
        x, feedback, damping = memory[i], np.float32(at(feedback_knob, i)), np.float32(at(damping_knob, i))
        passed = np.float32(1) - damping
        read_a, read_b, read_c, read_d = a[i], b[i], c[i], d[i]
        low_a, low_b = low_a * damping + read_a * passed, low_b * damping + read_b * passed
        low_c, low_d = low_c * damping + read_c * passed, low_d * damping + read_d * passed
        a[i], b[i], c[i], d[i] = x + low_a * feedback, x + low_b * feedback, x + low_c * feedback, x + low_d * feedback
        out[i] += (read_a + read_b) + (read_c + read_d)
    lows[0], lows[1], lows[2], lows[3] = low_a, low_b, low_c, low_d


@kernel
def _reverb(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Freeverb. It works in chunks that end where any delay line wraps, so the inner loops need no index checks."""
    k, first = knobs[0], 0
    while first < audio.shape[1]:
        frames = min(CHUNK, audio.shape[1] - first)
        for side in range(2):
            for line in range(len(LENGTHS)):
                frames = min(frames, _length(line, side, rate) - state[side].positions[line])
        left, right = audio[0, first:], audio[1, first:]
        for side in range(2):
            own, fed, out = state[side], memory[side], memory[side, CHUNK:]
            for i in range(frames):
                fed[i], out[i] = (left[i] + right[i]) * np.float32(0.015) + TRICKLE, 0
            for comb in range(0, COMBS, 4):
                _four_combs(comb, fed, own, frames, k, first, rate)
            for line in range(COMBS, len(LENGTHS)):
                all_pass = fed[_head(line, own, rate) :]
                for i in range(frames):
                    out[i], all_pass[i] = all_pass[i] - out[i], out[i] + np.float32(0.5) * all_pass[i]
            for line in range(len(LENGTHS)):
                position = own.positions[line] + frames
                own.positions[line] = position if position < _length(line, side, rate) else 0
        left_out, right_out = memory[0, CHUNK:], memory[1, CHUNK:]
        crossed, wet = held(k.crossed, first), held(k.wet, first)
        for i in range(frames):
            left[i] = blend(left[i], 3 * blend(left_out[i], right_out[i], at(crossed, i)), at(wet, i))
            right[i] = blend(right[i], 3 * blend(right_out[i], left_out[i], at(crossed, i)), at(wet, i))
        first += frames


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
    channel_state = np.dtype([("positions", np.int64, len(LENGTHS)), ("lows", np.float32, COMBS)], align=True)
    run = _reverb

    def memory_frames(self) -> int:
        return 2 * CHUNK + len(LENGTHS) * _length(COMBS - 1, 1, self.rate)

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
