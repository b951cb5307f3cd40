"""What a drum is made of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tuiseq.dsp.struck import MAX_PARTIALS, Burst

Partials = tuple[tuple[float, float, float], ...]  # Hz, level, seconds


@dataclass(frozen=True)
class Drum:
    partials: Partials = ()
    bursts: tuple[Burst, ...] = ()
    bend: float = 0  # how far above its pitch a skin starts, as a share of that
    bend_seconds: float = 0.012
    pan: float = 0
    metal: float = 0  # above 0, the partials start in random phases and are spread this far in stereo

    @cached_property
    def seconds(self) -> float:
        flams = max((burst.flams * burst.flam for burst in self.bursts), default=0)
        return max([*(burst.seconds for burst in self.bursts), *(partial[2] for partial in self.partials)]) + flams

    @cached_property
    def rows(self) -> np.ndarray:
        return np.array(self.partials).reshape(-1, 3).T


def plate(lowest: float, highest: float, count: int, level: float, seconds: float, dulling: float = 0.45) -> Partials:
    """Return the inharmonic modes of a metal plate. Steps of the golden ratio scatter them, the same on every run."""
    places = ((n * n * 0.6180339887 + lowest / 997) % 1 for n in range(1, count + 1))
    return tuple(
        (lowest * (highest / lowest) ** place, (-1) ** n * level / count**0.5, seconds * (1 - dulling * place))
        for n, place in enumerate(places)
    )


def squares(pitches: tuple[float, ...], hz: float, q: float, level: float, seconds: float, steep: int = 2) -> Partials:
    """Return the strongest harmonics of some square waves, after a band-pass and a high-pass of order `steep`."""
    partials = [
        (f, 1 / n / (1 + (q * (f / hz - hz / f)) ** 2) ** 0.5 * min(f / hz, 1) ** steep)
        for pitch in pitches
        for n in range(1, int(17000 / pitch), 2)
        for f in [n * pitch]
    ]
    strongest = sorted(partials, key=lambda partial: -partial[1])[: 3 * MAX_PARTIALS // 4]
    scale = level / sum(size * size for _, size in strongest) ** 0.5
    return tuple((f, size * scale, seconds * min((hz / f) ** 0.5, 1.2)) for f, size in strongest)
