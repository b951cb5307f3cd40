"""Waveshapers that run at four times the rate, with antiderivative antialiasing.

Oversampling alone leaves a sharp curve's aliases at about -44 dB. So each output is the curve's mean between the
previous sample and this one, which removes most of what would fold down.
"""

import math

import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import blend, lesser
from tuiseq.dsp.blocks.oversampling import FACTOR, LATENCY, TAPS, add_downsampled, keep_history, upsample
from tuiseq.dsp.blocks.powers import raised
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Record, Records, Samples, inline, kernel, single
from tuiseq.dsp.knobs import at, held, single_at

GATE = 1e5  # a small power would lift the last bits of a tail, far below hearing, to a buzz that never ends
USUAL_LEVEL = 0.1  # `saturate` leaves a sample of this size as it is, and with that a track's loudness
CHUNK = 256  # frames that are oversampled at a time
ROW = TAPS + CHUNK
# The memory holds a spare sample (so that a row can start one early), a row of input, a row for each phase, and
# three of working space.
INPUT, PHASES, NEW, OLD, OLD_BENT = 1, 1 + ROW, *(1 + (1 + FACTOR + n) * ROW for n in range(3))


@inline
def _raise_bare(samples: Samples, power: Record) -> None:
    for i in range(len(samples)):
        size = np.float32(lesser(abs(samples[i]), 1.0))
        gate = lesser(float(size) * GATE, 1.0)
        samples[i] = math.copysign(gate * size ** np.float32(at(power, i)), samples[i])


@inline
def _area(x: float, bent: float, share: float) -> float:
    """Return the area under the power curve from 0 to x. `share` is 1/(power + 1)."""
    size = lesser(abs(x), single(1))
    return size * abs(bent) * share + (abs(x) - size)


@inline
def _raise(out: Samples, memory: Samples, power: Record) -> None:
    new, old, old_bent = memory[NEW:], memory[OLD:], memory[OLD_BENT:]
    for i in range(len(out)):
        x, before, bent_before, exponent = new[i], old[i], old_bent[i], single_at(power, i)
        size, share = lesser(abs(x), single(1)), single(1) / (exponent + single(1))
        bent = math.copysign(lesser(size * single(GATE), single(1)) * raised(size, exponent), x)
        mean = (_area(x, bent, share) - _area(before, bent_before, share)) / (x - before)
        # Over a short step the areas' difference is mostly rounding, and the curve is as good as straight.
        short = abs(x - before) < single(0.03) * abs(x) + single(2 / GATE)
        out[i], old[i], old_bent[i] = (bent + bent_before) * single(0.5) if short else mean, x, bent


@inline
def _saturate(out: Samples, memory: Samples, knee: Record, wet: Record) -> None:
    """Apply the mean of x / √(knee² + x²). The dry sound is mixed in here, where it has the same delay."""
    new, old = memory[NEW:], memory[OLD:]
    for i in range(len(out)):
        x, before, square = new[i], old[i], single_at(knee, i) * single_at(knee, i)
        make_up = math.sqrt(square + single(USUAL_LEVEL * USUAL_LEVEL))
        gain = make_up / (math.sqrt(square + x * x) + math.sqrt(square + before * before))
        out[i], old[i] = (x + before) * blend(single(0.5), gain, single_at(wet, i)), x


@inline
def _oversampled(samples: Samples, memory: Samples, k: Record, first: int) -> None:
    frames, row = len(samples), memory[INPUT + TAPS :]
    for i in range(frames):
        row[i], samples[i] = samples[i], 0
    # Phase -1 is the previous frame's last phase. The mean starts from it, so it must be shaped with the same knobs.
    for phase in range(-1, FACTOR):
        upsample(memory[INPUT - (phase < 0) :], phase % FACTOR, memory[NEW : NEW + frames])
        bent = memory[PHASES + max(phase, 0) * ROW :]
        if k.knee.target:
            _saturate(bent[TAPS : TAPS + frames], memory, held(k.knee, first), held(k.wet, first))
        else:
            _raise(bent[TAPS : TAPS + frames], memory, held(k.power, first))
        if phase >= 0:
            add_downsampled(bent, phase, samples)
            keep_history(bent, frames)
    keep_history(memory[INPUT:], frames)


@kernel
def _bend(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Waveshaping by a power curve or a soft clip, oversampled unless the render is raw."""
    k = knobs[0]
    for channel in range(2):
        if k.bare.target:
            _raise_bare(audio[channel], held(k.power, 0))
        else:
            for first in range(0, audio.shape[1], CHUNK):
                _oversampled(audio[channel, first : first + CHUNK], memory[channel], k, first)


class _Curve(Effect):
    category = "Distortion"
    run = _bend

    @classmethod
    def latency(cls, raw: bool) -> int:
        return LATENCY

    def memory_frames(self) -> int:
        return OLD_BENT + ROW


class Distortion(_Curve):
    name = "distortion"
    summary = "Raises each sample to a power: under 1 fattens, over 1 thins"
    parameters = (Number("power", 0.1, 8, 0.5, "", "The exponent", "log"),)

    @classmethod
    def latency(cls, raw: bool) -> int:
        return 0 if raw else LATENCY

    def controls(self) -> dict[str, float]:
        return {"bare": self.raw, "power": self.number("power"), "knee": 0, "wet": 1}


class Saturate(_Curve):
    name = "saturate"
    summary = "Rounds off the peaks and thickens the sound, which stays about as loud"
    parameters = (
        Number("drive", 0, 36, 15, "dB", "How far the sound is pushed into the curve"),
        Number("wet", 0, 100, 100, "%", "The share of saturated sound in the output"),
    )

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        return {"bare": False, "power": 1, "knee": 1 / knobs["drive"], "wet": knobs["wet"]}
