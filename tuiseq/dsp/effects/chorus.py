import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import blend, sine
from tuiseq.dsp.blocks.delay_line import read, ring_frames, write
from tuiseq.dsp.blocks.phase import PHASE, advance
from tuiseq.dsp.blocks.tempo_sync import sync
from tuiseq.dsp.effect import LONGEST_BLOCK, Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, held

CENTRE_SECONDS, WIDEST_SWING_SECONDS = 0.012, 0.005


@kernel
def _chorus(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A delay line whose length a sine modulates, with the two sides a quarter of a cycle apart."""
    k, centre = knobs[0], CENTRE_SECONDS * rate
    swing, wet, step = held(k.swing, 0), held(k.wet, 0), k.step.target
    for side in range(2):
        samples, ring, position = audio[side], memory[side, :-LONGEST_BLOCK], state[side].position
        turns, count = advance(state[side].phase, step, len(samples))
        for i in range(len(samples)):
            write(ring, position + i, samples[i])
        distances = memory[side, -LONGEST_BLOCK:]
        for i in range(len(samples)):  # kept out of the next loop, which cannot be vectorized
            distances[i] = centre + at(swing, i) * sine(turns + step * (count + i) + 0.25 * side)
        for i in range(len(samples)):
            samples[i] = blend(samples[i], read(ring, position + i, distances[i]), at(wet, i))
        state[side].position += len(samples)


class Chorus(Effect):
    name = "chorus"
    category = "Modulation"
    summary = "A wavering copy, which makes one voice sound like several"
    parameters = (
        Number("rate", 0.1, 8, 0.8, "Hz", "How fast the copy wavers", "log"),
        Number("depth", 0, 100, 40, "%", "How far it wavers"),
        Number("wet", 0, 100, 45, "%", "The share of the copy in the output"),
        sync("sync", "the rate"),
    )
    channel_state = np.dtype([("phase", PHASE), ("position", np.int64)], align=True)
    longest_block = LONGEST_BLOCK
    run = _chorus

    def memory_frames(self) -> int:
        return ring_frames(self.gap_seconds() + LONGEST_BLOCK / self.rate, self.rate) + LONGEST_BLOCK

    def gap_seconds(self) -> float:
        return CENTRE_SECONDS + WIDEST_SWING_SECONDS

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        swing = knobs["depth"] * WIDEST_SWING_SECONDS * self.rate
        return {"swing": swing, "wet": knobs["wet"], "step": self.lfo_step()}
