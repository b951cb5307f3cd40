"""What a reader needs to know besides its text."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Final, Literal, Protocol

from tuiseq.pattern.moving import Value
from tuiseq.score import AudioFile, Span
from tuiseq.score.note_effect import NoteEffect

MAX_EFFECTS = 100  # in one chain
MAX_EFFECTS_IN_ALL = 1000  # in one set. A delay holds a megabyte or two
TOO_MANY_EFFECTS = f"a set has {MAX_EFFECTS_IN_ALL:,} effects at most, over all its tracks"

Kind = Literal["instrument", "effect", "voice"]  # of what has parameters
VOICE: Final = "voice"  # has no name, and those that every voice has


class SoundFinder(Protocol):
    """The sounds that a score can name. A method that refuses raises `ValueError`, with a message for the user."""

    def instruments(self) -> Collection[str]: ...

    def programs(self) -> Sequence[str]:
        """The names of General MIDI, by their numbers."""

    def program_named(self, name: str) -> str | None:
        """The instrument, as on the command line, that such a name stands for in any of its spellings."""

    def effects(self) -> Collection[str]: ...

    def changes_notes(self, effect: str) -> bool: ...

    def note_effects(self, chain: Sequence[tuple[str, Span]]) -> tuple[NoteEffect, ...]:
        """Those among some effects that have been checked, each with its place."""

    def values_of(self, kind: Kind, spec: str) -> Mapping[str, Value]:
        """Those of an instrument or an effect that is written as on the command line."""

    def parameters(self, kind: Kind, name: str) -> Collection[str]: ...

    def read_value(self, kind: Kind, name: str, parameter: str, text: str) -> Value: ...

    def audio_file(self, name: str) -> AudioFile: ...

    def sample(self, word: str) -> AudioFile:
        """The one that `name` or `name:2` stands for."""

    def samples(self, instrument: str) -> dict[str, AudioFile]:
        """The files of a sample folder, by the note in their names."""


@dataclass(frozen=True)
class Context:
    sounds: SoundFinder
    tune: str | None = None  # the name or number of one tune in a collection
    seed: int | None = None  # in place of the score's own
