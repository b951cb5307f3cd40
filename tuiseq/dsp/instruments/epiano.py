import numpy as np

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import pitch_to_hz
from tuiseq.dsp.blocks.envelope import attack, release
from tuiseq.dsp.jit.kernel import Record
from tuiseq.dsp.struck import Burst, Struck

HARMONICS = 44
TINE = np.array([7.03, 20.2])  # the tine's own overtones, as multiples of its pitch


class Epiano(Struck):
    name = "epiano"
    category = "Keys"
    summary = "An electric piano: a round tine with a bell in its attack, which barks when it is struck hard"
    parameters = (
        Number("bark", 0, 100, 50, "%", "How close the pickup is to the tine"),
        Number("bell", 0, 100, 40, "%", "The ping at the start of a note"),
        Number("decay", 20, 200, 100, "%", "How long the tines ring"),
        attack(1),
        release(110),
    )
    trim = 0.137

    def onset(self, state: Record, pitch: float) -> None:
        """Model the pickup, whose nth harmonic grows with the nth power of the tine's swing. Low tines swing most."""
        n, hz = np.arange(1, HARMONICS + 1), pitch_to_hz(pitch)
        swing = min((0.34 + 0.005 * self.number("bark")) * 2 ** ((52 - pitch) / 50), 0.7)
        levels = swing ** (n - 1) * np.where(n % 4 < 2, 1, -1) * np.where(n == 2, 1.3, 1)
        ring = min(11 * 2 ** ((48 - pitch) / 26), 16) * self.number("decay") / 100
        bell = self.number("bell") / 100 * np.array([0.3, 0.07]) * min(2 ** ((pitch - 60) / 30), 1)
        self.set_partials(
            state,
            hz * np.concatenate([n, TINE]),
            np.concatenate([levels / np.linalg.norm(levels), bell]),
            np.concatenate([ring / n**0.75, [ring / 9, ring / 40]]),
            np.concatenate([(n - 1.0) * 0.85, [0.5, 1.2]]),
        )
        self.set_bursts(state, [Burst(1.1, 0.045, 240, 0.8, top=1800)])
        state["pan"], state["variation"] = min(max((pitch - 60) / 120, -0.25), 0.25), 0.06
