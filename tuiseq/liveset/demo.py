"""The demo, as a copy that the user may edit."""

import shutil
from pathlib import Path

from tuiseq.liveset import places
from tuiseq.liveset.disk import failure, make_folder, reason


def demo_folder() -> Path:
    """The user's copy. It is made when there is none, and never touched again."""
    folder = places.data_folder() / "demo"
    make_folder(folder)
    try:
        if not any(folder.iterdir()):
            for original in (places.bundled("scores") / "demo").iterdir():
                shutil.copyfile(original, folder / original.name)
    except OSError as error:
        raise failure(folder, f"cannot copy the demo here: {reason(error)}") from error
    return folder
