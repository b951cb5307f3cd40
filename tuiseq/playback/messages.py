"""What the two processes say to each other."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from tuiseq.dsp.kernel import Audio
from tuiseq.engine.loop import Loop
from tuiseq.engine.sequencer import Position
from tuiseq.engine.settings import Mix


@dataclass(frozen=True)
class DeviceOptions:
    output: str | None = None  # a name, or a part of one; None is the system's default
    block: int = 256


@dataclass(frozen=True)
class Start:
    """The first command: the whole set, and where to play it from."""

    mix: Mix
    loops: dict[str, Loop]
    playing: bool = True
    once: bool = False
    beat: float = 0


@dataclass(frozen=True)
class Load:
    name: str
    loop: Loop | None


@dataclass(frozen=True)
class Transport:
    action: Literal["play", "pause", "rewind", "previous bar", "next bar", "panic"]


Command: TypeAlias = Start | Load | Mix | Transport


@dataclass(frozen=True)
class Opened:
    """The output that the audio process found."""

    name: str
    rate: int
    advice: str = ""  # why there is no sound, and how to get some


@dataclass(frozen=True)
class Refused:
    message: str


@dataclass(frozen=True)
class Compiling:
    done: int
    total: int


@dataclass(frozen=True)
class Status:
    playing: bool = False
    finished: bool = False  # a single pass is over, tails and all
    heard_at: float = 0  # the `time.monotonic()` at which these positions reach the ear
    lead: Position | None = None
    positions: dict[str, Position] = field(default_factory=dict)
    landing_in: dict[str, float] = field(default_factory=dict)  # seconds, for each file with a change that waits
    peaks: dict[str, float] = field(default_factory=dict)
    input_peak: float = 0
    output_peak: float = 0
    limiting: float = 0
    load: float = 0  # the share of its time that the callback used
    dropouts: int = 0
    audio: Audio = field(
        default_factory=lambda: np.zeros((2, 0), np.float32)
    )  # all that was played since the last status


Event: TypeAlias = Opened | Refused | Compiling | Status
