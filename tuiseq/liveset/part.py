"""One file of a set."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tuiseq.disk.scores import is_score_name
from tuiseq.engine.loop import Loop
from tuiseq.liveset.events.timeline import Timeline
from tuiseq.liveset.tracks.matching import Save
from tuiseq.score import MIDI, Diagnostic, Reading, Score


@dataclass(frozen=True, eq=False)
class Version:
    """A save that read without an error, and what it sounds like."""

    reading: Reading
    save: Save
    loop: Loop
    timelines: Mapping[str, Timeline]  # for each variant of the loop
    audio: Mapping[Path, Path]  # that it plays, by where a copy of the set keeps each
    data: bytes | None = None

    @property
    def score(self) -> Score:
        return self.save.score

    def timeline_in(self, scene: str) -> Timeline:
        return self.timelines[self.loop.variant_for(scene)]

    @property
    def content(self) -> bytes:
        """The bytes for a copy of its score."""
        return self.data or b"" if self.score.notation == MIDI else self.reading.source.text.encode(errors="replace")


@dataclass(frozen=True, eq=False)
class Part:
    """One file of a set, as it was last read."""

    name: str
    path: Path
    data: bytes | None  # as last read; None if that failed
    reading: Reading  # of the last save, good or broken
    version: Version | None = None  # the last save that played
    save: Save | None = None  # the last that read without an error, although the set may have refused it
    identity: str = ""  # what the engine calls it, which a rename does not change
    consulted: Mapping[Path, object] = field(default_factory=dict)  # the audio that it names, with its stamps
    seed: int | None = None  # the set's, when it was read
    audio: Mapping[Path, Path] = field(default_factory=dict)  # as `SoundFinder` has it
    given: tuple[Path, ...] = ()  # where the files that the set gives its samplers were looked for
    advice: tuple[Diagnostic, ...] = ()  # those of its reading that come from the set around it
    is_held: bool = False  # its last save is for the headphones alone, until it is released

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The paths at which the file's audio was looked for."""
        return *self.consulted, *self.given

    @property
    def score_to_play(self) -> Score | None:
        """The score of its last save, unless that is broken or held."""
        return None if self.is_held else self.reading.score

    def advised(self, advice: tuple[Diagnostic, ...]) -> "Part":
        if advice == self.advice:
            return self
        own = (found for found in self.reading.diagnostics if found not in self.advice)
        return replace(self, reading=replace(self.reading, diagnostics=(*own, *advice)), advice=advice)

    @property
    def is_blank(self) -> bool:
        """Whether the score is yet to be written: its file is empty, or does not exist."""
        is_empty = not os.path.lexists(self.path) if self.data is None else not self.data.strip()
        return self.version is None and is_score_name(self.path.name) and is_empty
