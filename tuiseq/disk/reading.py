"""Reads users' files, without hanging on a pipe or a device."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from tuiseq.disk.windows_opening import open_shared


def require_regular(path: Path) -> os.stat_result:
    """Returns a file's status. Raises `OSError` for a pipe or a device, since reading one may never end."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise OSError("it is not a regular file")
    return status


def stamp(path: Path) -> object:
    """A value that changes whenever a file or a folder changes, appears or disappears."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def native(path: Path) -> str | bytes:
    """A path in the form that libsndfile takes. Outside Windows that is bytes, since it need not be valid UTF-8."""
    return str(path) if sys.platform == "win32" else bytes(path)


def read_at_most(path: Path, size: int) -> bytes:
    likely = min(require_regular(path).st_size + 1, size)  # asking for `size` would allocate it all on each read
    with open(path, "rb", opener=open_shared) as file:
        data = file.read(likely)
        return data + file.read(size - likely) if len(data) == likely else data


def names_in(folder: Path) -> list[str]:
    with suppress(OSError, ValueError):
        return sorted(os.listdir(folder))  # noqa: PTH208
    return []
