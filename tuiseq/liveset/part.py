"""One file of a set."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tuiseq.engine.loop import Loop
from tuiseq.engine.settings import Mix
from tuiseq.liveset.timeline import Timeline
from tuiseq.liveset.voice_marks import Mark
from tuiseq.score import Reading, Score


@dataclass(frozen=True, eq=False)
class Version:
    """A save that read without an error, and what it sounds like."""

    reading: Reading
    score: Score
    loop: Loop
    timeline: Timeline


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    path: Path
    data: bytes | None  # as last read; None if that failed
    reading: Reading  # of the last save, good or broken
    version: Version | None = None  # the last good save
    marks: tuple[Mark, ...] = ()  # of its voices
    key: str = ""  # what the engine calls it, which a rename does not change
    consulted: Mapping[Path, object] = field(default_factory=dict)  # the audio that it names, with its stamps
    seed: int | None = None  # the set's, when it was read

    def label(self, voice: int, mix: Mix | None = None) -> str:
        """What a musician would call one of its tracks."""
        if self.version:
            lane = self.version.loop.lanes[voice]
            if name := lane.heard((mix or Mix()).track(lane.track)).lines["name"]:
                return str(name)
        stem = "stdin" if self.name == "-" else self.path.name.partition(".")[0] or self.path.name
        voices = self.version.score.voices if self.version else ()
        return f"{stem} {voices[voice].name}" if len(voices) > 1 else stem
