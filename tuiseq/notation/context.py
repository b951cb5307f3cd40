"""What a reader needs to know besides its text."""

from dataclasses import dataclass
from typing import Protocol

from tuiseq.score import AudioFile

MAX_EFFECTS = 100  # in one chain
MAX_EFFECTS_IN_ALL = 1000  # in one set. A delay holds a megabyte or two
TOO_MANY_EFFECTS = f"a set has {MAX_EFFECTS_IN_ALL:,} effects at most, over all its tracks"


class SoundFinder(Protocol):
    """What a reader needs from the disk, which is audio files. A refusal is a `HintedError`."""

    def audio_file(self, name: str) -> AudioFile:
        """The file at a path from the score's folder."""

    def sample(self, word: str) -> AudioFile:
        """The sample that a word such as `hit` or `hit:2` stands for."""

    def sampler_file(self, name: str) -> AudioFile:
        """The file that the sampler's `file` parameter names."""

    def samples(self, instrument: str) -> dict[str, AudioFile]:
        """The files of an instrument that is a folder of samples, by the note in their names."""


@dataclass(frozen=True)
class Context:
    sounds: SoundFinder
    tune: str | None = None  # the name or number of one tune in a collection
    seed: int | None = None  # in place of the score's own
