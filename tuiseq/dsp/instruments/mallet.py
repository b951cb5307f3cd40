from typing import NamedTuple

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.curves import pitch_to_hz
from tuiseq.dsp.blocks.envelope import attack, release
from tuiseq.dsp.jit.kernel import Record
from tuiseq.dsp.struck import Burst, Struck


class Kind(NamedTuple):
    seconds: float  # at middle C
    knock: float
    modes: tuple[tuple[float, float, float, float], ...]  # ratio, offset in Hz, level, share of `seconds`


# Bars are cut so that their overtones lie near 4 and 10 times their pitch. The vibraphone's fans give side bands, and
# a bell has a hum, a minor third, and pairs of modes that beat.
_VIBRAPHONE = (1, 0, 0.8, 1), (1, 4.6, 0.14, 1), (1, -4.6, 0.14, 1), (4, 0, 0.3, 0.3), (10.05, 0, 0.12, 0.07)
_BELL = (
    *((0.5, 0, 0.2, 1.5), (1, 0.2, 0.32, 1), (1, -0.2, 0.28, 0.9), (1.189, 0, 0.3, 0.65), (1.5, 0, 0.1, 0.5)),
    *((2, 0.7, 0.3, 0.7), (2, -0.7, 0.22, 0.6), (2.51, 0, 0.12, 0.4), (2.66, 0, 0.12, 0.35), (3.01, 0, 0.32, 0.45)),
    *((4.16, 0, 0.27, 0.3), (5.43, 0, 0.2, 0.2), (6.8, 0, 0.14, 0.14), (8.22, 0, 0.1, 0.1), (9.7, 0, 0.07, 0.07)),
)
KINDS = {
    "marimba": Kind(1.5, 1.5, ((1, 0, 1.45, 1), (3.99, 0, 0.5, 0.25), (9.85, 0, 0.2, 0.08), (17.9, 0, 0.05, 0.04))),
    "vibraphone": Kind(8, 0.5, _VIBRAPHONE),
    "bell": Kind(7, 0.4, _BELL),
}


class Mallet(Struck):
    name = "mallet"
    category = "Acoustic"
    summary = "A marimba, a vibraphone or a bell"
    parameters = (
        Choice("kind", tuple(KINDS), "marimba", "What is struck"),
        Number("hardness", 0, 100, 50, "%", "From wool to plastic"),
        Number("decay", 20, 200, 100, "%", "How long it rings"),
        attack(0.8),
        release(1600),
    )
    trim = 0.155

    def onset(self, state: Record, pitch: float) -> None:
        kind, hz, hardness = KINDS[str(self.values["kind"])], pitch_to_hz(pitch), self.number("hardness") / 50 - 1
        ratios, beside, levels, shares = np.array(kind.modes).T
        velocity_powers = 0.5 * np.log2(ratios).clip(0)
        levels = levels * 2 ** (velocity_powers * min(hardness - (pitch - 60) / 40, 1)) * 2 ** ((pitch - 60) / 130)
        ring = kind.seconds * 2 ** ((60 - max(pitch, 36)) / 26) * self.number("decay") / 100
        wide = 0.4 * np.sign(beside)
        self.set_partials(state, hz * ratios + beside, levels, ring * shares, velocity_powers, wide)
        knock_hz = min(500 + hz, 3000) * 2**hardness
        self.set_bursts(state, [Burst(kind.knock, 0.03, knock_hz, 0.8, top=3 * knock_hz)])
        state["pan"], state["variation"] = min(max((pitch - 66) / 70, -0.35), 0.35), 0.12
