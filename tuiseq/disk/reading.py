"""Reads users' files so that nothing hangs."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from tuiseq.disk.windows_opening import open_shared


def require_regular(path: Path) -> os.stat_result:
    """Opening a pipe or a device could wait, or read, for ever."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise OSError("it is not a regular file")
    return status


def stamp(path: Path) -> object:
    """Something that changes when a file or a folder does, or when it appears."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def native(path: Path) -> str | bytes:
    """A name as libsndfile takes it. Outside Windows it need not be valid UTF-8."""
    return str(path) if sys.platform == "win32" else bytes(path)


def read_at_most(path: Path, size: int) -> bytes:
    likely = min(require_regular(path).st_size + 1, size)  # room for the most would be mapped afresh each time
    with open(path, "rb", opener=open_shared) as file:
        data = file.read(likely)
        return data + file.read(size - likely) if len(data) == likely else data


def names_in(folder: Path) -> list[str]:
    with suppress(OSError, ValueError):
        return sorted(os.listdir(folder))  # noqa: PTH208
    return []
