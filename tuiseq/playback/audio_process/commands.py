"""Reads the interface's commands. Long audio does not come through the pipe, but as the name of a temporary file."""

import mmap
import pickle
import sys
import weakref
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tuiseq.engine.clips import Stored

RESIDENT_BYTES = 1 << 26  # a file up to this size is read whole, so that the callback never waits for the disk

_opened: "weakref.WeakValueDictionary[Path, Stored]" = weakref.WeakValueDictionary()


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, pid: Any) -> Stored:
        path, channels = pid
        if (stored := _opened.get(path)) is None:
            try:
                samples = np.fromfile(path, np.float32) if path.stat().st_size <= RESIDENT_BYTES else _mapped(path)
            except OSError:  # a later save has replaced the file, and is on its way
                samples = np.zeros(0, np.float32)
            stored = _opened[path] = Stored(samples.reshape(-1, channels).T)
        return stored


def next_command(pipe: BinaryIO) -> Any:
    return _Unpickler(pipe).load()


def _mapped(path: Path) -> np.ndarray:
    with path.open("rb") as file:
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if sys.platform != "win32":
        mapping.madvise(mmap.MADV_SEQUENTIAL)  # the system then reads ahead of the music
    return np.frombuffer(mapping, np.float32)
