"""The set's scenes in their order, the song that they make, and places in it."""

from dataclasses import dataclass, field
from typing import NamedTuple

NO_SCENE = ""  # every track plays, as the set has it


class SongStep(NamedTuple):
    scene: str
    bars: int


class SongPosition(NamedTuple):
    """The scene that plays, and where the song has it."""

    scene: str = NO_SCENE
    step: int | None = 0  # None once the song has been left. In a set without a song, 0 is ready to follow one


@dataclass(frozen=True)
class Song:
    scenes: tuple[str, ...] = ()  # all of the set's, whether or not a step plays them
    steps: tuple[SongStep, ...] = ()
    opening: SongPosition = field(default=SongPosition(), compare=False)

    @property
    def bars(self) -> int:
        return sum(step.bars for step in self.steps)

    def has_scene(self, scene: str) -> bool:
        return scene == NO_SCENE or scene in self.scenes

    def follows(self, place: SongPosition) -> bool:
        """Whether a place is in the song, so that the next step will follow it."""
        return place.step is not None and place.step < len(self.steps) and self.steps[place.step].scene == place.scene

    def at_step(self, step: int) -> SongPosition:
        """The place of a step. After its end, the song starts again."""
        return SongPosition(self.steps[step % len(self.steps)].scene, step % len(self.steps))

    def nearest(self, scene: str, step: int) -> SongPosition | None:
        """The place of a scene in the song that is nearest to a step, if the song has the scene."""
        found = [number for number, one in enumerate(self.steps) if one.scene == scene]
        return (
            SongPosition(scene, min(found, key=lambda number: (abs(number - step), number < step))) if found else None
        )

    def song_bar(self, place: SongPosition, bar: int) -> int:
        """The song's bar for a bar of the scene, both counted from 0. Outside the song, it is the scene's own."""
        if place.step is None or bar < 0 or not self.follows(place):
            return bar
        return sum(step.bars for step in self.steps[: place.step]) + bar % self.steps[place.step].bars

    def locate(self, bar: int) -> tuple[SongPosition, int]:
        """The place of a bar of the song, and which bar of the scene it is. Bar -1 has the pickup."""
        number, bar = 0, min(bar, bar % self.bars)
        while bar >= self.steps[number].bars:
            number, bar = number + 1, bar - self.steps[number].bars
        return self.at_step(number), bar

    def once(self, place: SongPosition) -> tuple[SongStep, ...]:
        """The steps of a render that starts at a place: the whole song, or else the first step of that scene."""
        return self.steps if self.follows(place) else tuple(one for one in self.steps if one.scene == place.scene)[:1]
