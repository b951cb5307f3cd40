"""One file, made ready to play: flat arrays that cross to the audio process at almost no cost."""

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.dsp.instruments.sampler import Role
from tuiseq.dsp.jit.kernel import Records, fields
from tuiseq.dsp.soundfont.zones import Program, Selection
from tuiseq.engine.clips import Sound
from tuiseq.settings.addresses import Panel
from tuiseq.settings.song import NO_SCENE
from tuiseq.settings.written_tempo import WrittenTempo
from tuiseq.theory.barring import Barring

# Times are beats from the top of the stretch; what is held over from before it starts below 0. `playback` is the index
# of what a clip plays, or else the kind of event. One of a curve has the curve as `lane`, and a row as `pitch`.
EVENT = fields("start", "end", "pitch", "gain", whole=("lane", "playback", "velocity", "side"))
A_NOTE, A_MOVE, AN_OPENING, A_HIT = -1, -2, -3, -4  # an opening has the values with which its stretch begins
FIRST_PAD = 36  # its key, on most controllers
SWELL = Panel("<swell>")  # of a curve: the changes of volume, pan and pitch that a score has written into it
CUTS = Panel("<cuts>")  # of a curve: the times at which a score stops all of a track's sound

Programs: TypeAlias = Mapping[Selection, Program | Patch]  # for `gm`: each loaded, or the built-in in its place


class Lane(NamedTuple):
    """One voice of a loop."""

    track: str  # the identity of the track that it plays on
    seed: int  # for all that differs by chance from one of its notes to the next
    swells: bool = False  # it has a `SWELL` curve
    kit_with: tuple[str, ...] = ()  # the other tracks that play the same drum kit, whose notes its own can choke
    save: Hashable = 0  # stands for the score's save and its sections, as in the track's settings that go with it


@dataclass(frozen=True)
class Playback:
    """A sound, and how it ends."""

    sound: Sound
    cut: bool = False  # with its event, instead of playing out
    soft: bool = True  # with a short fade, if it is cut
    role: Role | None = None  # if a note of the sampler plays it
    by_tempo: tuple[tuple[float, Sound], ...] = ()  # under a moving tempo: the sound as it is stretched to some


class Curve(NamedTuple):
    """The values that the moving controls of one panel pass through. A curve of hits has no names."""

    track: str
    panel: Panel
    names: tuple[str, ...]
    rows: Sequence[tuple[Value, ...]]


class Keys(NamedTuple):
    """The samples that a keyboard plays on a track."""

    playbacks: tuple[int, ...]  # one for each of the 128
    gain: float


@dataclass(frozen=True, eq=False, slots=True)
class Stretch:
    events: Records  # in the order of their starts
    curves: tuple[Curve, ...] = ()


@dataclass(frozen=True, eq=False, slots=True)
class Loop:
    """A row of stretches without end. Where nothing changes, the first is a whole pass, and stands for them all."""

    bpm: Fraction
    barring: Barring
    length: Fraction  # of a pass
    one_pass: Fraction  # the same, in whole bars
    lanes: tuple[Lane, ...]
    stretches: Mapping[int, Stretch]  # those that are worked out, by their numbers
    revision: int = 0
    playbacks: tuple[Playback, ...] = ()
    step: Fraction | None = None  # the beats of each stretch, or None if every pass is the same
    source: Callable[[int], Stretch] | None = field(default=None, repr=False)  # works one out; never sent
    scenes: Mapping[str, "Loop"] = field(default_factory=dict)  # where a scene changes its notes or its curves
    same_music_as: int = 0  # a revision that differs only in a bank or its audio's tempo, so this lands at once
    programs: Programs = field(default_factory=dict)  # for all its scenes
    keys: Mapping[str, Keys] = field(default_factory=dict)  # by track
    conducts: bool = False  # as its score does
    written_tempo: WrittenTempo | None = None  # the set's, if it conducts
    buses: Mapping[str, int] = field(default_factory=dict)  # those that its score declares, each with that save
    is_cued: bool = False  # it is the headphones' copy of a loop, and moves their copies of the channels

    @property
    def bar(self) -> Fraction:
        return self.barring.bar

    @property
    def pickup(self) -> Fraction:
        return self.barring.pickup

    @property
    def tracks(self) -> list[str]:
        return [lane.track for lane in self.lanes]

    @property
    def stretch_beats(self) -> Fraction:
        """The beats of a stretch, which are the same in every variant that changes."""
        return next(filter(None, (loop.step for loop in (self, *self.scenes.values()))), self.one_pass)

    def variant_for(self, scene: str) -> str:
        return scene if scene in self.scenes else NO_SCENE

    def in_scene(self, scene: str) -> "Loop":
        return self.scenes.get(scene, self)

    def stretch(self, number: int) -> Stretch:
        """One stretch. If it is missing and cannot be worked out, those that are there go round again."""
        if self.source and number not in self.stretches:
            return self.source(number)
        held = self.stretches
        if number not in held:
            numbers = sorted(n for n in held if n or 1 in held or len(held) == 1)
            number = numbers[(number - numbers[0]) % len(numbers)]
        return held[number]

    def to_send(self, numbers: Sequence[int], scene: str | None = None) -> "Loop":
        """A copy for the audio process, with these stretches. Given a scene, the other scenes get only their first."""
        if not (self.step or self.scenes):
            return self
        here = numbers if scene is None or scene not in self.scenes else [0]
        scenes = {name: loop.to_send(numbers if scene in (None, name) else [0]) for name, loop in self.scenes.items()}
        stretches = {n: self.stretch(n) for n in here} if self.step else self.stretches
        return replace(self, stretches=stretches, source=None, scenes=scenes)

    def supplied(self, number: int, stretch: Stretch, wanted: Container[int] | None, scene: str = NO_SCENE) -> "Loop":
        """A copy with one more stretch. It keeps those that are `wanted`, or all, and the first for a rewind."""
        if scene != NO_SCENE:
            found = {scene: self.scenes[scene].supplied(number, stretch, wanted)} if scene in self.scenes else {}
            return replace(self, scenes={**self.scenes, **found})
        kept = {n: held for n, held in self.stretches.items() if wanted is None or n in wanted or not n}
        return replace(self, stretches={**kept, number: stretch})
