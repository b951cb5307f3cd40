"""The sets that come with tuiseq, as copies that the user may edit."""

import os
from pathlib import Path

from tuiseq.disk import places
from tuiseq.disk.errors import explaining_errors, failure
from tuiseq.disk.writing import create_beside, make_folder


def examples() -> dict[str, str]:
    """The bundled sets by name, each with the comment on the first line of its `tuiseq.toml`."""
    found = sorted(places.bundled("scores").glob(f"*/{places.SET_FILE}"))
    return {path.parent.name: path.read_text("utf-8").partition("\n")[0].removeprefix("# ") for path in found}


def demo_folder() -> Path:
    """The user's copy of the demo. It is made if the folder is missing or empty, and is never replaced."""
    folder = places.data_folder() / "demo"
    with explaining_errors(folder, "cannot copy the demo here"):
        if not folder.is_dir() or not any(folder.iterdir()):
            copy_set("demo", folder)
    return folder


def copy_set(name: str, folder: Path) -> list[Path]:
    """Copies a bundled set into a folder. It writes nothing if any of the set's files is there already."""
    originals = sorted((places.bundled("scores") / name).iterdir())
    for original in originals:
        if os.path.lexists(folder / original.name):
            raise failure(folder / original.name, "this exists already, so nothing was written; choose another folder")
    make_folder(folder)
    return [create_beside(folder / original.name, original.read_bytes()) for original in originals]
