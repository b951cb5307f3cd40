from typing import NamedTuple

import numpy as np

from tuiseq.dsp.envelope import attack, release
from tuiseq.dsp.kernel import Record
from tuiseq.dsp.parameters import Number
from tuiseq.dsp.struck import Struck

Partials = tuple[tuple[float, float, float], ...]  # Hz, level, seconds


class Drum(NamedTuple):
    partials: Partials
    noise: tuple[float, float, float, float]  # level, seconds, Hz, q
    highs: float = 0  # how much of the noise above its band is heard too
    bend: float = 0  # how far above its pitch a skin starts, as a share of that
    bend_seconds: float = 0.012
    flam_seconds: float = 0
    pan: float = 0

    @property
    def seconds(self) -> float:
        return max((self.noise[1], *(partial[2] for partial in self.partials))) + 3 * self.flam_seconds


def _tom(hz: float, pan: float) -> Drum:
    seconds = 0.75 * (100 / hz) ** 0.5
    skin = (hz, 0.85, seconds), (1.59 * hz, 0.25, seconds / 2), (2.14 * hz, 0.14, seconds / 3)
    return Drum(skin, (0.6, 0.06, 12 * hz, 0.7), bend=0.45, bend_seconds=0.03, pan=pan)


def _metal(lowest: float, highest: float, count: int, level: float, seconds: float) -> Partials:
    """A plate's modes have no pattern. Steps of the golden ratio scatter them, the same way on every run."""
    places = ((n * n * 0.6180339887 + lowest / 997) % 1 for n in range(1, count + 1))
    return tuple(
        (lowest * (highest / lowest) ** place, (-1) ** n * level / count**0.5, seconds * (1 - 0.45 * place))
        for n, place in enumerate(places)
    )


KIT = {
    35: Drum(((47, 1.25, 0.62), (94, 0.12, 0.12)), (0.35, 0.018, 1500, 0.7), bend=2.2, bend_seconds=0.016),
    36: Drum(((56, 1.25, 0.36), (131, 0.2, 0.07)), (0.6, 0.02, 3200, 0.7), bend=3.2, bend_seconds=0.01),
    37: Drum(((470, 0.45, 0.07), (1180, 0.25, 0.04), (1720, 0.35, 0.05)), (0.5, 0.025, 3000, 1), pan=-0.1),
    38: Drum(((186, 0.55, 0.2), (327, 0.3, 0.13)), (1.15, 0.29, 3300, 0.55), highs=0.25, bend=0.4),
    39: Drum((), (3.0, 0.26, 1350, 1.3), highs=0.08, flam_seconds=0.01, pan=0.1),
    40: Drum(((228, 0.5, 0.14), (452, 0.25, 0.09)), (0.85, 0.2, 5200, 0.6), highs=0.6, bend=0.9),
    41: _tom(76, 0.35),
    42: Drum(_metal(5200, 13000, 12, 0.14, 0.09), (0.52, 0.095, 9000, 0.9), highs=0.7, pan=-0.25),
    43: _tom(92, 0.25),
    44: Drum(_metal(3200, 9000, 12, 0.12, 0.11), (0.5, 0.1, 6200, 1.3), highs=0.25, pan=-0.25),
    45: _tom(110, 0.12),
    46: Drum(_metal(4600, 13000, 24, 0.14, 0.9), (0.33, 0.75, 8600, 0.9), highs=0.7, pan=-0.25),
    47: _tom(131, 0),
    48: _tom(156, -0.12),
    49: Drum(_metal(900, 11000, 48, 0.13, 2.6), (0.38, 2.1, 5600, 0.5), highs=0.5, pan=-0.3),
    50: _tom(186, -0.25),
    51: Drum(_metal(2600, 10500, 36, 0.14, 2.3), (0.1, 1.1, 8200, 0.8), highs=0.6, pan=0.3),
    52: Drum(_metal(600, 7000, 48, 0.15, 1.4), (0.5, 1.2, 3300, 0.8), highs=0.3, pan=0.35),
    53: Drum(_metal(1150, 6200, 8, 0.22, 1.7), (0.15, 0.1, 7000, 1), pan=0.3),
    54: Drum(_metal(5000, 10000, 10, 0.14, 0.3), (0.35, 0.2, 7600, 2), flam_seconds=0.006, pan=0.2),
    55: Drum(_metal(2000, 12000, 32, 0.12, 0.9), (0.35, 0.8, 7000, 0.6), highs=0.5, pan=-0.15),
    56: Drum(((562, 0.35, 0.3), (845, 0.3, 0.24), (1690, 0.1, 0.1), (2530, 0.08, 0.07)), (0.3, 0.015, 2500, 1)),
    57: Drum(_metal(750, 10000, 48, 0.13, 2.9), (0.4, 2.4, 4700, 0.5), highs=0.45, pan=0.3),
    70: Drum((), (0.75, 0.11, 6400, 1.6), highs=0.3, flam_seconds=0.003, pan=0.25),
}
ROUND = range(35, 58)
OPEN_HAT, CLOSING_HATS = 46, (42, 44)


def _key(pitch: float) -> int:
    """Outside the kit the drums go round again, so that any melody can be played on them."""
    return round(pitch) if round(pitch) in KIT else ROUND[(round(pitch) - ROUND.start) % len(ROUND)]


class Drums(Struck):
    name = "drums"
    category = "Drums"
    summary = "A kit on the General MIDI notes 35 to 57, and 70. A drum rings out however short its note"
    parameters = (
        Number("tune", -12, 12, 0, "", "Semitones, for the whole kit", "whole"),
        Number("decay", 20, 200, 100, "%", "How long the drums ring"),
        attack(0.5),
        release(20),
    )
    trim = 0.25

    def shape(self, pitch: float, frames: int) -> tuple[int, int]:
        ring = round(KIT[_key(pitch)].seconds * self.number("decay") / 100 * self.rate)
        return 0, ring + super().shape(pitch, frames)[1]

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0
    ) -> tuple[int, int]:
        if _key(pitch) in CLOSING_HATS:
            self.cut(frame, (self.notes["pitch"] == OPEN_HAT) & (self.notes["start"] < frame))
        begun = super().start(frame, frames, _key(pitch), gain, velocity, side)
        self.notes["release"][-1] = super().shape(pitch, frames)[1]  # only the very end of the ring is faded
        return begun

    def onset(self, state: Record, pitch: float) -> None:
        drum, tuning, length = KIT[_key(pitch)], 2 ** (self.number("tune") / 12), self.number("decay") / 100
        state["bend"], state["bend_frames"], state["pan"] = drum.bend, drum.bend_seconds * self.rate, drum.pan
        hz, levels, seconds = np.array(drum.partials).reshape(-1, 3).T
        self.set_partials(state, hz * tuning, levels, seconds * length)
        level, noise_seconds, noise_hz, q = drum.noise
        self.set_noise(state, level, noise_seconds * length, noise_hz * tuning, q)
        state["noise"]["highs"], state["noise"]["flam"] = drum.highs, drum.flam_seconds * self.rate
