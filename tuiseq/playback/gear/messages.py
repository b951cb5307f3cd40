"""What the gear process and the other two say to each other. Times are by `time.perf_counter()`, which all share."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

OWN_PORT = "tuiseq"  # the name of the virtual ports
PULSES = 24  # of a MIDI clock, in a beat

Host: TypeAlias = tuple[str, int]


@dataclass(frozen=True)
class GearOptions:
    midi_in: tuple[str, ...] = ()
    send_clock: tuple[str, ...] = ()
    sync: str | None = None  # midi or link
    osc: Host | None = None
    osc_out: Host | None = None
    insists: bool = False  # on its tempo, when it joins a Link session

    @property
    def need_a_process(self) -> bool:
        return bool(self.midi_in or self.send_clock or self.sync or self.osc_out)


# From the interface


class Meeting(NamedTuple):
    """Where the audio process finds the gear process."""

    address: str
    key: bytes
    options: GearOptions


class Wanted(NamedTuple):
    ports: frozenset[str] = frozenset()  # that `midi` tracks name
    names: tuple[tuple[str, str], ...] = ()  # of the tracks, by key
    taken: frozenset[tuple[str, int, int | None]] = frozenset()  # what is learnt, and so plays no note or pedal
    learning: bool = False  # nothing does


class Setup(NamedTuple):
    """The first message."""

    options: GearOptions
    key: bytes
    wanted: Wanted
    bpm: float
    again: bool  # an earlier process died, and may have left notes hanging


class Tempo(NamedTuple):
    bpm: float


# To the interface


class Report(NamedTuple):
    address: str = ""  # at which it waits for the audio process
    problems: tuple[str, ...] = ()
    outputs: tuple[tuple[str, str], ...] = ()  # the port that each name has found
    inputs: tuple[str, ...] = ()  # those that are open
    offered: tuple[str, ...] = ()  # all the outputs that there are
    bpm: float | None = None  # that it follows
    tempos_heard: int = 0
    peers: int = 0  # of Link; or 1 while a MIDI clock is coming


class Touch(NamedTuple):
    """Of a knob or a pad."""

    kind: Literal["cc", "note"]
    number: int
    channel: int  # from 1
    value: int


# From the audio process, in lists


class Midi(NamedTuple):
    at: float
    port: str
    message: bytes


class Note(NamedTuple):
    at: float
    track: str
    pitch: int
    velocity: int
    seconds: float


class Beat(NamedTuple):
    at: float
    bar: int  # both from 1
    beat: int


class Panic(NamedTuple):
    pass


class Wish(NamedTuple):
    """To start or stop together with the others."""

    playing: bool
    at: float  # the earliest that it could be heard
    opening: bool = False  # no key asked for it


class Metre(NamedTuple):
    beats: float  # in a bar


# To the audio process


class Key(NamedTuple):
    pitch: int
    velocity: int  # 0 lifts it


class Gesture(NamedTuple):
    """A wheel, a knob or the like, which only other gear can follow."""

    message: bytes


class SendAgain(NamedTuple):
    """A port has come, and knows nothing yet."""

    port: str


class Pace(NamedTuple):
    """The others' beat. Their bars start on the multiples of ours."""

    bpm: float
    beat: float
    at: float

    def beat_at(self, time: float) -> float:
        return self.beat + (time - self.at) * self.bpm / 60


class Begin(NamedTuple):
    beat: float | None  # of the others, on which to start; None is at once
    position: float | None = None  # the beat to start from; None is the top of the bar that it stopped in


class Halt(NamedTuple):
    position: float | None = None  # the beat to wait on


Outgoing: TypeAlias = Midi | Note | Beat | Panic | Wish | Metre
Incoming: TypeAlias = Key | Gesture | SendAgain | Pace | Begin | Halt
