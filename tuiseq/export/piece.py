"""A piece of music, as every export takes it: lines of tones on one grid of beats."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from tuiseq.catalog.general_midi import GM, KITS, MIDI_OUT, plays_drums
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.values import standing
from tuiseq.score import USUAL_VELOCITY, Key, Level, Repeat, Score, TempoChange
from tuiseq.score.marks import Marks
from tuiseq.theory.barring import Barring, pulse_of
from tuiseq.theory.chords import Chord
from tuiseq.theory.timing import Direction, Jump, KeyChange, Meter, Timing
from tuiseq.wording import printable

# The nearest General MIDI program to each built-in instrument, counted from 0.
_PROGRAMS = {"piano": 0, "organ": 16, "pluck": 27, "bass": 38, "violin": 40, "cello": 42, "flute": 73, "sine": 79}
_PROGRAMS |= {"triangle": 74, "square": 80, "saw": 81, "pad": 89, "shepard": 92, "risset": 95}
_PROGRAMS |= {"epiano": 4, "fm": 5, "mallet": 12, "guitar": 25, "acid": 39, "choir": 52, "synth": 87, "supersaw": 90}
_PROGRAMS |= {"noise": 122}
UNTOUCHED = Level(Fraction(0), 0, 0)  # a fader at 0 dB, panned to the centre


class Tone(NamedTuple):
    start: Fraction
    end: Fraction
    pitch: int
    gain: float = 1
    degree: int | None = None  # of the C major scale, where the score spells the note
    velocity: int = USUAL_VELOCITY
    dynamic: str = ""
    glide: float = 0  # ms in which it slides from the tone before
    marks: Marks = Marks()


class ChordSymbol(NamedTuple):
    beat: Fraction
    chord: Chord | None  # None ends the one before


class Bend(NamedTuple):
    """The semitones by which a line is bent from a beat on."""

    beat: Fraction
    semitones: float


@dataclass(frozen=True)
class Line:
    name: str
    patch: Patch
    tones: list[Tone]
    levels: Values = field(default_factory=dict)  # its gain, pan and length, among others
    effects: tuple[Patch, ...] = ()  # the effects that are not already applied to its tones
    track: str = ""  # the identity of the track that it comes from
    needs_quantizing: bool = False  # its times were played or rounded, so notation must quantize them
    is_beat: bool = False  # its tones are a sampler's drums
    fader: tuple[Level, ...] = (UNTOUCHED,)  # its gain and pan over time. Notation uses `levels` instead
    bends: tuple[Bend, ...] = ()  # its pitch over time, without its tones' glides. Notation has none
    is_bent: bool = False  # it has a `pitch`, a `glide` or a MIDI file's bends, in any scene
    keys: tuple[KeyChange, ...] = ()  # where its key is not the piece's opening one, or is that again
    fermatas: tuple[Fraction, ...] = ()  # the starts of its rests that have one

    @property
    def drums(self) -> bool:
        return self.is_beat or plays_drums(self.patch)

    @property
    def program(self) -> int:
        """The General MIDI program or, for drums, the kit."""
        values = standing(self.patch.values)
        if self.patch.type in (GM, MIDI_OUT):
            return max(int(values["program"]), 0)
        return KITS.get(str(values.get("kit")), 0) if self.drums else _PROGRAMS.get(self.patch.type, 0)

    @property
    def bank(self) -> int:
        """The General MIDI bank. It is 0 for drums, which MIDI recognises by their channel."""
        return int(self.patch.values["bank"]) if self.patch.type == GM and not self.drums else 0

    def delayed(self, beats: Fraction) -> "Line":
        tones = [tone._replace(start=tone.start + beats, end=tone.end + beats) for tone in self.tones]
        fader = tuple(level._replace(beat=level.beat and level.beat + beats) for level in self.fader)
        bends = tuple(bend._replace(beat=bend.beat and bend.beat + beats) for bend in self.bends)
        keys = tuple(KeyChange(beat and beat + beats, key) for beat, key in self.keys)
        fermatas = tuple(beat + beats for beat in self.fermatas)
        return replace(self, tones=tones, fader=fader, bends=bends, keys=keys, fermatas=fermatas)


class BusSound(NamedTuple):
    """A bus or the master, as a piece starts."""

    name: str
    levels: Values
    effects: tuple[Patch, ...]  # those of sound


@dataclass(frozen=True)
class Piece:
    title: str
    composer: str
    tempos: tuple[TempoChange, ...]  # as they are heard. The first is on beat 0
    barring: Barring
    key: Key  # the opening one
    length: Fraction
    staves: list[list[Line]]
    repeats: tuple[Repeat, ...] = ()
    keeps_bars: bool = False  # its tempo changes are expressive, so they must not move notes to other bars
    left_out: tuple[str, ...] = ()  # the parts of the set's sound that the lines cannot describe
    buses: tuple[BusSound, ...] = ()
    directions: tuple[Direction, ...] = ()  # all that is printed of the tempo. The first is a metronome mark on beat 0
    is_paced_as_printed: bool = False  # a score's own signs and fermatas make all of its `tempos`
    jump: Jump | None = None
    chords: tuple[ChordSymbol, ...] = ()  # the set's, wherever they change

    @property
    def meter(self) -> Meter:
        return self.barring.meter

    @property
    def pickup(self) -> Fraction:
        return self.barring.pickup

    @property
    def bar(self) -> Fraction:
        return self.barring.bar

    @property
    def pulse(self) -> Fraction:
        return pulse_of(self.meter)

    @property
    def lines(self) -> list[Line]:
        return [line for staff in self.staves for line in staff]

    @property
    def tones(self) -> Iterator[Tone]:
        return (tone for line in self.lines for tone in line.tones)

    @property
    def before_pickup(self) -> Fraction:
        """The beats that the pickup lacks of a whole bar, or 0 if there is no pickup."""
        return -self.pickup % self.bar

    @property
    def steady(self) -> Callable[[Fraction], Fraction]:
        """A function that tells where a beat falls on a grid that keeps the opening tempo."""
        return Score("", "", self.tempos[0].bpm, self.length, (), timing=Timing(self.tempos[1:])).steady

    def tempo_at(self, beat: Fraction) -> Fraction:
        return self.tempos[bisect_right(self.tempos, beat, key=lambda change: change.beat) - 1].bpm

    def with_lines(self, change: Callable[[Line], Line]) -> "Piece":
        return replace(self, staves=[[*map(change, staff)] for staff in self.staves])

    def with_tones(self, change: Callable[[Tone], Tone]) -> "Piece":
        return self.with_lines(lambda line: replace(line, tones=[*map(change, line.tones)]))

    def delayed(self, beats: Fraction) -> "Piece":
        """The same piece after a rest, which lengthens its pickup. That may become a whole bar."""
        if not beats:
            return self
        tempos = tuple(TempoChange(beat and beat + beats, bpm) for beat, bpm in self.tempos)
        repeats = tuple(repeat._replace(start=repeat.start + beats) for repeat in self.repeats)
        directions = tuple(one._replace(beat=one.beat and one.beat + beats) for one in self.directions)
        chords = tuple(ChordSymbol(beat + beats, chord) for beat, chord in self.chords)
        jump = self.jump and self.jump.delayed(beats)
        piece, barring = (
            self.with_lines(lambda line: line.delayed(beats)),
            self.barring.with_pickup(self.pickup + beats),
        )
        piece = replace(piece, repeats=repeats, tempos=tempos, directions=directions, chords=chords, jump=jump)
        return replace(piece, length=self.length + beats, barring=barring)

    def steadied(self) -> "Piece":
        """The piece at its opening tempo throughout, with its tones moved so that it sounds the same."""
        steady = self.steady
        piece = self.with_tones(lambda tone: tone._replace(start=steady(tone.start), end=steady(tone.end)))
        return replace(piece, tempos=self.tempos[:1], length=steady(self.length))


def warn_of_bends(lines: Iterable[Line], form: str, warnings: list[str]) -> None:
    """Names the lines that are bent, for a form of export that has only their notes."""
    if names := dict.fromkeys(line.name for line in lines if line.is_bent):
        warnings.append(f"{form} leaves out the pitch bends and glides of {', '.join(names)}")


def as_title(text: str) -> str:
    """A user's text as one line of at most 200 characters, which XML can hold."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))[:200]


def tonic_of(key: Key) -> str:
    """A key's name as MIDI and ABC write it: `Bb`, `F#m`."""
    sharps, place = divmod(key.fifths + 1 + 3 * key.minor, 7)
    return "FCGDAEB"[place] + ("#" * sharps or "b" * -sharps) + "m" * key.minor
