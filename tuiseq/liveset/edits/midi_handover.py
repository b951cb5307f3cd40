"""Puts a score that was written from a MIDI file in that file's place."""

from collections.abc import Callable
from pathlib import Path

from tuiseq.disk.file_steps import Create
from tuiseq.liveset.edits.scenes import Original, copy_tracks
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.part import Version
from tuiseq.settings.layers import Edits


def handover(midi: Path, score: Path, data: bytes, liveset: LiveSet) -> tuple[FileChange, Callable[[], Edits]]:
    """The changes to the files and then to the settings that hand over to the score. The MIDI file is kept."""
    originals = [Original(liveset.settings, track) for track in _tracks(_version(midi, liveset))]

    def settle() -> Edits:
        """Each part hands its settings and its scenes to the voices that it has become, which share a staff."""
        new = _tracks(version := _version(score, liveset))
        staves = (version and version.score.staves) or [(number,) for number in range(len(new))]
        pairs = zip(originals, staves, strict=False)
        return copy_tracks(liveset.settings, {new[number]: original for original, staff in pairs for number in staff})

    return FileChange([Create(score, data)], [score], [midi]), settle


def _version(path: Path, liveset: LiveSet) -> Version | None:
    part = liveset.parts.get(liveset.paths.name_of(path))
    return part.version if part else None


def _tracks(version: Version | None) -> list[str]:
    return version.loop.tracks if version else []
