"""Notes, and the samples that they may name. Time is counted in beats (quarter notes), as exact fractions."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from tuiseq.score.source import Span

T = TypeVar("T", bound=tuple[object, ...])

USUAL_VELOCITY, ACCENT_VELOCITY = 100, 127
DYNAMICS = {"pp": 40, "p": 55, "mp": 70, "mf": 85, "f": 100, "ff": 120}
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


make_note, make_span = maker_of(Note), maker_of(Span)
PLAIN = tuple(Note._field_defaults.values())[1:]  # a note's fields after its gain
