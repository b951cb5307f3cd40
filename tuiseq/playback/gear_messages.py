"""The messages to and from the gear process. Times are by `time.perf_counter()`, which all the processes share."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

OWN_PORT = "tuiseq"  # the name of the virtual ports
PULSES = 24  # the pulses of a MIDI clock in one beat

Host: TypeAlias = tuple[str, int]
Side: TypeAlias = Literal["output", "input"]  # of a MIDI port, or of a sound device


@dataclass(frozen=True)
class GearOptions:
    midi_in: tuple[str, ...] = ()
    send_clock: tuple[str, ...] = ()
    sync: str | None = None  # midi or link
    osc: Host | None = None
    osc_out: Host | None = None
    imposes_tempo: bool = False  # whether joining a Link session sets that session's tempo

    @property
    def need_a_process(self) -> bool:
        return bool(self.midi_in or self.send_clock or self.sync or self.osc_out)


# From the interface


class GearEndpoint(NamedTuple):
    """Where the audio process finds the gear process."""

    address: str
    authkey: bytes
    options: GearOptions


class GearConfig(NamedTuple):
    ports: frozenset[str] = frozenset()  # the ports that `midi` tracks name
    names: tuple[tuple[str, str], ...] = ()  # each track's identity and its name, for OSC
    taken: frozenset[tuple[str, int, int | None]] = frozenset()  # learnt controllers, which play no note or pedal
    learning: bool = False  # while a controller is being learnt, nothing that comes in plays


class Setup(NamedTuple):
    """The first message that the gear process gets."""

    options: GearOptions
    authkey: bytes
    wanted: GearConfig
    bpm: float
    again: bool  # whether an earlier gear process died, and may have left notes hanging


class Tempo(NamedTuple):
    bpm: float


# To the interface


class GearStatus(NamedTuple):
    address: str = ""  # where the gear process listens for the audio process
    problems: tuple[str, ...] = ()
    outputs: tuple[tuple[str, str], ...] = ()  # the port that each name has found
    inputs: tuple[str, ...] = ()  # the input ports that are open
    offered: tuple[str, ...] = ()  # all the output ports that the system has
    bpm: float | None = None  # the tempo of the Link session or the MIDI clock
    tempos_received: int = 0  # the `Tempo` messages that have come so far
    peers: int = 0  # the peers of the Link session, or 1 while a MIDI clock is running


class ControllerEvent(NamedTuple):
    """A turn of a knob, or a hit on a pad."""

    kind: Literal["cc", "note"]
    number: int
    channel: int  # from 1
    value: int


# From the audio process, in lists


class TimedMidi(NamedTuple):
    at: float
    port: str
    message: bytes


class OscNote(NamedTuple):
    at: float
    track: str
    pitch: int
    velocity: int
    seconds: float


class OscBeat(NamedTuple):
    at: float
    bar: int  # both from 1
    beat: int


class Panic(NamedTuple):
    pass


class TransportRequest(NamedTuple):
    """Asks to start or stop together with the other gear."""

    playing: bool
    at: float  # the earliest time at which the change could be heard
    opening: bool = False  # whether it is the automatic start, which no keystroke asked for


class BarLength(NamedTuple):
    beats: float  # in a bar


# To the audio process


class KeyboardNote(NamedTuple):
    pitch: int
    velocity: int  # 0 is a note-off


class PassThrough(NamedTuple):
    """A pitch bend, which bends the selected track, or another message, which is only forwarded to other gear."""

    message: bytes


class SendAgain(NamedTuple):
    """Asks for the current values to be sent to a port that has just been opened."""

    port: str


class SyncBeat(NamedTuple):
    """The tempo of the other gear, and its beat at one time. Its bars start on multiples of our bar's length."""

    bpm: float
    beat: float
    at: float

    def beat_at(self, time: float) -> float:
        return self.beat + (time - self.at) * self.bpm / 60


class SyncStart(NamedTuple):
    beat: float | None  # the other gear's beat on which to start; None starts at once
    position: float | None = None  # our beat to start from; None is the top of the bar where we stopped


class SyncStop(NamedTuple):
    position: float | None = None  # the beat to move to after stopping


Outgoing: TypeAlias = TimedMidi | OscNote | OscBeat | Panic | TransportRequest | BarLength
Incoming: TypeAlias = KeyboardNote | PassThrough | SendAgain | SyncBeat | SyncStart | SyncStop
