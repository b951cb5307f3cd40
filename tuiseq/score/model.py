"""Scores, voices and notes. Time is counted in beats (quarter notes), as exact fractions."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from tuiseq.catalog.patch import Patch
from tuiseq.pattern.moving import Moving, Value
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.patterns import PlacedPattern
from tuiseq.score.source import Span
from tuiseq.theory.keys import Key, likely_key

T = TypeVar("T", bound=tuple[object, ...])

AUDIO = "audio"  # stands for the instrument of a voice that has only clips
MIDI = "midi"  # the notation of a MIDI file, which has no text
USUAL_VELOCITY, ACCENT_VELOCITY = 100, 127
DYNAMICS = {"pp": 40, "p": 55, "mp": 70, "mf": 85, "f": 100, "ff": 120}
LONGEST_NOTE = 100_000  # beats, of one that is worked out and not written
SHORTEST_STRETCH_SECONDS = Fraction(1, 50)  # so that no tempo can make the sequencer spin


def maker_of(kind: type[T]) -> Callable[[tuple[object, ...]], T]:
    """Makes a named tuple from all of its fields, in a third of the time that its own constructor takes."""
    return partial(tuple.__new__, kind)


def pitch_name(pitch: int) -> str:
    names = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
    return f"{names[pitch % 12]}{pitch // 12 - 1}"


def in_range(pitch: int) -> int:
    """The nearest octave that MIDI has."""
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
    """A tuple, because a score may hold a million of them."""

    start: Fraction
    duration: Fraction
    pitch: int  # a MIDI number
    span: Span
    gain: float = 1.0
    bounced: bool = False  # it sounds inside a clip, and is here for the display
    velocity: int = USUAL_VELOCITY
    dynamic: str = ""  # as it is written, whatever a `velocity` line makes of it: `mf`, `>` or `mf>`
    side: int = 0  # -1 is left and 1 is right, in a wide layer
    sample: Sample | None = None


make_note, make_span = maker_of(Note), maker_of(Span)
PLAIN = tuple(Note._field_defaults.values())[1:]  # a note's fields after its gain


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
    effect: Patch | None = None


@dataclass(frozen=True)
class Stretched:
    """Audio that lasts so many beats at any tempo, and keeps its pitch."""

    recording: "Recording"
    beats: Fraction


Recording: TypeAlias = AudioFile | RawSamples | Filtered | Stretched


class Clip(NamedTuple):
    """Audio that starts on the grid, and then keeps its own speed."""

    start: Fraction
    duration: Fraction
    recording: Recording
    span: Span
    gain: float = 1.0
    cut: bool = False  # it stops when its duration is over, not when its samples are


@dataclass(frozen=True, eq=False)
class Phrase:
    """What a note effect stands around, as in DJ. It keeps its own time, and plays its next pass when it is reached."""

    voice: "Voice"
    length: Fraction
    panel: str  # of the effect, among those of the outermost voice
    key: Key
    offset: int  # tells it from the others, as a pattern's does

    @cached_property
    def depth(self) -> int:
        return 1 + max((placed.notes.depth for placed in self.voice.phrases), default=0)


class PlacedPhrase(NamedTuple):
    start: Fraction
    duration: Fraction
    notes: Phrase
    cycle: Fraction  # the beats that a pass of it lasts here
    first: int = 0
    advance: int = 1
    gain: float = 1.0
    cuts: bool = False
    semitones: int = 0
    pitch: int | None = None  # in place of every note's own
    uses: tuple[Span, ...] = ()

    @property
    def scale(self) -> Fraction:
        return self.cycle / self.notes.length


class Level(NamedTuple):
    """A voice's volume and pan from a beat on, on top of its `gain` and `pan` lines."""

    beat: Fraction
    gain: float  # dB
    pan: float  # from -100 to 100


@dataclass(frozen=True)
class Voice:
    name: str
    instrument: Patch  # its type is `AUDIO` for a voice of clips alone, and the folder's name for one of `samples`
    notes: tuple[Note, ...]
    clips: tuple[Clip, ...] = ()
    samples: tuple[tuple[int, AudioFile], ...] = ()  # by pitch, if the instrument is a folder of them
    stand_in: bool = False  # the instrument plays for one whose name is unknown
    patterns: tuple[PlacedPattern, ...] = ()
    length: Fraction | None = None  # the beats after which it starts again, if those are not the score's
    lines: Mapping[str, Value] = field(default_factory=dict)  # velocity, length, octave, gain, pan, mute and name
    effects: tuple[Patch, ...] = ()
    moving: tuple[Moving, ...] = ()  # among its lines, and its instrument's and effects' values
    identity: str = ""  # what its chance depends on
    note_effects: tuple[NoteEffect, ...] = ()  # those among its effects
    phrases: tuple[PlacedPhrase, ...] = ()  # if it has any, its note effects act on these alone
    levels: tuple[Level, ...] = ()  # if they change. The first is on beat 0
    cuts: tuple[Fraction, ...] = ()  # the beats on which all its sound stops, with no release
    kit: int | None = None  # the voices of a score with the same number play one drum kit, and choke each other
    keyed: tuple[Note, ...] = ()  # for paper: its notes as the keys were held, if a pedal has lengthened any

    def with_inner(self) -> Iterator["Voice"]:
        """Itself, and the voices of its phrases."""
        yield self
        for phrase in dict.fromkeys(placed.notes for placed in self.phrases):
            yield from phrase.voice.with_inner()

    @cached_property
    def words(self) -> list[Sample]:
        """All that it may ask a sampler for."""
        voices = list(self.with_inner())
        patterns = dict.fromkeys(placed.notes for voice in voices for placed in voice.patterns)
        fixed = (note.sample for voice in voices for note in voice.notes if note.sample)
        return list(dict.fromkeys([*fixed, *(sample for notes in patterns for sample in notes.samples.values())]))

    @cached_property
    def phrase_panels(self) -> frozenset[str]:
        return frozenset(effect.panel for effect in self.note_effects if self.phrases)

    @cached_property
    def has_bounced(self) -> bool:
        return any(note.bounced for note in self.notes)

    @property
    def has_notes(self) -> bool:
        return bool(self.notes or self.patterns or self.phrases)

    @cached_property
    def longest(self) -> Fraction:
        """The length of its longest fixed note."""
        return max((note.duration for note in self.notes), default=Fraction(0))

    @property
    def synthesized(self) -> bool:
        return self.instrument.type != AUDIO and not self.samples


class Repeat(NamedTuple):
    """How a passage was written, for the sheet music. Its notes are all there, in the order of playing."""

    start: Fraction
    common: Fraction  # the beats that all passes share
    endings: tuple[tuple[int, Fraction], ...]  # for each pass, the number and the beats of its ending; 0 for none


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
    repeats: tuple[Repeat, ...] = ()
    seed: int = 0
    states_tempo: bool = field(default=True, compare=False)  # False if `bpm` is only its notation's default

    @cached_property
    def changes(self) -> bool:
        """Whether one pass may differ from the next. Then `length` is only the time until they would repeat."""
        return any(voice.patterns or voice.moving or voice.note_effects for voice in self.voices)

    @cached_property
    def key_in_use(self) -> Key:
        """A ring tone cannot name one."""
        pitches = (note.pitch for voice in self.voices for note in voice.notes)
        return likely_key(pitches) if self.notation == "rtttl" else self.key

    @cached_property
    def one_pass(self) -> Fraction:
        """In whole bars."""
        return self._in_whole_bars(self.length)

    @cached_property
    def stretch(self) -> Fraction:
        """The beats that are worked out at a time: a bar, or several short ones."""
        return self._in_whole_bars(Fraction(2))

    def _in_whole_bars(self, beats: Fraction) -> Fraction:
        return math.ceil(max(beats, SHORTEST_STRETCH_SECONDS * self.bpm / 60) / self.bar) * self.bar

    @property
    def has_audio(self) -> bool:
        return any(voice.clips or voice.samples for voice in self.voices)

    @cached_property
    def bar(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])

    @property
    def seconds(self) -> float:
        return float(self.steady(self.length) * 60 / self.bpm)

    def steadied(self) -> "Score":
        """The same sound at one tempo."""
        if not self.tempo_changes:
            return self

        def moved(note: Note) -> Note:
            start = self.steady(note.start)
            return note._replace(start=start, duration=self.steady(note.start + note.duration) - start)

        def steady(voice: Voice) -> Voice:
            levels = tuple(level._replace(beat=self.steady(level.beat)) for level in voice.levels)
            notes, keyed = (tuple(map(moved, own)) for own in (voice.notes, voice.keyed))
            return replace(voice, notes=notes, keyed=keyed, levels=levels, cuts=tuple(map(self.steady, voice.cuts)))

        voices = tuple(map(steady, self.voices))
        return replace(self, voices=voices, length=self.steady(self.length), tempo_changes=())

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
