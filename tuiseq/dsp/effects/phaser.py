import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import blend, decayed, lesser, sine
from tuiseq.dsp.blocks.filters import settled
from tuiseq.dsp.blocks.phase import PHASE, advance
from tuiseq.dsp.blocks.tempo_sync import sync
from tuiseq.dsp.effect import LONGEST_BLOCK, Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, held

STAGES = 4
SWING = 1.4  # the most that the notches move either way, as a natural logarithm: two octaves
ANTI_DENORMAL = 1e-20  # keeps the stages away from denormal numbers


@kernel
def _phaser(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Four swept first-order all-passes in a feedback loop, which make two notches against the dry sound."""
    k, step = knobs[0], knobs[0].step.target
    centre, depth, feedback, wet = held(k.centre, 0), held(k.depth, 0), held(k.feedback, 0), held(k.wet, 0)
    for side in range(2):
        samples, coefficients, own = audio[side], memory[side], state[side]
        turns, count = advance(own.phase, step, len(samples))
        for i in range(len(samples)):
            swing = SWING * at(depth, i) * sine(turns + step * (count + i) + 0.25 * side)
            angle = lesser(np.pi * at(centre, i) * np.e**SWING * decayed(SWING + swing), 3.0)
            coefficients[i] = (angle - 1) / (angle + 1)
        s1, s2, s3, s4, last = own.stages[0], own.stages[1], own.stages[2], own.stages[3], own.last
        for i in range(len(samples)):
            a, x = coefficients[i], samples[i] + ANTI_DENORMAL + at(feedback, i) * last
            y1 = a * x + s1
            y2 = a * y1 + s2
            y3 = a * y2 + s3
            last = a * y3 + s4
            s1, s2, s3, s4 = x - a * y1, y1 - a * y2, y2 - a * y3, y3 - a * last
            samples[i] = blend(samples[i], last, at(wet, i))
        own.stages[0], own.stages[1], own.stages[2], own.stages[3], own.last = s1, s2, s3, s4, settled(last)


class Phaser(Effect):
    name = "phaser"
    category = "Modulation"
    summary = "Notches that sweep up and down through the sound"
    parameters = (
        Number("rate", 0.05, 8, 0.4, "Hz", "Sweeps a second", "log"),
        Number("depth", 0, 100, 70, "%", "How far the notches move"),
        Number("centre", 200, 3000, 800, "Hz", "The middle of the sweep", "log"),
        Number("feedback", 0, 80, 35, "%", "How sharp the peak between the notches is"),
        Number("wet", 0, 100, 50, "%", "50% gives the deepest notches"),
        sync("sync", "the rate"),
    )
    channel_state = np.dtype([("phase", PHASE), ("stages", float, STAGES), ("last", float)], align=True)
    longest_block = LONGEST_BLOCK
    run = _phaser

    def memory_frames(self) -> int:
        return LONGEST_BLOCK

    def controls(self) -> dict[str, float]:
        return super().controls() | {"step": self.lfo_step()}
