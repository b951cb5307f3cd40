"""Notes, and the samples that they may name. Time is counted in beats (quarter notes), as exact fractions."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from tuiseq.score.marks import Marks
from tuiseq.score.source import Span
from tuiseq.theory.keys import Key

T = TypeVar("T", bound=tuple[object, ...])

USUAL_VELOCITY, ACCENT_VELOCITY = 100, 127
DYNAMICS = {"pp": 40, "p": 55, "mp": 70, "mf": 85, "f": 100, "ff": 120}
AS_RECORDED, MOST_SLICES = 60, 64  # the pitch that stands for a sample's own, and how many a sampler can cut
LONGEST_NOTE = 100_000  # beats, of one that is worked out and not written


def maker_of(kind: type[T]) -> Callable[[tuple[object, ...]], T]:
    """Makes a named tuple from all of its fields, in a third of the time that its own constructor takes."""
    return partial(tuple.__new__, kind)


def pitch_name(pitch: int) -> str:
    names = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
    return f"{names[pitch % 12]}{pitch // 12 - 1}"


def in_range(pitch: int) -> int:
    """The pitch in the nearest octave that MIDI has."""
    return pitch % 12 if pitch < 0 else 127 - (127 - pitch) % 12 if pitch > 127 else pitch


def velocity_of(dynamic: str) -> int:
    return ACCENT_VELOCITY if dynamic.endswith(">") else DYNAMICS.get(dynamic, USUAL_VELOCITY)


class SamplerMarks(NamedTuple):
    """What an audio file tells a sampler, in WAV's `smpl` chunk or AIFF's `INST`."""

    root: float | None = None  # the pitch that it was recorded at
    loop: range | None = None  # the frames of its sustain loop
    alternates: bool = False  # that loop goes back and forth


@dataclass(frozen=True)
class AudioFile:
    path: Path
    seconds: Fraction
    stamp: object  # changes when the file does
    rate: int
    marks: SamplerMarks


class Sample(NamedTuple):
    """What a word means to the sampler, unless it is a note."""

    file: AudioFile | None  # None is the sampler's own
    root: int  # the pitch that stands for it
    number: int | None = None  # if the word is one, which picks a slice
    is_drum: bool = False  # its name is a drum's, and `root` is that drum's General MIDI note
    word: str = ""  # under which it has controls of its own, as in `hit gain`


def slice_of(number: int) -> Sample:
    """What a number plays on a sampler with slices. Each slice has a pitch, so that the roll tells them apart."""
    return Sample(None, AS_RECORDED + number % MOST_SLICES, number)


class Relative(NamedTuple):
    """A word whose pitches depend on the key, the chord or the voice's lines: a number, a chord or `x`."""

    number: int | None
    chord: str
    key: Key  # the score's
    semitones: int  # by which a sharp, a flat or the score around it moves it
    register: int  # octaves by which its instrument does
    drums: bool


class Tuned(NamedTuple):
    """How a note got its pitch from a relative word, so that it can be tuned again if an effect moves it in time."""

    word: Relative
    member: int  # which of the word's pitches it is
    pitch: int  # before any effect
    written: int  # the word's first pitch, and its sample, as the score alone has them
    sample: Sample | None


class Note(NamedTuple):
    """One note. It is a tuple, because a score may hold a million of them."""

    start: Fraction
    duration: Fraction
    pitch: int  # a MIDI number
    span: Span
    gain: float = 1.0
    bounced: bool = False  # it sounds inside a clip, and is only listed for the display
    velocity: int = USUAL_VELOCITY
    dynamic: str = ""  # as it is written, whatever a `velocity` line makes of it: `mf`, `>` or `mf>`
    side: int = 0  # -1 is left and 1 is right, in a wide layer
    sample: Sample | None = None
    tuned: Tuned | None = None
    marks: Marks | None = None


make_note, make_span = maker_of(Note), maker_of(Span)
PLAIN = tuple(Note._field_defaults.values())[1:]  # a note's fields after its gain
