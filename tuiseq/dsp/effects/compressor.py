import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import blend, flushed, greater
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import at, held


@kernel
def _compress(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A feed-forward compressor, with a decoupled peak detector that both channels share."""
    k, left, right = knobs[0], audio[0], audio[1]
    threshold, slope, makeup = held(k.threshold, 0), held(k.slope, 0), held(k.makeup, 0)
    rising, kept = 1 - np.exp(-1 / k.attack.target), np.exp(-1 / k.release.target)
    peak, level = state[0].peak, state[0].level
    for i in range(len(left)):
        peak = flushed(greater(greater(abs(left[i]), abs(right[i])), peak * kept))
        level = flushed(blend(level, peak, rising))
        gain = at(makeup, i)
        if level > at(threshold, i):
            gain *= float(np.float32(level / at(threshold, i)) ** np.float32(at(slope, i)))
        left[i] *= gain
        right[i] *= gain
    state[0].peak, state[0].level = peak, level


class Compressor(Effect):
    name = "compressor"
    category = "Dynamics"
    summary = "Turns down what is loud, which evens the level out"
    parameters = (
        Number("threshold", -60, 0, -18, "dB", "The peak level above which it acts"),
        Number("ratio", 1, 20, 4, "", "Decibels in, for each one out", "log"),
        Number("attack", 0.1, 200, 8, "ms", "How fast it turns down", "log"),
        Number("release", 10, 2000, 150, "ms", "How fast it lets go", "log"),
        Number("makeup", 0, 24, 0, "dB", "The gain after it"),
    )
    channel_state = fields("peak", "level")
    run = _compress

    def controls(self) -> dict[str, float]:
        return super().controls() | {"slope": 1 / self.number("ratio") - 1}
