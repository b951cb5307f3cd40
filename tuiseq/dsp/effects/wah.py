import math

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.curves import blend, flushed, greater, sine
from tuiseq.dsp.blocks.filters import filtered, settled, tune
from tuiseq.dsp.blocks.phase import PHASE, advance
from tuiseq.dsp.blocks.tempo_sync import sync
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel
from tuiseq.dsp.knobs import at

OPENING_SECONDS, CLOSING_SECONDS = 0.008, 0.12


@kernel
def _wah(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A state-variable band-pass, swept by a sine or by an envelope follower."""
    k, left, right, step = knobs[0], audio[0], audio[1], knobs[0].step.target
    turns, count = advance(state[0].phase, step, len(left))
    left_band, left_low, right_band, right_low = state[0].band, state[0].low, state[1].band, state[1].low
    level, opening, closing = state[0].level, 1 / (OPENING_SECONDS * rate), 1 / (CLOSING_SECONDS * rate)
    for i in range(len(left)):
        size = greater(abs(left[i]), abs(right[i]))
        level = flushed(blend(level, size, opening if size > level else closing))
        pushed = level * at(k.sensitivity, i)
        pedal = blend(0.5 - 0.5 * sine(turns + step * (count + i) + 0.25), pushed / (1 + pushed), at(k.follows, i))
        tuning = tune(math.exp(blend(at(k.log_low, i), at(k.log_high, i), pedal)), at(k.q, i))
        a, b = filtered(left[i], tuning, left_band, left_low), filtered(right[i], tuning, right_band, right_low)
        left_band, left_low, right_band, right_low = a.band_state, a.low_state, b.band_state, b.low_state
        lift, wet = math.sqrt(at(k.q, i)), at(k.wet, i)
        left[i], right[i] = blend(left[i], lift * a.band, wet), blend(right[i], lift * b.band, wet)
    state[0].level, state[0].band, state[0].low = level, settled(left_band), settled(left_low)
    state[1].band, state[1].low = settled(right_band), settled(right_low)


class Wah(Effect):
    name = "wah"
    category = "Filter"
    summary = "A band-pass that sweeps by itself, or opens as the sound gets louder"
    parameters = (
        Choice("mode", ("sweep", "envelope"), "sweep", "What moves the pedal"),
        Number("low", 100, 2000, 350, "Hz", "Where the band is with the pedal up", "log"),
        Number("high", 400, 8000, 2200, "Hz", "Where it is with the pedal down", "log"),
        Number("q", 1, 15, 4, "", "How narrow the band is; a narrower one is lifted more", "log"),
        Number("rate", 0.1, 12, 2, "Hz", "Sweeps a second", "log"),
        Number("sensitivity", 0, 100, 50, "%", "How far the envelope pushes the pedal"),
        Number("wet", 0, 100, 100, "%", "The share of the band in the output"),
        sync("sync", "the rate"),
    )
    channel_state = np.dtype([("phase", PHASE), ("level", float), ("band", float), ("low", float)], align=True)
    run = _wah

    def controls(self) -> dict[str, float]:
        knobs = super().controls()
        return knobs | {
            "log_low": math.log(knobs["low"]),
            "log_high": math.log(knobs["high"]),
            "step": self.lfo_step(),
            "sensitivity": 30 * knobs["sensitivity"] ** 2,
            "follows": self.values["mode"] == "envelope",
        }
