from typing import NamedTuple

import numpy as np

from tuiseq.catalog.parameters import Choice, Number
from tuiseq.dsp.blocks.curves import pitch_to_hz
from tuiseq.dsp.blocks.envelope import attack, release
from tuiseq.dsp.jit.kernel import Record
from tuiseq.dsp.struck import Burst, Struck

PARTIALS, CROSSWISE_PARTIALS = 72, 8
LOWEST_STRING = 40  # below it, the strings are a bass guitar's


class Strings(NamedTuple):
    pick_hz: float  # above this the pick leaves little
    loss_hz: float  # a partial here rings for a second
    stiffness: float
    body: tuple[tuple[float, float, float], ...]  # Hz, q, level


STRINGS = {
    "steel": Strings(4200, 5200, 2.2e-5, ((102, 5, 0.7), (205, 5, 1.0), (410, 4, 0.6), (2600, 1, 1.0))),
    "nylon": Strings(2000, 3000, 0.8e-5, ((98, 5, 0.9), (195, 4, 1.3), (430, 3, 0.9))),
    "electric": Strings(3000, 6500, 1.5e-5, ((900, 0.8, 0.7), (2900, 2, 1.8))),
}


class Guitar(Struck):
    name = "guitar"
    category = "Acoustic"
    summary = "A plucked string, which rings longer when it is low. Under E2 it becomes a bass guitar"
    parameters = (
        Choice("strings", tuple(STRINGS), "steel", "And the body or the pickup that goes with them"),
        Number("brightness", 0, 100, 50, "%", "From a thumb over the hole to a pick at the bridge"),
        Number("decay", 3, 200, 100, "%", "How long the strings ring; about 10 is a palm mute", "log"),
        attack(0.8),
        release(130),
    )
    trim = 0.165

    def onset(self, state: Record, pitch: float) -> None:
        strings, brightness = STRINGS[str(self.values["strings"])], self.number("brightness") / 100
        n, bass = np.arange(1, PARTIALS + 1), 2 ** (min(pitch - LOWEST_STRING, 0) / 9)
        hz = pitch_to_hz(pitch) * n * np.sqrt((1 + strings.stiffness * n**2) / (1 + strings.stiffness))
        pick_hz = max(strings.pick_hz * 2 ** (3 * brightness - 1.5) * bass, hz[0])
        body = 1 + sum(level / (1 + (q * (hz / centre - centre / hz)) ** 2) for centre, q, level in strings.body)
        levels = np.sin(np.pi * n * (0.26 - 0.17 * brightness)) / n**1.1 * body / (1 + (hz / pick_hz) ** 2)
        levels *= np.where(n % 3, 1, -1) * 2 ** (max(pitch - 60, 0) / 70) / np.linalg.norm(levels)
        ring, loss_hz = min(10 * 2 ** ((LOWEST_STRING - pitch) / 24), 13), strings.loss_hz * bass**0.6
        seconds = self.number("decay") / 100 / (1 / ring + 0.35 * hz / loss_hz + 0.65 * (hz / loss_hz) ** 2)
        # A string vibrates in two planes. The one towards the soundboard dies sooner than the crosswise one.
        low, velocity_powers = slice(CROSSWISE_PARTIALS), 0.45 * np.log2(n).clip(max=4.5)
        self.set_partials(
            state,
            np.concatenate([hz, hz[low] * 1.0006]),
            np.concatenate([levels * np.where(n <= CROSSWISE_PARTIALS, 0.65, 1), 0.35 * levels[low]]),
            np.concatenate([seconds * np.where(n <= CROSSWISE_PARTIALS, 0.6, 1), 1.3 * seconds[low]]),
            np.concatenate([velocity_powers, velocity_powers[low]]),
            np.concatenate([0.3 * np.sin(2.4 * (n - 1)) * bass, np.zeros(CROSSWISE_PARTIALS)]),
        )
        pick, thump = Burst(0.45, 0.025, 0.7 * pick_hz, 0.8, top=2 * pick_hz), Burst(2.2, 0.14, 150, 2, top=600)
        self.set_bursts(state, [pick, thump])
        state["variation"] = 0.15
