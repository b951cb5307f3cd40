"""Keeps the versions of a `tuiseq.toml` that tuiseq writes or replaces, in the user's state folder."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from tuiseq.disk.file_steps import holds
from tuiseq.disk.places import from_home, state_folder
from tuiseq.disk.writing import create_beside, make_folder, safe_name
from tuiseq.score import InputError

MOST_VERSIONS = 100  # for each set
ALWAYS_KEPT = 10  # this many of the newest are never thinned out
_BEFORE_TAKE = "-before-take"


def versions_folder(set_path: Path) -> Path:
    home = Path(os.path.realpath(set_path.parent))
    return state_folder() / "earlier" / f"{safe_name(home.name)}-{hashlib.sha256(bytes(home)).hexdigest()[:6]}"


def keep_version(set_path: Path, data: bytes, written: float | None = None, before_take: bool = False) -> str:
    """Keeps one version, and returns a sentence for the user. `written` is its time, if that is not now.

    A failure is returned as that sentence and not raised, since it must not stop the newer work being saved.
    """
    folder, when = versions_folder(set_path), time.time() if written is None else written
    same = [path for _, path in _versions(folder) if holds(path, data)]
    try:
        if written is None or not same:
            make_folder(folder)
            name = time.strftime("%Y-%m-%d-%H%M%S", time.localtime(when)) + _BEFORE_TAKE * before_take
            os.utime(create_beside(folder / f"{name}.toml", data), (when, when))
            for path in (path for path in same if _BEFORE_TAKE not in path.name):
                path.unlink()
    except (InputError, OSError) as error:
        return f"No earlier version could be kept: {error.unlabelled if isinstance(error, InputError) else error}"
    _thin_out(_versions(folder))
    return f"Earlier versions of {set_path.name} are in {from_home(folder)}"


def _versions(folder: Path) -> list[tuple[int, Path]]:
    """The versions, each with the time at which it was written, the oldest first."""
    with suppress(OSError):
        return sorted((path.stat().st_mtime_ns, path) for path in folder.glob("*.toml"))
    return []


def _thin_out(versions: list[tuple[int, Path]]) -> None:
    """Removes the shortest-lived versions first, so that a burst of small saves cannot push out last week's."""

    def worth(number: int) -> tuple[bool, int]:
        return _BEFORE_TAKE in versions[number][1].name, versions[number + 1][0] - versions[number][0]

    while len(versions) > MOST_VERSIONS:
        with suppress(OSError):
            versions.pop(min(range(len(versions) - ALWAYS_KEPT), key=worth))[1].unlink()
