import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import blend, lesser
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import held, in_use, single_at


@kernel
def _crush(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Sample-and-hold lowers the rate, and quantizing lowers the bit depth."""
    k, left, right = knobs[0], audio[0], audio[1]
    hold, levels, rounding = k.hold.target, held(k.levels, 0), held(k.rounding, 0)
    wait, kept_left, kept_right = lesser(state[0].wait, hold), state[0].kept, state[1].kept
    if hold > 1:
        for i in range(len(left)):
            if wait < 1e-9:
                wait, kept_left, kept_right = wait + hold, left[i], right[i]
            wait -= 1
            left[i], right[i] = kept_left, kept_right
    state[0].wait, state[0].kept, state[1].kept = wait if hold > 1 else 0.0, kept_left, kept_right
    for channel in range(2 * in_use(rounding)):
        samples = audio[channel]
        for i in range(len(samples)):
            steps = single_at(levels, i)
            samples[i] = blend(samples[i], np.rint(samples[i] * steps) / steps, single_at(rounding, i))


class Crush(Effect):
    name = "crush"
    category = "Distortion"
    summary = "A lower sample rate and fewer bits, as in an old sampler"
    parameters = (
        Number("amount", 1, 100, 25, "%", "The share of the samples that is kept"),
        Number("bits", 2, 16, 16, "", "The depth to round to; 16 does not round", "whole"),
    )
    channel_state = fields("wait", "kept")
    run = _crush

    def controls(self) -> dict[str, float]:
        bits = self.number("bits")
        return {"hold": 100 / self.number("amount"), "levels": 2 ** (bits - 1), "rounding": bits < 16}
