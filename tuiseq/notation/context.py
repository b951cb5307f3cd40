"""What a reader needs to know besides its text."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

from tuiseq.score import AudioFile


class SoundFinder(Protocol):
    """The sounds that a score can name. A method that refuses raises `ValueError`, with a message for the user."""

    def instruments(self) -> Collection[str]: ...

    def effects(self) -> Collection[str]: ...

    def check_instrument(self, spec: str) -> None: ...

    def check_effect(self, spec: str) -> None: ...

    def audio_file(self, name: str) -> AudioFile: ...

    def samples(self, instrument: str) -> dict[str, AudioFile]:
        """The files of a sample folder, by the note in their names."""


@dataclass(frozen=True)
class Context:
    sounds: SoundFinder
    tune: str | None = None  # the name or number of one tune in a collection
