"""Checks a `tuiseq.toml` against its scores, without playing them."""

from collections.abc import Mapping
from pathlib import Path

from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.disk.set_paths import SetPaths
from tuiseq.liveset.addresses import Directory
from tuiseq.liveset.casting import program_of, with_faults
from tuiseq.liveset.saved_tracks import SavedTracks, audio_named_by
from tuiseq.liveset.voice_marks import marks_of
from tuiseq.saved.set_reading import read_set
from tuiseq.score import Reading


def check_set(data: bytes, path: Path, scores: Mapping[Path, Reading]) -> list[Reading]:
    """Its own reading comes last, after those of the audio files that it names and that cannot be read."""
    stored, reading = read_set(data, str(path))
    name_of = SetPaths([path.parent]).name_of
    named = (path.parent / name for name in audio_named_by(stored, path.parent) if "\0" not in name)
    audio = {file: read_score(file, ReadOptions(), named_by_set=True) for file in named}
    readings = {name_of(file): found for file, found in {**scores, **audio}.items()}
    if stored:
        files = {name: marks_of(found.score) if found.score else () for name, found in readings.items()}
        saved = SavedTracks(stored, files, path.parent)
        read = {name: found.score for name, found in readings.items() if found.score}
        directory = Directory(saved.now, {table: table for table in saved.before}, files, read, path.parent, {})
        reading = with_faults(saved.explained(reading), program_of(saved.mix, directory)[1])
    return [*(found for found in audio.values() if found.errors), reading]
