import math

import numpy as np

from tuiseq.dsp.curves import lesser
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, held
from tuiseq.dsp.parameters import Number


@kernel
def _raise(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A power-law waveshaper."""
    power = held(knobs[0].power, 0)
    for channel in range(2):
        samples = audio[channel]
        for i in range(len(samples)):
            size = np.float32(lesser(abs(samples[i]), 1.0))
            # A small power would lift the last bits of a tail, far below hearing, to a buzz that never ends.
            gate = lesser(float(size) * 1e5, 1.0)
            samples[i] = math.copysign(gate * size ** np.float32(at(power, i)), samples[i])


class Distortion(Effect):
    name = "distortion"
    category = "Distortion"
    summary = "Raises each sample to a power: under 1 fattens, over 1 thins"
    parameters = (Number("power", 0.1, 8, 0.5, "", "The exponent", "log"),)
    run = _raise
