"""Effects that multiply the sound by a constant and a sine."""

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import sine
from tuiseq.dsp.blocks.phase import PHASE, advance
from tuiseq.dsp.blocks.tempo_sync import sync
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at, held, in_use


@kernel
def _multiply(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """Amplitude modulation: the gain is a constant plus a sine."""
    k, left, right = knobs[0], audio[0], audio[1]
    steady, depth, step, swings = held(k.steady, 0), held(k.depth, 0), k.step.target, in_use(k.depth)
    turns, count = advance(state[0], step, len(left))
    for i in range(len(left)):
        gain = at(steady, i) + (at(depth, i) * sine(turns + step * (count + i)) if swings else 0.0)
        left[i] *= gain
        right[i] *= gain


class _Amplitude(Effect):
    channel_state = PHASE
    run = _multiply


class Gain(_Amplitude):
    name = "gain"
    category = "Distortion"
    summary = "Makes the sound louder or softer"
    parameters = (Number("db", -60, 20, 0, "dB", "The change in level"),)

    def controls(self) -> dict[str, float]:
        return {"steady": super().controls()["db"], "depth": 0, "step": 0}


class Tremolo(_Amplitude):
    name = "tremolo"
    category = "Modulation"
    summary = "Makes the level swell and sink"
    parameters = (
        Number("rate", 0.1, 40, 5, "Hz", "Swells a second", "log"),
        Number("depth", 0, 100, 30, "%", "How far the level swings"),
        sync("sync", "the rate"),
    )

    def controls(self) -> dict[str, float]:
        return {"steady": 1, "depth": self.number("depth") / 100, "step": self.lfo_step()}


class Ringmod(_Amplitude):
    name = "ringmod"
    category = "Modulation"
    summary = "Multiplies the sound by a tone, which makes it metallic"
    parameters = (
        Number("frequency", 1, 5000, 440, "Hz", "The tone", "log"),
        Number("wet", 0, 100, 50, "%", "The share of the product in the output"),
    )

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        return {"steady": 1 - knobs["wet"], "depth": knobs["wet"], "step": knobs["frequency"]}
