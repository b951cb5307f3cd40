"""Finds the settings that a command line asks for, but that cannot be used: a set has only one `tuiseq.toml`."""

import os
from collections.abc import Iterator

from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.set_paths import SetPaths
from tuiseq.saved.set_file import SetFile
from tuiseq.score import Reading


def other_sets(paths: SetPaths) -> Iterator[Reading]:
    """An error for the `tuiseq.toml` of each later folder, and of each score that is named in another folder."""
    seen = {os.path.realpath(paths.set_path)}
    for path in paths.asked_for:
        file = SetFile((path if path in paths.folders else path.parent) / SET_FILE)
        if path == STANDARD_STREAM or os.path.realpath(file.path) in seen:
            continue
        file.refresh()
        if file.reading and (path in paths.folders or file.is_about([SetPaths([path]).name_of(path)])):
            seen.add(os.path.realpath(file.path))
            problem = f"these settings would be ignored, since a set takes them from one folder, here {paths.home}"
            hint = "open the two one at a time, or copy the scores and their tables into one folder"
            yield Reading.refusal(str(file.path), problem, hint)
