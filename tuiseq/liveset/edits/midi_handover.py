"""Puts a score that was written from a MIDI file in that file's place."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tuiseq.disk.file_steps import Create
from tuiseq.engine.settings import Mix
from tuiseq.liveset.edits.scenes import with_copies, without_tracks
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.part import Version


def handover(midi: Path, score: Path, data: bytes, liveset: LiveSet) -> tuple[FileChange, Callable[[Mix], Mix]]:
    """The change of the files, and then that of the settings. The MIDI file stays on the disk."""
    before, old = liveset.mix, _tracks(_version(midi, liveset))
    scenes = without_tracks(before, liveset.settings.directory, set(old))

    def settle(mix: Mix) -> Mix:
        """Each part hands its settings and its scenes to the voices that it has become, which share a staff."""
        new = _tracks(version := _version(score, liveset))
        staves = (version and version.score.staves) or [(number,) for number in range(len(new))]
        mix = replace(mix, scenes=scenes, program=before.program, tracks={**mix.tracks, **before.tracks})
        for track, staff in zip(old, staves, strict=False):
            for number in staff:
                mix = with_copies(mix, liveset.settings.directory, {track: new[number]})
        return replace(mix, tracks={key: own for key, own in mix.tracks.items() if key not in old})

    return FileChange([Create(score, data)], [score], [midi]), settle


def _version(path: Path, liveset: LiveSet) -> Version | None:
    part = liveset.parts.get(liveset.paths.name_of(path))
    return part.version if part else None


def _tracks(version: Version | None) -> list[str]:
    return [lane.track for lane in version.loop.lanes] if version else []
