"""One program of a SoundFont, ready to play: which stretch of its samples each note sounds, and how."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from tuiseq.dsp.jit.kernel import Audio

GUARD = 4  # frames of silence around each sample, which the interpolation may read


class Generator(NamedTuple):
    number: int  # in the file
    low: float
    high: float
    default: float = 0


def _time(number: int, longest: float, shortest: float = -12000) -> Generator:
    return Generator(number, shortest, longest, -12000)


# In the format's own units: cents, centibels and thousandths. A time is in cents too, from one second.
GENERATORS = {
    "lfo_to_pitch": Generator(5, -12000, 12000),
    "vibrato_to_pitch": Generator(6, -12000, 12000),
    "shape_to_pitch": Generator(7, -12000, 12000),  # the shape is the modulation envelope
    "cutoff": Generator(8, 0, 20000, 13500),
    "resonance": Generator(9, 0, 960),
    "lfo_to_cutoff": Generator(10, -12000, 12000),
    "shape_to_cutoff": Generator(11, -12000, 12000),
    "lfo_to_level": Generator(13, -240, 240),
    "pan": Generator(17, -500, 500),
    "lfo_delay": _time(21, 5000),
    "lfo_rate": Generator(22, -16000, 4500),
    "vibrato_delay": _time(23, 5000),
    "vibrato_rate": Generator(24, -16000, 4500),
    "shape_delay": _time(25, 5000),
    "shape_attack": _time(26, 8000),
    "shape_hold": _time(27, 5000),
    "shape_decay": _time(28, 8000),
    "shape_sustain": Generator(29, 0, 1000),
    "shape_release": _time(30, 8000),
    "key_to_shape_hold": Generator(31, -1200, 1200),
    "key_to_shape_decay": Generator(32, -1200, 1200),
    "delay": _time(33, 5000),
    "attack": _time(34, 8000),
    "hold": _time(35, 5000),
    "decay": _time(36, 8000),
    "sustain": Generator(37, 0, 1000),
    "release": _time(38, 8000, -7200),
    "key_to_hold": Generator(39, -1200, 1200),
    "key_to_decay": Generator(40, -1200, 1200),
    "attenuation": Generator(48, -960, 1440),
    "coarse_tune": Generator(51, -120, 120),
    "fine_tune": Generator(52, -12000, 12000),
    "scale_tuning": Generator(56, 0, 1200, 100),
}
NO_LOOP, LOOPS, LOOPS_WHILE_HELD = 0, 1, 3


class Placing(NamedTuple):
    """Where a zone's sample and its loop lie among the program's frames, and how it is tuned. Ends are exclusive."""

    first: int
    last: int
    loop_first: int
    loop_last: int
    mode: int
    rate: int
    root: int  # in cents: the pitch at which it sounds as recorded
    key: int = -1  # unless negative, the pitch to play instead of the note's own
    exclusive: int = 0  # a note cuts off the others of its class, as a closed hat does the open one


class Modulator(NamedTuple):
    """Adds to a generator according to a note's pitch or velocity. The sources are coded as in the file."""

    source: int
    second_source: int
    target: int  # the generator's place among `GENERATORS`
    amount: float


class Zone(NamedTuple):
    keys: range
    velocities: range
    placing: Placing
    values: bytes  # a 64-bit float for each of `GENERATORS`. As bytes they cross to the audio process at no cost
    modulators: tuple[Modulator, ...] = ()
    velocity: int = -1  # unless negative, the velocity to use instead of the note's own


class _HasAudio(Protocol):
    @property
    def audio(self) -> Audio: ...


@dataclass(frozen=True, eq=False)
class Program:
    zones: tuple[Zone, ...]
    samples: _HasAudio  # mono
    name: str = ""
    origin: object = None  # compares equal for as long as the bank's file is unchanged


class Selection(NamedTuple):
    """The values of the `gm` instrument that pick a program."""

    file: str
    bank: int
    program: int


def packed(values: dict[str, float]) -> bytes:
    return np.array([values.get(name, one.default) for name, one in GENERATORS.items()], np.float64).tobytes()


def source_value(source: int, pitch: int, velocity: int) -> float:
    """Return the value of a modulator's source for a note. Controllers count as standing where a reset leaves them."""
    index, is_falling, is_bipolar, curve = source & 0xFF, source >> 8 & 1, source >> 9 & 1, source >> 10
    if not index:
        return 1
    position = {2: velocity, 3: pitch}.get(index, _AT_REST.get(index, 0)) / 127
    position = 1 - position if is_falling else position
    if curve == 3:
        return 1 if position >= 0.5 else -is_bipolar
    position, sign = (abs(2 * position - 1), 1 if position >= 0.5 else -1) if is_bipolar else (position, 1)
    return sign * (_concave(position) if curve == 1 else 1 - _concave(1 - position) if curve == 2 else position)


# Controllers are numbered from 0x80. Volume and expression are at the top. The pitch wheel, balance, pan and the sound
# controllers, 70 to 79, are in the middle.
_AT_REST = {0x87: 127, 0x8B: 127} | dict.fromkeys((14, 0x88, 0x8A, *range(0x80 + 70, 0x80 + 80)), 63.5)


def _concave(position: float) -> float:
    return min(-40 / 96 * float(np.log10(max(1 - position, 1e-9))), 1)
