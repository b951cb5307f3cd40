import math
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.filters import filtered, mix_weights, settled, tune
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import at, is_gliding


@kernel
def _filter(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Simper's state-variable filter. One loop does both channels, to hide latency."""
    k, left, right = knobs[0], audio[0], audio[1]
    low, band, high = k.low.target, k.band.target, k.high.target
    left_band, left_low, right_band, right_low = state[0].band, state[0].low, state[1].band, state[1].low
    first = 0
    while first < len(left):
        # A glide retunes the filter on every frame. After it, one tuning serves the rest of the block.
        end = first + 1 if is_gliding(k.log_cutoff, first) else len(left)
        tuning = tune(math.exp(at(k.log_cutoff, first)), math.exp(at(k.log_q, first)))
        of_input, of_band, of_low = mix_weights(tuning, low, band, high)
        lefts, rights = left[first:end], right[first:end]
        for i in range(len(lefts)):
            x, y = lefts[i], rights[i]
            a, b = filtered(x, tuning, left_band, left_low), filtered(y, tuning, right_band, right_low)
            lefts[i] = of_input * x + of_band * left_band + of_low * left_low
            rights[i] = of_input * y + of_band * right_band + of_low * right_low
            left_band, left_low, right_band, right_low = a.band_state, a.low_state, b.band_state, b.low_state
        first = end
    state[0].band, state[0].low = settled(left_band), settled(left_low)
    state[1].band, state[1].low = settled(right_band), settled(right_low)


class _Filter(Effect):
    category = "Filter"
    parameters = (
        Number("cutoff", 20, 20000, 1000, "Hz", "Where the filter acts", "log"),
        Number("q", 0.1, 20, 0.707, "", "Resonance: the height of the peak at the cutoff", "log"),
    )
    channel_state = fields("band", "low")
    run = _filter
    outputs: ClassVar[tuple[int, int, int]]  # how much of low, band and high

    def controls(self) -> dict[str, float]:
        # These knobs are logarithms, so that a glide sweeps evenly through the octaves.
        sweep = {"log_cutoff": math.log(self.number("cutoff") / self.rate), "log_q": math.log(self.number("q"))}
        return sweep | dict(zip(("low", "band", "high"), self.outputs, strict=True))

    @classmethod
    def response(cls, values: Values, hz: NDArray[np.float64]) -> NDArray[np.float64]:
        s, q = 1j * hz / float(values["cutoff"]), float(values["q"])
        low, band, high = cls.outputs
        return np.asarray(np.abs((low + band * s / q + high * s * s) / (s * s + s / q + 1)))


class Lowpass(_Filter):
    name = "lowpass"
    summary = "Takes away the highs, at 12 dB an octave"
    outputs = (1, 0, 0)


class Highpass(_Filter):
    name = "highpass"
    summary = "Takes away the lows, at 12 dB an octave"
    outputs = (0, 0, 1)


class Bandpass(_Filter):
    name = "bandpass"
    summary = "Keeps one band, at its full level"
    outputs = (0, 1, 0)
