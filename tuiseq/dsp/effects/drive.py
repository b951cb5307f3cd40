import math
from typing import ClassVar

import numpy as np

from tuiseq.catalog.parameters import Number, Parameter
from tuiseq.dsp.blocks.curves import TAU
from tuiseq.dsp.blocks.filters import BUTTERWORTH_Q, filtered, mix_weights, settled, tune
from tuiseq.dsp.blocks.oversampling import FACTOR, LATENCY, TAPS, add_downsampled, keep_history, upsample
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, fields, inline, kernel
from tuiseq.dsp.knobs import at, held, is_gliding, single_at

DC_CUTOFF_HZ = 20
CHUNK = 256  # frames that are oversampled at a time: few enough to stay in the processor's cache
ROW = TAPS + CHUNK  # the memory holds a row of input, then a row for each phase


@inline
def _shape(samples: Samples, rows: Samples, k: Record, first: int) -> None:
    """Apply the curve to the chunk in the first row of memory, at four times the rate."""
    frames = len(samples)
    hardness, fuzziness = held(k.hardness, first), held(k.fuzziness, first)
    for i in range(frames):
        samples[i] = 0
    for phase in range(FACTOR):
        row = rows[(1 + phase) * ROW :]
        bent = row[TAPS : TAPS + frames]
        upsample(rows, phase, bent)
        for i in range(frames):
            x = bent[i] + abs(bent[i]) * single_at(fuzziness, i)
            root = single_at(hardness, i)
            steepness = root * root * root * root
            bent[i] = (x + steepness * x) / (np.float32(1) + steepness * abs(x))
        add_downsampled(row, phase, samples)
        keep_history(row, frames)
    keep_history(rows, frames)


@inline
def _is_mono(memory: Audio, frames: int) -> bool:
    """Return whether both channels have the same chunk and the same history, so that shaping one is enough."""
    left, right, unlike = memory[0], memory[1], False
    for i in range(TAPS + frames):
        unlike |= left[i] != right[i]
    for start in range(ROW, (1 + FACTOR) * ROW, ROW):
        for i in range(start, start + TAPS):
            unlike |= left[i] != right[i]
    return not unlike


@inline
def _copy_left(left: Samples, right: Samples, memory: Audio) -> None:
    for i in range(len(left)):
        right[i] = left[i]
    for start in range(0, (1 + FACTOR) * ROW, ROW):
        for i in range(start, start + TAPS):
            memory[1, i] = memory[0, i]


@inline
def _block_dc(left: Samples, right: Samples, state: Records, memory: Audio, boost: Record, leak: float) -> None:
    """Remove DC and boost a chunk, into the first rows of memory. One loop does both channels, to hide latency."""
    left_dc, right_dc, left_row, right_row = state[0].dc_before, state[1].dc_before, memory[0, TAPS:], memory[1, TAPS:]
    for i in range(len(left)):
        x, y = left[i], right[i]
        left_row[i], right_row[i] = x - left_dc, y - right_dc
        left_dc, right_dc = left_dc * (1 - leak) + x * leak, right_dc * (1 - leak) + y * leak
    for i in range(len(left)):
        left_row[i], right_row[i] = left_row[i] * single_at(boost, i), right_row[i] * single_at(boost, i)
    state[0].dc_before, state[1].dc_before = settled(left_dc), settled(right_dc)


@inline
def _tone(left: Samples, right: Samples, state: Records, cutoff: float, level: float, leak: float) -> None:
    tuning, a, b = tune(cutoff, BUTTERWORTH_Q), state[0], state[1]
    of_input, of_band, of_low = mix_weights(tuning, level, 0.0, 0.0)
    left_dc, left_band, left_low, right_dc, right_band, right_low = a.dc_after, a.band, a.low, b.dc_after, b.band, b.low
    for i in range(len(left)):
        x, y = left[i] - left_dc, right[i] - right_dc
        left_dc, right_dc = left_dc * (1 - leak) + left[i] * leak, right_dc * (1 - leak) + right[i] * leak
        left[i] = of_input * x + of_band * left_band + of_low * left_low
        right[i] = of_input * y + of_band * right_band + of_low * right_low
        p, q = filtered(x, tuning, left_band, left_low), filtered(y, tuning, right_band, right_low)
        left_band, left_low, right_band, right_low = p.band_state, p.low_state, q.band_state, q.low_state
    a.dc_after, a.band, a.low = settled(left_dc), settled(left_band), settled(left_low)
    b.dc_after, b.band, b.low = settled(right_dc), settled(right_band), settled(right_low)


@kernel
def _drive(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A DC blocker, a boost, the waveshaper (1+k)x / (1+k|x|) at four times the rate, and a Butterworth low-pass."""
    k, leak = knobs[0], 1 - math.exp(-TAU * DC_CUTOFF_HZ / rate)
    for first in range(0, audio.shape[1], CHUNK):
        left, right = audio[0, first : first + CHUNK], audio[1, first : first + CHUNK]
        _block_dc(left, right, state, memory, held(k.boost, first), leak)
        is_mono = _is_mono(memory, len(left))
        for channel in range(2 - is_mono):
            _shape(audio[channel, first : first + CHUNK], memory[channel], k, first)
        if is_mono:
            _copy_left(left, right, memory)
        done = 0
        while done < len(left):
            end = done + 1 if is_gliding(k.tone, first + done) else len(left)
            cutoff, level = at(k.tone, first + done), at(k.level, first + done)
            _tone(left[done:end], right[done:end], state, cutoff, level, leak * k.blocks_dc_after.target)
            done = end


class Drive(Effect):
    name = "drive"
    category = "Distortion"
    summary = "Overdrive: rounds off the peaks, from warm to saturated"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Number("drive", 0, 99, 30, "", "How hard the curve bends"),
        Number("boost", 0, 99, 0, "", "Multiplies the input by this, plus one"),
        Number("tone", 500, 16000, 5000, "Hz", "The cutoff of the low-pass after the curve", "log"),
        Number("level", -40, 12, 0, "dB", "The output level"),
    )
    channel_state = fields("dc_before", "dc_after", "band", "low")
    run = _drive

    @classmethod
    def latency(cls, raw: bool) -> int:
        return LATENCY

    def memory_frames(self) -> int:
        return (1 + FACTOR) * ROW

    def controls(self) -> dict[str, float]:
        a = math.sin((self.number("drive") + 1) / 101 * math.pi / 2)
        return super().controls() | {
            "hardness": (2 * a / (1 - a)) ** 0.25,  # the fourth root of k, which glides more evenly than k
            "boost": self.number("boost") + 1,
            "fuzziness": float(self.values.get("fuzziness", 0)) / 100,
            "blocks_dc_after": "fuzziness" in self.values,
        }


class Fuzz(Drive):
    name = "fuzz"
    summary = "Lopsided overdrive, which adds even harmonics"
    parameters = (Number("fuzziness", 0, 100, 50, "%", "How lopsided the curve is"), *Drive.parameters)
