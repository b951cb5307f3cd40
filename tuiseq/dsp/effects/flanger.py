import math

import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import TAU, blend, decayed, flushed, sine
from tuiseq.dsp.blocks.delay_line import read_cubic, ring_frames, write
from tuiseq.dsp.blocks.filters import settled
from tuiseq.dsp.blocks.phase import PHASE, advance
from tuiseq.dsp.blocks.tempo_sync import sync
from tuiseq.dsp.effect import LONGEST_BLOCK, Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, held

LONGEST_SECONDS = 0.008
SWING = 1.75  # the most that the delay moves either way, as a natural logarithm: two and a half octaves
LOW_CUT_HZ = 200  # of the feedback, which would otherwise make the bass boom


@kernel
def _flanger(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A short feedback delay, swept evenly through the octaves, with the two sides an eighth of a cycle apart."""
    k, step, leak = knobs[0], knobs[0].step.target, TAU * LOW_CUT_HZ / rate
    depth, feedback, level, wet = held(k.depth, 0), held(k.feedback, 0), held(k.level, 0), held(k.wet, 0)
    for side in range(2):
        samples, own = audio[side], state[side]
        ring, distances = memory[side, :-LONGEST_BLOCK], memory[side, -LONGEST_BLOCK:]
        turns, count = advance(own.phase, step, len(samples))
        for i in range(len(samples)):  # kept out of the next loop, which cannot be vectorized
            swing = at(depth, i) * sine(turns + step * (count + i) + 0.125 * side)
            distances[i] = LONGEST_SECONDS * rate * decayed(SWING * (1 + swing))
        position, bass = own.position, own.bass
        for i in range(len(samples)):
            copy = read_cubic(ring, position + i, distances[i])
            bass = bass * (1 - leak) + copy * leak
            write(ring, position + i, flushed(at(level, i) * samples[i] + at(feedback, i) * (copy - bass)))
            samples[i] = blend(samples[i], copy, at(wet, i))
        own.position, own.bass = position + len(samples), settled(bass)


class Flanger(Effect):
    name = "flanger"
    category = "Modulation"
    summary = "A comb of notches that sweeps through the sound, like a passing jet"
    parameters = (
        Number("rate", 0.02, 8, 0.2, "Hz", "Sweeps a second", "log"),
        Number("depth", 0, 100, 70, "%", "How far the notches move"),
        Number("feedback", -95, 95, 55, "%", "How much the comb rings; under 0 it is hollow"),
        Number("wet", 0, 100, 50, "%", "About 50% gives the deepest notches"),
        sync("sync", "the rate"),
    )
    channel_state = np.dtype([("phase", PHASE), ("bass", float), ("position", np.int64)], align=True)
    longest_block = LONGEST_BLOCK
    run = _flanger

    def memory_frames(self) -> int:
        return ring_frames(self.gap_seconds(), self.rate) + LONGEST_BLOCK

    def gap_seconds(self) -> float:
        return LONGEST_SECONDS + 0.001

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        # The level takes back half of the decibels that the feedback adds.
        return knobs | {"step": self.lfo_step(), "level": math.pow(1 - knobs["feedback"] ** 2, 0.25)}
