"""The sets that come with tuiseq, as copies that the user may edit."""

import hashlib
import os
from pathlib import Path

from tuiseq.disk import places
from tuiseq.disk.errors import failure, reason
from tuiseq.disk.writing import create_beside, make_folder

# A copy of one of these holds nothing of the user's.
_EARLIER_DEMOS = ("1ae215ced59ad8c77a93aa41a6cf47ef", "a600271b6b9135a541145ddf17e58589")


def examples() -> dict[str, str]:
    """By name, each with the comment that opens its settings."""
    found = sorted(places.bundled("scores").glob(f"*/{places.SET_FILE}"))
    return {path.parent.name: path.read_text("utf-8").partition("\n")[0].removeprefix("# ") for path in found}


def demo_folder() -> Path:
    """The user's copy. It is made when there is none, and once they have changed it, it is never touched again."""
    folder = places.data_folder() / "demo"
    try:
        if _is_an_earlier_demo(folder):
            for path in list(folder.iterdir()):
                path.unlink()
        if not folder.is_dir() or not any(folder.iterdir()):
            copy_set("demo", folder)
    except OSError as error:
        raise failure(folder, f"cannot copy the demo here: {reason(error)}") from error
    return folder


def _is_an_earlier_demo(folder: Path) -> bool:
    try:
        paths = sorted(folder.iterdir())
        if not all(path.is_file() and path.stat().st_size < 1000 and os.access(folder, os.W_OK) for path in paths):
            return False
        digest = hashlib.sha256(b"".join(os.fsencode(path.name) + path.read_bytes() for path in paths))
    except OSError:
        return False
    return digest.hexdigest()[:32] in _EARLIER_DEMOS


def copy_set(name: str, folder: Path) -> list[Path]:
    """Writes nothing if any of the set's files is there already."""
    originals = sorted((places.bundled("scores") / name).iterdir())
    for original in originals:
        if os.path.lexists(folder / original.name):
            raise failure(folder / original.name, "this exists already, so nothing was written; choose another folder")
    make_folder(folder)
    return [create_beside(folder / original.name, original.read_bytes()) for original in originals]
