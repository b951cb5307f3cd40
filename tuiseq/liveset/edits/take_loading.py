"""Puts a take in the place of the set's music."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tuiseq.disk.errors import failure
from tuiseq.disk.file_steps import Create, Remove, Step, holds
from tuiseq.disk.names import file_named
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.scores import is_score_name
from tuiseq.engine.settings import LIVE_INPUT, Mix
from tuiseq.liveset.bundle import Bundle
from tuiseq.liveset.casting import program_of
from tuiseq.liveset.edits.scenes import part_of_unopened, scenes_of
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.tracks.matching import track_name
from tuiseq.liveset.tracks.numbering import on_opening
from tuiseq.saved.set_reading import read_set
from tuiseq.score import InputError


def loading(take: Bundle, liveset: LiveSet) -> tuple[FileChange, Callable[[Mix], Mix]]:
    """The change of the files, and then that of the settings. Files that are already as the take has them stay."""
    stored, reading = read_set(take.settings.encode(errors="replace"), SET_FILE)
    if stored is None:
        raise InputError(reading.describe())
    if STANDARD_STREAM in liveset.paths.given:
        raise InputError("error: a score that was piped in could not be brought back; open a folder to load a take")
    home, steps = liveset.paths.home, list[Step]()
    shared = (part_of_unopened(scene, liveset.mix, liveset.settings.directory) for scene in liveset.mix.scenes)
    if any(scene.play or scene.set for scene in shared):
        problem = "a take would replace the scenes of scores that are not open"
        raise InputError(f"error: {problem}; open the whole folder to load it")
    for name, data in take.needed_in(home).items():
        path, part = file_named(home, name), liveset.parts.get(name)
        reads_alike = part and part.reading.source.text.encode(errors="replace") == data
        if holds(path, part.data if part and part.data and reads_alike else data):
            continue
        if not liveset.paths.is_own(path):
            problem = "the take has its own version of this, which lies outside the set's folder"
            raise failure(path, f"{problem}; play or render the take from the library, or put that file here")
        steps += [*[Remove(path)] * os.path.lexists(path), Create(path, data)]
    leaving = [part.path for name, part in liveset.parts.items() if name not in take.tracks]
    # Audio need only stop playing, and so does a score that is not in one of the set's folders.
    steps += [Remove(path) for path in leaving if _plays_by_itself(path, liveset)]

    def settle(live: Mix) -> Mix:
        directory = liveset.settings.directory
        keys = {track_name(*place): key for key, place in directory.tracks.items()}
        mix = replace(stored.mix, tracks={**live.tracks}, controllers=live.controllers)
        numbers = on_opening(list(keys), stored.mix)
        for table, key in keys.items():
            mix = mix.with_track(key, replace(stored.mix.track(table), number=numbers[table]))
        mix = mix.with_track(LIVE_INPUT, live.track(LIVE_INPUT))
        casts = program_of(mix, directory.by_places())[0].casts
        return replace(mix, scenes=scenes_of(casts, mix, directory))

    return FileChange(steps, [file_named(home, name) for name in take.tracks], leaving), settle


def _plays_by_itself(path: Path, liveset: LiveSet) -> bool:
    return path.parent in liveset.paths.folders and is_score_name(path.name) and os.path.lexists(path)
