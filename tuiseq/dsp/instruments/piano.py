import numpy as np

from tuiseq.dsp.curves import pitch_to_hz
from tuiseq.dsp.envelope import attack, release
from tuiseq.dsp.kernel import Record
from tuiseq.dsp.parameters import Number
from tuiseq.dsp.struck import MAX_PARTIALS, Struck

AFTERSOUND_PARTIALS = 8
STRIKE_POINT = 0.122  # of the string's length: partials with a node there are weak


class Piano(Struck):
    name = "piano"
    category = "Keys"
    summary = "A piano: a hammer, stiff strings whose partials run sharp, and highs that die first"
    parameters = (
        Number("brightness", 0, 100, 50, "%", "How hard the hammers are"),
        Number("decay", 20, 200, 100, "%", "How long the strings ring"),
        attack(1),
        release(220),
    )
    trim = 0.163

    def onset(self, state: Record, pitch: float) -> None:
        n = np.arange(1, MAX_PARTIALS - AFTERSOUND_PARTIALS + 1)
        stiffness = 3e-4 * 2 ** (max(pitch - 60, -14) / 10)
        hz = pitch_to_hz(pitch) * n * np.sqrt((1 + stiffness * n**2) / (1 + stiffness))
        hammer_hz = 650 * 2 ** (self.number("brightness") / 40 + (pitch - 60) / 30)
        soundboard = hz / np.hypot(hz, 90)  # too small for the lowest fundamentals
        levels = np.sin(np.pi * n * STRIKE_POINT) / n**1.25 / (1 + (hz / hammer_hz) ** 2) * soundboard
        levels *= 2 ** (max(pitch - 66, 0) / 60) / np.linalg.norm(levels)
        levels *= np.where(n % 3, 1, -1)  # partials that all start in step would make a spike
        ring = 13 * 2 ** (-(pitch - 48) / 22) * self.number("decay") / 100
        seconds = 1 / (1 / ring + 0.012 * n + (hz / 4200) ** 2)
        # The strings of a note fall out of step: a quick first decay, then a slow one that beats gently.
        low = slice(AFTERSOUND_PARTIALS)
        prompt = np.where(n <= AFTERSOUND_PARTIALS, 0.3, 0.6)
        self.set_partials(
            state,
            np.r_[hz, hz[low] * (1 + 0.0005 * np.sin(1.7 * n[low]))],
            np.r_[0.68 * levels, 0.32 * levels[low]],
            np.r_[seconds * prompt, seconds[low] * 1.3],
        )
        self.set_noise(state, 1.6, 0.07, 260 + 0.25 * hammer_hz, 0.7)
        state["pan"] = np.clip((pitch - 62) / 110, -0.3, 0.3)
