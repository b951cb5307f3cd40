"""Keeps the versions of a `tuiseq.toml` that tuiseq replaces, in the user's state folder."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from tuiseq.disk.file_steps import holds
from tuiseq.disk.places import from_home, state_folder
from tuiseq.disk.writing import create_beside, make_folder, safe_name
from tuiseq.score import InputError

MOST_VERSIONS = 100  # of one set
ALWAYS_KEPT = 10  # of the newest


def versions_folder(set_path: Path) -> Path:
    home = Path(os.path.realpath(set_path.parent))
    return state_folder() / "earlier" / f"{safe_name(home.name)}-{hashlib.sha256(bytes(home)).hexdigest()[:6]}"


def keep_version(set_path: Path, data: bytes) -> str:
    """Returns a sentence for the user. A failure is only told, since it must not stop the newer work being saved."""
    folder = versions_folder(set_path)
    try:
        make_folder(folder)
        if not any(holds(path, data) for _, path in _versions(folder)[-1:]):
            create_beside(folder / time.strftime("%Y-%m-%d-%H%M%S.toml"), data)
    except InputError as error:
        return f"No earlier version could be kept: {str(error).replace('error: ', '')}"
    _thin_out(_versions(folder))
    return f"Earlier versions of {set_path.name} are in {from_home(folder)}"


def _versions(folder: Path) -> list[tuple[int, Path]]:
    """Each with the time at which it was replaced, the oldest first."""
    with suppress(OSError):
        return sorted((path.stat().st_mtime_ns, path) for path in folder.glob("*.toml"))
    return []


def _thin_out(versions: list[tuple[int, Path]]) -> None:
    """Those that stood for the shortest time go first, so that a run of nudges cannot push last week's out."""
    while len(versions) > MOST_VERSIONS:
        briefest = min(range(1, len(versions) - ALWAYS_KEPT), key=lambda n: versions[n][0] - versions[n - 1][0])
        with suppress(OSError):
            versions.pop(briefest)[1].unlink()
