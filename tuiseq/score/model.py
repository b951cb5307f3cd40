"""Scores, their voices, and the audio in them. Time is counted in beats (quarter notes), as exact fractions."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from tuiseq.catalog.levels import CHORDS, KEY
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import OUTPUT, named_control
from tuiseq.pattern.moving import Moving, Value
from tuiseq.score.harmony import Harmony
from tuiseq.score.music.on_bars import VoiceTime
from tuiseq.score.music.patterns import PlacedPattern
from tuiseq.score.music.phrases import PlacedPhrase
from tuiseq.score.music.tree import FixedNotes, Music, stack
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.notes import AudioFile, Note, Sample
from tuiseq.score.source import Span
from tuiseq.theory.barring import Barring
from tuiseq.theory.keys import Key, likely_key
from tuiseq.theory.timing import KeyChange, Meter, Timing

AUDIO = "audio"  # stands for the instrument of a voice that has only clips
BUS = "bus"  # stands for that of a voice that has only lines and effects, for a bus
MIDI = "midi"  # the notation of a MIDI file, which has no text
SOLFEGE = "solfege"
WHOLE_SET = ""
SHORTEST_STRETCH_SECONDS = Fraction(1, 50)  # so that no tempo can make the sequencer spin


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


@dataclass(frozen=True)
class Clips(Music):
    """The clips of a voice. They give no notes."""

    clips: tuple[Clip, ...]

    def __bool__(self) -> bool:
        return bool(self.clips)

    @property
    def offset(self) -> int:
        return self.clips[0].span.start


class Level(NamedTuple):
    """A voice's volume, pan and bend from a beat on, on top of its `gain`, `pan` and `pitch` lines."""

    beat: Fraction
    gain: float  # dB
    pan: float  # from -100 to 100
    pitch: float = 0  # semitones


class Section(NamedTuple):
    """What a voice does in the scene of one name."""

    voice: "Voice"  # the whole voice as it plays there
    values: Mapping[int, Values]  # what the section states, by panel: the voice's own, its instrument's, its effects'
    has_notes: bool  # False if the voice keeps its own


class SetLine(NamedTuple):
    """A line that holds for the whole set: its song, or its tempo, key or chords."""

    value: Value
    span: Span


@dataclass(frozen=True)
class Voice:
    name: str
    instrument: Patch  # its type is `AUDIO` for a voice of clips alone, and the folder's name for one of `samples`
    music: Music  # in solfège, that of a voice with a pattern is in `Barring.evened` time, as its `length` is
    samples: tuple[tuple[int, AudioFile], ...] = ()  # by pitch, if the instrument is a folder of them
    stand_in: bool = False  # the instrument plays for one whose name is unknown
    length: Fraction | None = None  # the beats after which it starts again, if those are not the score's
    lines: Mapping[str, Value] = field(default_factory=dict)  # its own controls that it states, such as `gain`
    effects: tuple[Patch, ...] = ()
    moving: tuple[Moving, ...] = ()  # among its lines, and its instrument's and effects' values
    identity: str = ""  # seeds its chance
    note_effects: tuple[NoteEffect, ...] = ()  # those among its effects
    levels: tuple[Level, ...] = ()  # if they change. The first is on beat 0
    cuts: tuple[Fraction, ...] = ()  # the beats on which all its sound stops, with no release
    kit: int | None = None  # the voices of a score with the same number play one drum kit, and choke each other
    printed: tuple[Note, ...] = ()  # its fixed notes for paper, if a pedal or a mark changes how any of them sounds
    keys: tuple[KeyChange, ...] = ()  # its own changes from the score's key
    fermatas: tuple[Fraction, ...] = ()  # the starts of its rests that have one
    skips_pickup: bool = False  # its beat 0 is the start of the first full bar
    sections: Mapping[str, Section] = field(default_factory=dict)
    first_section: str | None = None  # that it plays outside the scenes, if it has no notes of its own
    foreign_effects: frozenset[int] = frozenset()  # the indexes of those that belong to other sections
    # Where each of its lines stands, in any section, by the control and the value.
    places: Mapping[tuple[str, Value], Span] = field(default_factory=dict, compare=False)

    def in_section(self, name: str | None) -> "Voice":
        """The voice as it plays in a section or, if it has none of that name, outside the scenes."""
        section = self.sections.get(name or "") or self.sections.get(self.first_section or "")
        return section.voice if section else self

    @property
    def versions(self) -> list["Voice"]:
        """The voice by itself, and in each of its sections."""
        return [self, *(section.voice for section in self.sections.values())]

    def with_each_version(self, change: Callable[["Voice", str | None], "Voice"]) -> "Voice":
        """Changes the voice and its sections. `change` is also given the name of a section that has its own notes."""
        sections = {
            name: one._replace(voice=change(one.voice, name if one.has_notes else None))
            for name, one in self.sections.items()
        }
        return replace(change(self, None), sections=sections)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The fixed notes, which are all that a score has once it is written out."""
        return next((layer.notes for layer in self.music.layers if isinstance(layer, FixedNotes)), ())

    @property
    def clips(self) -> tuple[Clip, ...]:
        return next((layer.clips for layer in self.music.layers if isinstance(layer, Clips)), ())

    def with_notes(self, notes: Iterable[Note]) -> "Voice":
        """The voice with other fixed notes."""
        others = (layer for layer in self.music.layers if not isinstance(layer, FixedNotes))
        return replace(self, music=stack(FixedNotes(tuple(notes)), *others))

    @cached_property
    def words(self) -> list[Sample]:
        """The samples that the voice may ask a sampler for."""
        music = stack(*(version.music for version in self.versions))
        fixed = (note.sample for node in music.find(FixedNotes) for note in node.notes if note.sample)
        in_patterns = (sample for node in music.find(PlacedPattern) for sample in node.source.samples.values())
        return list(dict.fromkeys([*fixed, *in_patterns]))

    @cached_property
    def phrase_panels(self) -> frozenset[str]:
        """The panels of the note effects that stand around a phrase, and so do not act on the whole voice."""
        return frozenset(effect.panel for effect in self.note_effects if any(self.music.find(PlacedPhrase)))

    @property
    def has_notes(self) -> bool:
        return any(not isinstance(layer, Clips) for version in self.versions for layer in version.music.layers)

    @cached_property
    def has_relative_words(self) -> bool:
        """Whether any of its patterns has a number or a chord, which the set's key or chords may move."""
        return any(node.source.relatives for version in self.versions for node in version.music.find(PlacedPattern))

    @property
    def synthesized(self) -> bool:
        return self.instrument.type not in (AUDIO, BUS) and not self.samples


class Bus(NamedTuple):
    """What a score says of a bus, which belongs to the whole set."""

    voice: Voice
    span: Span  # of its name
    has_lines: bool


@dataclass(frozen=True)
class Score:
    notation: str
    title: str
    bpm: Fraction
    length: Fraction  # with the rests at the end
    voices: tuple[Voice, ...]
    meter: Meter = (4, 4)  # the opening one
    timing: Timing = Timing()
    composer: str = ""
    key: Key = Key()
    staves: tuple[tuple[int, ...], ...] = ()  # voices that share a staff, counted from 0
    pickup: Fraction = Fraction(0)  # the beats before the first written bar line, if they are no whole bar
    seed: int = 0
    states_tempo: bool = field(default=True, compare=False)  # False if `bpm` is only its notation's default
    states_key: bool = field(default=False, compare=False)
    # By scene, with an entry for each section's name. Those that hold in every scene are under `WHOLE_SET`.
    set_lines: Mapping[str, Mapping[str, SetLine]] = field(default_factory=dict)
    buses: Mapping[str, Bus] = field(default_factory=dict)  # by name. One may be the master
    timing_in: Mapping[str, Timing] = field(default_factory=dict)  # by scene, if it has sections. See `timing_of`
    set_barring: Barring | None = None  # the bars of another file, whose changes of metre it follows

    @cached_property
    def scenes(self) -> list[str]:
        """The names of its sections, each of which makes a scene."""
        return [name for name in self.set_lines if name != WHOLE_SET]

    @property
    def needs_its_set(self) -> bool:
        """Whether it has lines that can be checked only beside the other scores of its set."""
        names = (name for voice in self.voices for name, _ in voice.places)
        return bool(self.set_lines or self.buses) or any(name == OUTPUT.name or named_control(name) for name in names)

    @property
    def conducts(self) -> bool:
        """Whether it has the set's song or chords, or changes of tempo or metre. The set's bars are then its own."""
        return bool(self.set_lines.get(WHOLE_SET)) or any(map(self.changes_time_in, (WHOLE_SET, *self.timing_in)))

    def changes_time_in(self, scene: str) -> bool:
        """Whether it changes the set's tempo or metre. The tunes of a collection keep their speeds to themselves."""
        timing = self.timing_of(scene)
        return bool(timing.tempos or timing.meters) and self.notation in (SOLFEGE, MIDI)

    @cached_property
    def has_relative_words(self) -> bool:
        return any(voice.has_relative_words for voice in self.voices)

    @cached_property
    def harmony(self) -> Harmony:
        """The key and the chords of a set that has only this score, outside its scenes."""
        lines = {name: line.value for name, line in self.set_lines.get(WHOLE_SET, {}).items()}
        return Harmony(lines.get(KEY.name, KEY.default), lines.get(CHORDS.name, CHORDS.default), self.key, self.barring)

    @cached_property
    def changes(self) -> bool:
        """Whether one pass may differ from the next. Then `length` is only the time until they would repeat."""
        own = (one.music.changes or one.moving or one.note_effects for one in self.voices)
        return bool(self.scenes or self.moving_on_buses) or any(own)

    @property
    def moving_on_buses(self) -> list[Moving]:
        return [value for bus in self.buses.values() for value in bus.voice.moving]

    @cached_property
    def key_in_use(self) -> Key:
        """The score's key. RTTTL has no key field, so there it is guessed from the pitches."""
        pitches = (note.pitch for voice in self.voices for note in voice.notes)
        return likely_key(pitches) if self.notation == "rtttl" else self.key

    @cached_property
    def one_pass(self) -> Fraction:
        """The beats after which the score starts again: its length, rounded up to whole bars."""
        return self._own_barring.in_whole_bars(max(self.length, SHORTEST_STRETCH_SECONDS * self.bpm / 60))

    @cached_property
    def stretch(self) -> Fraction:
        """The beats that are worked out at a time: a bar, or several short ones."""
        return math.ceil(max(Fraction(2), SHORTEST_STRETCH_SECONDS * self.bpm / 60) / self.bar) * self.bar

    def timing_of(self, scene: str) -> Timing:
        """The timing in a scene, where the voices play their sections. Those start after the pickup."""
        return self.timing_in.get(scene, self.timing)

    def in_scene(self, scene: str) -> "Score":
        """The score with the timing that it has in a scene."""
        return replace(self, timing=self.timing_in[scene]) if scene in self.timing_in else self

    @property
    def barring(self) -> Barring:
        return self.set_barring or self._own_barring

    @cached_property
    def period(self) -> Fraction:
        """The beats after which its timing starts again, or 0 if that never does."""
        timing = self.timing
        return timing.length and Barring(self.meter, self.pickup, timing.meters).in_whole_bars(timing.length)

    @cached_property
    def _own_barring(self) -> Barring:
        meters, replays = self.timing.meters, self.timing.replays
        return (
            Barring(self.meter, self.pickup, meters, self.period, replays) if meters or replays else self._even_barring
        )

    @cached_property
    def _even_barring(self) -> Barring:
        return Barring(self.meter, self.pickup)

    def time_of(self, voice: Voice) -> VoiceTime:
        own = self._even_barring.from_first_bar if voice.skips_pickup else self._even_barring
        return VoiceTime(own, self.barring, self.notation == SOLFEGE and voice.music.changes)

    def bars_of(self, voice: Voice) -> Fraction:
        """The bars after which a voice starts again."""
        length, is_even = voice.length or self.one_pass, not self.timing.meters or self.time_of(voice).fills_bars
        return length / self.bar if is_even else self._own_barring.position(self.pickup + length)

    def beats_in(self, bars: int | Fraction) -> Fraction:
        """The beats of a pass of so many bars. The pickup to the next pass is among them."""
        return self.barring.beat_of(Fraction(bars)) - self.pickup

    @property
    def has_audio(self) -> bool:
        return any(one.clips or one.samples for voice in self.voices for one in voice.versions)

    @cached_property
    def bar(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])

    @property
    def seconds(self) -> float:
        return float(self.steady(self.length) * 60 / self.bpm)

    def as_printed(self) -> "Score":
        """The score with its notes as paper has them, without what a pedal or a mark does to them."""

        def printed(voice: Voice, section: str | None) -> Voice:
            return voice.with_notes(voice.printed) if voice.printed else voice

        return replace(self, voices=tuple(voice.with_each_version(printed) for voice in self.voices))

    def steadied(self) -> "Score":
        """The score at its opening tempo throughout, with the notes moved so that it sounds the same."""
        if not self.timing.tempos:
            return self

        def moved(note: Note) -> Note:
            start = self.steady(note.start)
            return note._replace(start=start, duration=self.steady(note.start + note.duration) - start)

        def steady(voice: Voice) -> Voice:
            levels = tuple(level._replace(beat=self.steady(level.beat)) for level in voice.levels)
            notes, printed = (tuple(map(moved, own)) for own in (voice.notes, voice.printed))
            return replace(
                voice.with_notes(notes), printed=printed, levels=levels, cuts=tuple(map(self.steady, voice.cuts))
            )

        voices = tuple(map(steady, self.voices))
        return replace(self, voices=voices, length=self.steady(self.length), timing=Timing())

    def tempo_at(self, beat: Fraction) -> Fraction:
        """The tempo on a beat of the first pass."""
        return next((bpm for since, bpm in reversed(self.timing.tempos) if since <= beat), self.bpm)

    def steady(self, beat: Fraction) -> Fraction:
        """Where a beat falls on a grid that keeps the opening tempo through all the tempo changes."""
        if not self.timing.tempos:
            return beat
        if 0 < self.period < beat - (top := self.timing.top):
            passes, beat = divmod(beat - top, self.period)
            return passes * (self.steady(top + self.period) - top) + self.steady(top + beat)
        start, steady_start, scale = self._sections[bisect_right(self._sections, beat, key=lambda s: s[0]) - 1]
        return steady_start + (beat - start) * scale

    @cached_property
    def _sections(self) -> list[tuple[Fraction, Fraction, Fraction]]:
        sections = [(Fraction(0), Fraction(0), Fraction(1))]
        for change in self.timing.tempos:
            start, steady_start, scale = sections[-1]
            sections.append((change.beat, steady_start + (change.beat - start) * scale, self.bpm / change.bpm))
        return sections
