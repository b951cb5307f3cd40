"""One file, made ready to play: flat arrays that cross to the audio process at almost no cost."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from tuiseq.dsp.catalog import Patch
from tuiseq.dsp.kernel import Records, fields
from tuiseq.engine.clips import Sound

# Times are beats from the top of the loop. `playback` is the index of what a clip plays, or else A_NOTE.
EVENT = fields("start", "end", "pitch", "gain", whole=("lane", "playback"))
A_NOTE = -1
SHORTEST_SECONDS = Fraction(1, 50)  # of a pass, so that no tempo can make the sequencer spin


@dataclass(frozen=True)
class Lane:
    """One voice: the track that it plays on, and the instrument that the score asks for."""

    track: str
    instrument: Patch


@dataclass(frozen=True)
class Playback:
    """A sound, and how it ends."""

    sound: Sound
    cut: bool = False  # with its event, instead of playing out
    soft: bool = True  # with a short fade, if it is cut


@dataclass(frozen=True, eq=False, slots=True)
class Loop:
    bpm: Fraction
    bar: Fraction
    length: Fraction
    lanes: tuple[Lane, ...]
    events: Records  # in the order of their starts
    revision: int = 0
    playbacks: tuple[Playback, ...] = ()
    beats: Fraction = field(init=False)  # the length of a pass: whole bars

    def __post_init__(self) -> None:
        bars = math.ceil(max(self.length, SHORTEST_SECONDS * self.bpm / 60) / self.bar)
        object.__setattr__(self, "beats", bars * self.bar)
