import math

import numpy as np
from numpy.typing import NDArray

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.ladder import LADDER, MOST_FEEDBACK, keep_poles, laddered, pole_gain, poles_of, resonance
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, is_gliding


@kernel
def _ladder(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A four-pole zero-delay-feedback ladder. One loop does both channels, to hide latency."""
    k, first = knobs[0], 0
    left_poles, right_poles = poles_of(state[0]), poles_of(state[1])
    while first < audio.shape[1]:
        # A glide retunes the filter on every frame. After it, one tuning serves the rest of the block.
        end = first + 1 if is_gliding(k.log_cutoff, first) else audio.shape[1]
        gain, share = pole_gain(math.exp(at(k.log_cutoff, first))), at(k.resonance, first)
        left, right = audio[0, first:end], audio[1, first:end]
        for i in range(len(left)):
            left[i], left_poles = laddered(left[i], gain, share, left_poles)
            right[i], right_poles = laddered(right[i], gain, share, right_poles)
        first = end
    keep_poles(state[0], left_poles)
    keep_poles(state[1], right_poles)


class Ladder(Effect):
    name = "ladder"
    category = "Filter"
    summary = "A synthesizer's low-pass, at 24 dB an octave"
    parameters = (Number("cutoff", 20, 20000, 2000, "Hz", "Where the filter acts", "log"), resonance(30))
    channel_state = LADDER
    run = _ladder

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        return {"log_cutoff": math.log(knobs["cutoff"]), "resonance": knobs["resonance"]}

    @classmethod
    def response(cls, values: Values, hz: NDArray[np.float64]) -> NDArray[np.float64]:
        feedback = MOST_FEEDBACK * float(values["resonance"]) / 100
        return np.asarray(np.abs((1 + feedback / 2) / ((1 + 1j * hz / float(values["cutoff"])) ** 4 + feedback)))
