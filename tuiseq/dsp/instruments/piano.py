import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import pitch_to_hz
from tuiseq.dsp.blocks.envelope import attack, release
from tuiseq.dsp.jit.kernel import Record
from tuiseq.dsp.struck import Burst, Struck

STRIKE_POINT = 0.122  # of the string's length: partials with a node there are weak
PARTIALS, AFTERSOUND_PARTIALS = 80, 24
QUICK_PARTIALS = 8  # the lowest ones, whose first decay is twice as quick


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
        n = np.arange(1, PARTIALS + 1)
        stiffness = 3e-4 * 2 ** (max(pitch - 60, -14) / 10)
        hz = pitch_to_hz(pitch) * n * np.sqrt((1 + stiffness * n**2) / (1 + stiffness))
        hammer_hz = 2900 * 2 ** ((self.number("brightness") - 50) / 36 + (pitch - 60) / 55)
        slope = min(max(0.68 + (pitch - 36) / 75, 0.6), 1.6)
        soundboard = hz / np.hypot(hz, 90) * (1 + 0.3 * np.sin(hz / 47) * (n > 2))
        levels = (0.3 + abs(np.sin(np.pi * n * STRIKE_POINT))) / n**slope / (1 + (hz / hammer_hz) ** 2) * soundboard
        levels *= 0.87 * 2 ** (max(pitch - 66, 0) / 80 + min(pitch - 50, 0) / 70) / np.linalg.norm(levels)
        ring = 13 * 2 ** (-(pitch - 48) / 22) * self.number("decay") / 100
        seconds = 1 / (1 / ring + 0.002 * n + (hz / 7500) ** 2)
        levels *= np.where(n % 3, 1, -1)  # partials that all start in step would make a spike
        # The strings of a note fall out of step: a quick first decay, then a slow one that beats gently.
        low = slice(AFTERSOUND_PARTIALS)
        prompt = np.where(n <= QUICK_PARTIALS, 0.3, 0.6)
        velocity_powers = 0.65 * np.log2(1 + (hz - hz[0]) / 500).clip(max=4.5)
        # The soundboard radiates each partial, and each of the two decays, to a different side.
        wide, later = (np.sign(np.cos(turn * (n - 1))) * (-1) ** pitch for turn in (2.4, 1.9))
        self.set_partials(
            state,
            np.concatenate([hz, hz[low] * (1 + 0.0005 * np.sin(1.7 * n[low]))]),
            np.concatenate([0.68 * levels, 0.32 * levels[low]]),
            np.concatenate([seconds * prompt, seconds[low] * 1.3]),
            np.concatenate([velocity_powers, velocity_powers[low]]),
            np.concatenate([0.55 * wide, -0.9 * later[low]]),
        )
        knock = Burst(1.5, 0.09, 0.35 * hammer_hz, 0.6, top=1.6 * hammer_hz, darkening=25)
        board = Burst(0.42, 0.55, 420, 0.5, top=hammer_hz, darkening=6, wide=True)
        self.set_bursts(state, [knock, Burst(3.0, 0.16, 130, 1.1, top=500), board])
        state["pan"], state["variation"] = min(max((pitch - 62) / 110, -0.3), 0.3), 0.1
