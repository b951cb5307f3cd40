"""Scenes and the song: as they are written, and as the engine plays them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Values

NO_SCENE = ""  # every track plays, as the set has it
ENABLED = "enabled"  # stands beside an effect's parameters

Address = tuple[str, str, str]  # a track's key, a panel and a parameter


@dataclass(frozen=True)
class Scene:
    """In the words of `tuiseq.toml`."""

    name: str
    play: tuple[str, ...] | None = None  # None is all
    set: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Cast:
    """A scene whose names have been looked up."""

    playing: frozenset[str] | None = None
    values: Mapping[str, Mapping[str, Values]] = field(default_factory=dict)  # by track and panel
    written: Mapping[Address, str] = field(default_factory=dict, compare=False)  # what the scene calls each

    def with_guests(self, tracks: Collection[str]) -> "Cast":
        return replace(self, playing=self.playing.union(tracks)) if tracks and self.playing is not None else self

    def plays_any(self, tracks: Iterable[str]) -> bool:
        return self.playing is None or not self.playing.isdisjoint(tracks)


EVERYONE = Cast()


class Step(NamedTuple):
    scene: str
    bars: int


class Place(NamedTuple):
    scene: str = NO_SCENE
    step: int | None = 0  # of the song. None once that is left; without a song, 0 is ready to follow one


@dataclass(frozen=True)
class Program:
    casts: Mapping[str, Cast] = field(default_factory=dict)
    song: tuple[Step, ...] = ()
    opening: Place = field(default=Place(), compare=False)

    def cast(self, scene: str) -> Cast:
        return self.casts.get(scene, EVERYONE)

    @property
    def bars(self) -> int:
        return sum(step.bars for step in self.song)

    def follows(self, place: Place) -> bool:
        """Whether this is a place in the song."""
        return place.step is not None and place.step < len(self.song) and self.song[place.step].scene == place.scene

    def at_step(self, step: int) -> Place:
        """After its end, the song starts again."""
        return Place(self.song[step % len(self.song)].scene, step % len(self.song))

    def nearest(self, scene: str, step: int) -> Place | None:
        """Of a scene's places in the song."""
        found = [number for number, one in enumerate(self.song) if one.scene == scene]
        return Place(scene, min(found, key=lambda number: (abs(number - step), number < step))) if found else None

    def song_bar(self, place: Place, bar: int) -> int:
        """Of a bar of the scene, both counted from 0. Outside the song, the scene's own."""
        if place.step is None or not self.follows(place):
            return bar
        return sum(step.bars for step in self.song[: place.step]) + bar % self.song[place.step].bars

    def locate(self, bar: int) -> tuple[Place, int]:
        """The other way round."""
        number, bar = 0, bar % self.bars
        while bar >= self.song[number].bars:
            number, bar = number + 1, bar - self.song[number].bars
        return self.at_step(number), bar

    def once(self, place: Place) -> tuple[Step, ...]:
        """What a render from here gives: the song, or the scene for as long as the song first has it, if it does."""
        return self.song if self.follows(place) else tuple(step for step in self.song if step.scene == place.scene)[:1]
