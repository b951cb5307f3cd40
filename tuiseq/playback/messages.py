"""What the interface and the audio process say to each other."""

import io
import math
import pickle
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Final, Literal, TypeAlias

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.clips import Stored
from tuiseq.engine.loop import Loop, Stretch
from tuiseq.engine.sequencer import Position
from tuiseq.playback.gear_messages import GearEndpoint, Side
from tuiseq.settings.channels import Mix, MixChange
from tuiseq.settings.routing import Switches
from tuiseq.settings.song import NO_SCENE, SongPosition

NO_AUDIO: Audio = np.zeros((2, 0), np.float32)
LONGEST_GUESS_SECONDS = 0.25  # the furthest that a position is extrapolated when no newer status comes
SPLIT: Final = "split"  # the master on the left, and the cue on the right
CueChannels: TypeAlias = tuple[int, int] | Literal["split"]  # counted from 1


class DeviceError(Exception):
    """A device cannot be used. The message says what is wrong, and what to do."""


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    inputs: int
    outputs: int
    rate: int
    latency: float
    default: bool
    api: str  # the host API, such as ALSA, MME or Windows WASAPI
    api_default: bool

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.api})"


@dataclass(frozen=True)
class DeviceOptions:
    output: str | None = None  # a name, or a part of one; None is the system's default
    block: int | None = None  # frames; None chooses a size that suits the buffer
    input: str | None = None
    required: bool = True  # whether a named device that is missing is an error, or something to wait for
    fallback_rate: int = 48000  # the sample rate to use where there is no device to ask
    latency: float | None = None  # seconds of buffer. None lets it grow after dropouts
    keyboard: bool = False  # whether someone may play notes by hand
    grown_to: float = 0  # the seconds to which the buffer has grown after dropouts
    cue: CueChannels | None = None

    @property
    def block_frames(self) -> int:
        if self.latency and not self.block:
            return next((frames for frames in (256, 128, 64) if 3 * frames <= self.latency * 48000), 32)
        return self.block or (128 if self._is_played_through else 256)

    def buffer_seconds(self, rate: int) -> float:
        """Returns a buffer that rides out a busy moment, or a far shorter one if someone plays through it live."""
        return self.latency or max((3 if self._is_played_through else 8) * self.block_frames / rate, self.grown_to)

    @property
    def _is_played_through(self) -> bool:
        return bool(self.input or self.keyboard)


@dataclass(frozen=True)
class Opened:
    """The output that the audio process found."""

    name: str
    rate: int
    missing: dict[Side, str] = field(default_factory=dict)  # for each missing device: why, and what to do
    stays: bool = False  # it was taken as the system's default, and will not move if that changes
    latency: float = 0  # seconds
    why_no_cue: str = ""  # if one was asked for, and this output cannot have it

    @property
    def advice(self) -> list[str]:
        return [f"No {'sound' if side == 'output' else side}: {why}" for side, why in self.missing.items()]


@dataclass(frozen=True)
class Grown:
    """After dropouts, the same output has been opened again with a longer buffer."""

    asked: float  # seconds
    latency: float


@dataclass(frozen=True)
class Refused:
    message: str


@dataclass(frozen=True)
class Lost:
    """The last event of an audio process whose device has gone."""

    side: Side


@dataclass(frozen=True)
class Restarting:
    """The supervisor's own event: the audio process has ended, and another is starting."""

    why: str  # empty if it was planned


@dataclass(frozen=True)
class Compiling:
    done: int
    total: int


@dataclass(frozen=True)
class Ready:
    """The kernels are loaded, and only the device is left to start."""


@dataclass(eq=False)  # not frozen, which would take the callback three times as long
class Status:
    playing: bool = False
    input_is_shut: bool = False  # by a panic, until the music plays again
    finished: bool = False  # a single pass is over, tails and all
    made_at: float = 0  # by `time.monotonic()`, which the processes share
    latency: float = 0  # seconds from then until these positions reach the ear
    since_jump: float = 0  # seconds of music since the start, or since the last jump
    lead: Position | None = None
    positions: dict[str, Position] = field(default_factory=dict)
    landing_in: dict[str, float] = field(default_factory=dict)  # seconds, for each file with a change that waits
    place: SongPosition | None = None  # None until the audio process has sent a status
    waiting: SongPosition | None = None
    coming: SongPosition | None = None  # the next scene, also if it is the song's
    coming_in: float = 0  # seconds
    tempo: float | None = None  # that the set asks for at this moment, even if other gear has another
    switching: dict[str, Switches] = field(default_factory=dict)  # the old switches, where a mute or solo waits
    brought_in: frozenset[str] = frozenset()
    scene_lands_in: float | None = None  # seconds, for a scene or a switch that waits
    starts_in: float | None = None  # seconds until other gear's bar line or the end of a count-in, if `playing` waits
    entries: int = 0  # times that a scene has started
    peaks: dict[str, float] = field(default_factory=dict)
    cue_peak: float = 0
    input_peak: float = 0
    output_peak: float = 0
    limiting: float = 0
    loudness: float = -math.inf  # short-term, in LUFS
    load: float = 0  # the share of its time that the callback used
    shedding: bool = False  # notes are being dropped, to keep up
    dropouts: int = 0
    blocks: Sequence[Audio] = ()  # all that was played since the last status

    @property
    def audio(self) -> Audio:
        return np.hstack([NO_AUDIO, *self.blocks])

    @property
    def heard_at(self) -> float:
        return self.made_at + self.latency

    def beat_heard(self, position: Position) -> float:
        """Returns the beat that is heard now, counted over all passes. It never reaches back before a jump."""
        elapsed = min(max(time.monotonic() - self.heard_at, -self.since_jump), LONGEST_GUESS_SECONDS)
        elapsed *= self.playing and self.starts_in is None
        return round(position.whole_beat + elapsed * position.bpm / 60, 6)


Event: TypeAlias = Opened | Grown | Refused | Lost | Restarting | Compiling | Ready | Status


@dataclass(frozen=True)
class Start:
    """The first command: the whole set."""

    mix: Mix
    loops: dict[str, Loop]
    once: bool = False
    after: Status = field(default_factory=Status)  # the last status of the previous audio process, if any
    endpoint: GearEndpoint | None = None
    selected: str | None = None  # as in `Select`
    has_cue: bool = False


@dataclass(frozen=True)
class Load:
    name: str
    loop: Loop | None


@dataclass(frozen=True)
class Supply:
    """Gives the engine one more stretch of a loop."""

    revision: int
    number: int
    stretch: Stretch
    wanted: frozenset[int] | None  # the other stretches to keep; None keeps all
    variant: str = NO_SCENE


@dataclass(frozen=True)
class Launch:
    """Starts a scene on the boundary. A `place` of None cancels the scene that is waiting."""

    place: SongPosition | None
    restarts: bool = True  # if False, the scene takes over at once, from the current bar
    mix: MixChange | None = None  # a change of the settings that goes with it
    brought_in: frozenset[str] | None = None  # the tracks that are brought in from now on; None leaves them

    def predicted(self, status: Status) -> Status:
        """Returns the status that this will lead to, since the next keystroke may come before the real one."""
        if self.restarts:
            return replace(status, waiting=self.place)
        brought_in = status.brought_in if self.brought_in is None else self.brought_in
        return replace(status, place=self.place, waiting=None, brought_in=brought_in)


@dataclass(frozen=True)
class Switch:
    """Mutes, solos or brings in a track."""

    track: str
    waits: bool  # whether it waits for the boundary
    brings_in: bool | None = None  # True plays a resting track until the next scene, and False ends that
    mix: MixChange | None = None

    def predicted(self, status: Status) -> Status:
        if self.brings_in is None:
            return status
        brought_in = status.brought_in | {self.track} if self.brings_in else status.brought_in - {self.track}
        return replace(status, brought_in=brought_in)


@dataclass(frozen=True)
class GoTo:
    bar: int  # counted from 0 as they are played, and in the song if there is one. A pickup is in bar -1


@dataclass(frozen=True)
class Transport:
    action: Literal["play", "pause", "rewind", "previous bar", "next bar", "panic"]


@dataclass(frozen=True)
class Preview:
    """Plays something beside the set, in place of the previous preview. With no loops, it only stops that."""

    mix: Mix = field(default_factory=Mix)
    loops: dict[str, Loop] = field(default_factory=dict)


@dataclass(frozen=True)
class Select:
    track: str  # the track that a MIDI keyboard plays


Command: TypeAlias = (
    Start | Load | Supply | MixChange | Launch | Switch | GoTo | Transport | Preview | Select | GearEndpoint
)


class _Pickler(pickle.Pickler):
    def persistent_id(self, thing: object) -> object:
        """Sends audio that lies in a temporary file as that file's name."""
        return (thing.path, len(thing.audio)) if isinstance(thing, Stored) and thing.path else None


def pickled(command: Command | DeviceOptions) -> bytes:
    """Pickles a command. Other threads run meanwhile, so nothing in it may change, not even a `cached_property`."""
    _Pickler(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(command)
    return stream.getvalue()
