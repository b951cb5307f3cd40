"""A piece of music, as every export takes it: lines of tones on one grid of beats."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tuiseq.catalog.general_midi import GM, KITS, MIDI_OUT, plays_drums
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.values import standing
from tuiseq.score import USUAL_VELOCITY, Key, Level, Repeat, Score, TempoChange
from tuiseq.wording import printable

# General MIDI, counted from 0.
_PROGRAMS = {"piano": 0, "organ": 16, "pluck": 27, "bass": 38, "violin": 40, "cello": 42, "flute": 73, "sine": 79}
_PROGRAMS |= {"triangle": 74, "square": 80, "saw": 81, "pad": 89, "shepard": 92, "risset": 95}
_PROGRAMS |= {"epiano": 4, "fm": 5, "mallet": 12, "guitar": 25, "acid": 39, "choir": 52, "synth": 87, "supersaw": 90}
_PROGRAMS |= {"noise": 122}
UNTOUCHED = Level(Fraction(0), 0, 0)  # a fader


class Tone(NamedTuple):
    start: Fraction
    end: Fraction
    pitch: int
    gain: float = 1
    degree: int | None = None  # of the C major scale, where the score spells the note
    velocity: int = USUAL_VELOCITY
    dynamic: str = ""


@dataclass(frozen=True)
class Line:
    name: str
    patch: Patch
    tones: list[Tone]
    levels: Values = field(default_factory=dict)  # its gain, pan and length, among others
    effects: tuple[Patch, ...] = ()  # those that its tones do not show
    track: str = ""  # the identity of the track that it comes from
    loose: bool = False  # its times were played or rounded, and paper needs them tidied
    is_beat: bool = False  # it is a sampler's, and its tones are drums
    fader: tuple[Level, ...] = (UNTOUCHED,)  # its gain and pan from each beat on. Paper has only `levels`

    @property
    def instrument(self) -> str:
        return self.patch.type

    @property
    def drums(self) -> bool:
        return self.is_beat or plays_drums(self.patch)

    @property
    def program(self) -> int:
        """For drums, the kit."""
        values = standing(self.patch.values)
        if self.instrument in (GM, MIDI_OUT):
            return max(int(values["program"]), 0)
        return KITS.get(str(values.get("kit")), 0) if self.drums else _PROGRAMS.get(self.instrument, 0)

    @property
    def bank(self) -> int:
        """MIDI tells drums by their channel instead."""
        return int(self.patch.values["bank"]) if self.instrument == GM and not self.drums else 0

    def delayed(self, beats: Fraction) -> "Line":
        tones = [tone._replace(start=tone.start + beats, end=tone.end + beats) for tone in self.tones]
        fader = tuple(level._replace(beat=level.beat and level.beat + beats) for level in self.fader)
        return replace(self, tones=tones, fader=fader)


@dataclass(frozen=True)
class Piece:
    title: str
    composer: str
    tempos: tuple[TempoChange, ...]  # the first is on beat 0
    meter: tuple[int, int]
    key: Key
    length: Fraction
    staves: list[list[Line]]
    pickup: Fraction = Fraction(0)  # the beats before the first bar line
    repeats: tuple[Repeat, ...] = ()
    keeps_bars: bool = False  # its changes of tempo are a conductor's, and not those between tunes
    left_out: tuple[str, ...] = ()  # of its sound: what no line tells

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])

    @property
    def pulse(self) -> Fraction:
        """What a conductor beats: in 6/8, a dotted quarter."""
        count, unit = self.meter[0], Fraction(4, self.meter[1])
        return 3 * unit if count % 3 == 0 and (count > 3 or unit < 1) else unit

    @property
    def lines(self) -> list[Line]:
        return [line for staff in self.staves for line in staff]

    def with_tones(self, change: Callable[[Tone], Tone]) -> "Piece":
        staves = [[replace(line, tones=[*map(change, line.tones)]) for line in staff] for staff in self.staves]
        return replace(self, staves=staves)

    def delayed(self, beats: Fraction) -> "Piece":
        """The same piece after a rest, which lengthens its pickup."""
        if not beats:
            return self
        tempos = tuple(TempoChange(beat and beat + beats, bpm) for beat, bpm in self.tempos)
        staves = [[line.delayed(beats) for line in staff] for staff in self.staves]
        repeats = tuple(repeat._replace(start=repeat.start + beats) for repeat in self.repeats)
        length, pickup = self.length + beats, (self.pickup + beats) % self.bar
        return replace(self, staves=staves, repeats=repeats, tempos=tempos, length=length, pickup=pickup)

    def steady(self, beat: Fraction) -> Fraction:
        """Where a beat falls if the opening tempo is kept throughout."""
        return self._clock.steady(beat)

    def steady_tone(self, tone: Tone) -> Tone:
        return tone._replace(start=self.steady(tone.start), end=self.steady(tone.end))

    @cached_property
    def _clock(self) -> Score:
        return Score("", "", self.tempos[0].bpm, self.length, (), tempo_changes=self.tempos[1:])


def as_title(text: str) -> str:
    """One line that XML can hold."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))[:200]


def tonic_of(key: Key) -> str:
    """As MIDI and ABC write a key: `Bb`, `F#m`."""
    sharps, place = divmod(key.fifths + 1 + 3 * key.minor, 7)
    return "FCGDAEB"[place] + ("#" * sharps or "b" * -sharps) + "m" * key.minor
