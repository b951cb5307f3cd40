import math

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.rhythms import Rhythm
from tuiseq.dsp.blocks.curves import blend, flushed
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, fields, kernel
from tuiseq.dsp.knobs import at, held

OPENING_SECONDS = 0.0007


@kernel
def _gate(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A timed gate, whose gain is smoothed by two one-pole filters so that it opens and shuts without a click."""
    own, left, right, depth = state[0], audio[0], audio[1], held(knobs[0].depth, 0)
    opening, closing = 1 - math.exp(-1 / (OPENING_SECONDS * rate)), 1 - math.exp(-4 / knobs[0].release.target)
    open_for = own.frames * knobs[0].hold.target - own.age if own.in_time else math.inf
    shut, smooth = own.shut, own.smooth
    for i in range(len(left)):
        shut = flushed(shut * (1 - opening)) if i < open_for else blend(shut, 1.0, closing)
        smooth = flushed(blend(smooth, shut, opening))
        gain = 1 - smooth * at(depth, i)
        left[i] *= gain
        right[i] *= gain
    own.shut, own.smooth, own.age, own.has_run = shut, smooth, own.age + len(left), 1


class Gate(Effect):
    name = "gate"
    category = "Dynamics"
    summary = "Chops the sound on a pattern"
    parameters = (
        Rhythm("pattern", "It opens on each x", "x.xxx.xxx.xxx.x."),
        Number("hold", 5, 100, 60, "%", "For how much of each step it stays open"),
        Number("release", 2, 500, 30, "ms", "How long it takes to shut", "log"),
        Number("depth", 0, 100, 100, "%", "How far it shuts"),
    )
    # The gate stays open until its first hit, or it would silence a live input in a set without a score.
    channel_state = fields("shut", "smooth", whole=("age", "frames", "in_time", "has_run"))
    run = _gate

    def hit(self, age: int, frames: int) -> None:
        own = self.state[0]
        if not own["has_run"]:
            own["shut"] = own["smooth"] = 1
        if frames:
            own["age"], own["frames"] = age, frames
        own["in_time"] = 1
