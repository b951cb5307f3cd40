"""Scores, voices and notes. Time is counted in beats (quarter notes), as exact fractions."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from tuiseq.score.source import Span

AUDIO = "audio"  # stands for the instrument of a voice that has only clips
C_MAJOR = (0, 2, 4, 5, 7, 9, 11)


def pitch_name(pitch: int) -> str:
    names = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
    return f"{names[pitch % 12]}{pitch // 12 - 1}"


class Note(NamedTuple):
    """A tuple, because a score may hold a million of them."""

    start: Fraction
    duration: Fraction
    pitch: int  # a MIDI number
    span: Span
    gain: float = 1.0
    bounced: bool = False  # it sounds inside a clip, and is here for the display


@dataclass(frozen=True)
class AudioFile:
    path: Path
    seconds: Fraction
    stamp: object  # changes when the file does


@dataclass(frozen=True, eq=False)
class RawSamples:
    values: tuple[float, ...]
    rate: int = 44100


@dataclass(frozen=True, eq=False)
class Filtered:
    """A passage that is turned into samples, which a filter then changes."""

    passage: "Score"
    filter: Literal["reverse", "clip", "fade", "cut", "effect"]
    amounts: tuple[Fraction, ...] = ()  # the two levels of a clip; the two times, in beats, of a fade or a cut
    effect: str = ""  # as on the command line


Recording: TypeAlias = AudioFile | RawSamples | Filtered


class Clip(NamedTuple):
    """Audio that starts on the grid, and then keeps its own speed."""

    start: Fraction
    duration: Fraction
    recording: Recording
    span: Span
    gain: float = 1.0
    cut: bool = False  # it stops when its duration is over, not when its samples are


@dataclass(frozen=True)
class Voice:
    name: str
    instrument: str  # as on the command line: `organ`, or `organ:drawbars=888000000`
    notes: tuple[Note, ...]
    clips: tuple[Clip, ...] = ()
    samples: tuple[tuple[int, AudioFile], ...] = ()  # by pitch, if the instrument is a folder of them
    stand_in: bool = False  # the instrument plays for one whose name is unknown

    @property
    def synthesized(self) -> bool:
        return self.instrument != AUDIO and not self.samples


class Key(NamedTuple):
    fifths: int = 0  # sharps; negative for flats
    minor: bool = False

    def sharpening(self, degree: int) -> int:
        """What the signature does to a degree of the C major scale, counted from 0: -1, 0 or 1."""
        place = (2 * degree + 1) % 7  # in the order of sharps, which starts on F
        return (place < self.fifths) - (6 - place < -self.fifths)


class TempoChange(NamedTuple):
    beat: Fraction
    bpm: Fraction


@dataclass(frozen=True)
class Score:
    notation: str
    title: str
    bpm: Fraction
    length: Fraction  # with the rests at the end
    voices: tuple[Voice, ...]
    meter: tuple[int, int] = (4, 4)
    tempo_changes: tuple[TempoChange, ...] = ()
    composer: str = ""
    key: Key = Key()
    staves: tuple[tuple[int, ...], ...] = ()  # voices that share a staff, counted from 0
    pickup: Fraction = Fraction(0)  # the beats before the first written bar line, if they are no whole bar

    @property
    def has_audio(self) -> bool:
        return any(voice.clips or voice.samples for voice in self.voices)

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])

    @property
    def seconds(self) -> float:
        return float(self.steady(self.length) * 60 / self.bpm)

    def steady(self, beat: Fraction) -> Fraction:
        """Where a beat falls on a grid that keeps the opening tempo through all the tempo changes."""
        if not self.tempo_changes:
            return beat
        start, steady_start, scale = self._sections[bisect_right(self._sections, beat, key=lambda s: s[0]) - 1]
        return steady_start + (beat - start) * scale

    @cached_property
    def _sections(self) -> list[tuple[Fraction, Fraction, Fraction]]:
        sections = [(Fraction(0), Fraction(0), Fraction(1))]
        for change in self.tempo_changes:
            start, steady_start, scale = sections[-1]
            sections.append((change.beat, steady_start + (change.beat - start) * scale, self.bpm / change.bpm))
        return sections
