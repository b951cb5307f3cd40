"""The sets that come with tuiseq, as copies that the user may edit."""

import os
from pathlib import Path

from tuiseq.disk import places
from tuiseq.disk.errors import failure, reason
from tuiseq.disk.writing import create_beside, make_folder


def examples() -> dict[str, str]:
    """By name, each with the comment that opens its settings."""
    found = sorted(places.bundled("scores").glob(f"*/{places.SET_FILE}"))
    return {path.parent.name: path.read_text("utf-8").partition("\n")[0].removeprefix("# ") for path in found}


def demo_folder() -> Path:
    """The user's copy of the demo. It is made if the folder is missing or empty, and is never replaced."""
    folder = places.data_folder() / "demo"
    try:
        if not folder.is_dir() or not any(folder.iterdir()):
            copy_set("demo", folder)
    except OSError as error:
        raise failure(folder, f"cannot copy the demo here: {reason(error)}") from error
    return folder


def copy_set(name: str, folder: Path) -> list[Path]:
    """Writes nothing if any of the set's files is there already."""
    originals = sorted((places.bundled("scores") / name).iterdir())
    for original in originals:
        if os.path.lexists(folder / original.name):
            raise failure(folder / original.name, "this exists already, so nothing was written; choose another folder")
    make_folder(folder)
    return [create_beside(folder / original.name, original.read_bytes()) for original in originals]
