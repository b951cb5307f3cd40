import math
from typing import ClassVar

import numpy as np

from tuiseq.dsp.curves import TAU
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.filters import BUTTERWORTH_Q, filtered, settled, tune
from tuiseq.dsp.kernel import Audio, Record, Records, Samples, fields, inline, kernel
from tuiseq.dsp.knobs import at, held, moving
from tuiseq.dsp.oversampling import FACTOR, TAPS, add_downsampled, keep_history, upsample
from tuiseq.dsp.parameters import Number, Parameter

DC_CUTOFF_HZ = 20
CHUNK = 256  # frames that are oversampled at a time: few enough to stay in the processor's cache
ROW = TAPS + CHUNK  # the memory holds a row of input, then a row for each phase


@inline
def _shape(samples: Samples, rows: Samples, k: Record, first: int) -> None:
    """Bend a chunk, which the first row holds, at four times the rate."""
    frames = len(samples)
    hardness, fuzziness = held(k.hardness, first), held(k.fuzziness, first)
    for i in range(frames):
        samples[i] = 0
    for phase in range(FACTOR):
        row = rows[(1 + phase) * ROW :]
        bent = row[TAPS : TAPS + frames]
        upsample(rows, phase, bent)
        for i in range(frames):
            x = bent[i] + abs(bent[i]) * np.float32(at(fuzziness, i))
            root = np.float32(at(hardness, i))
            steepness = root * root * root * root
            bent[i] = (x + steepness * x) / (np.float32(1) + steepness * abs(x))
        add_downsampled(row, phase, samples)
        keep_history(row, frames)
    keep_history(rows, frames)


@kernel
def _drive(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """DC block, boost, the curve (1+k)x / (1+k|x|) at four times the rate, and a Butterworth low-pass."""
    k = knobs[0]
    leak = 1 - math.exp(-TAU * DC_CUTOFF_HZ / rate)
    leak_after = leak * k.blocks_dc_after.target
    for first in range(0, audio.shape[1], CHUNK):
        for channel in range(2):
            samples, rows, own = audio[channel, first : first + CHUNK], memory[channel], state[channel]
            boosted, boost, level = rows[TAPS:], held(k.boost, first), held(k.level, first)
            dc = own.dc_before
            for i in range(len(samples)):
                boosted[i] = (samples[i] - dc) * at(boost, i)
                dc = dc * (1 - leak) + samples[i] * leak
            own.dc_before = settled(dc)
            _shape(samples, rows, k, first)
            dc, band, low = own.dc_after, own.band, own.low
            tone = held(k.tone, first)
            tuning = tune(at(tone, 0), BUTTERWORTH_Q)
            for i in range(len(samples)):
                if moving(tone, i):
                    tuning = tune(at(tone, i), BUTTERWORTH_Q)
                out = filtered(samples[i] - dc, tuning, band, low)
                dc, band, low = dc * (1 - leak_after) + samples[i] * leak_after, out.band_state, out.low_state
                samples[i] = out.low * at(level, i)
            own.dc_after, own.band, own.low = settled(dc), settled(band), settled(low)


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
