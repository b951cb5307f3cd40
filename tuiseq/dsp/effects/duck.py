import math

from tuiseq.catalog.parameters import Label, Number
from tuiseq.dsp.blocks.curves import blend, ease, flushed
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import at, held

FALL_SECONDS = 0.0025  # quick enough to clear the kick's attack, and slow enough not to click a bass


@kernel
def _duck(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A triggered gain envelope. It recovers in the same time after every hit, so that it can be set to the tempo."""
    own, left, right, depth = state[0], audio[0], audio[1], held(knobs[0].depth, 0)
    to_go, dip = own.to_go, own.dip
    pace, falling = 1 / knobs[0].release.target, 1 - math.exp(-1 / (FALL_SECONDS * rate))
    for i in range(len(left)):
        dip, to_go = flushed(blend(dip, ease(to_go), falling)), max(to_go - pace, 0.0)
        gain = 1 - dip * at(depth, i)
        left[i] *= gain
        right[i] *= gain
    own.to_go, own.dip = to_go, dip


class Duck(Effect):
    name = "duck"
    category = "Dynamics"
    summary = "Dips on every kick of the set, or on each note of one track, and swells back"
    parameters = (
        Number("depth", 0, 100, 80, "%", "How far it dips"),
        Number("release", 20, 2000, 300, "ms", "How long it takes to come back", "log"),
        Label("source", "The track or the file to follow, even while that is muted; empty for the kicks", longest=240),
    )
    channel_state = fields("to_go", "dip")
    run = _duck

    def hit(self, age: int, frames: int) -> None:
        self.state["to_go"][0] = 1
