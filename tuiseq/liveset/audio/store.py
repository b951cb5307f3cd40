"""Holds samples: a few in memory, many in a temporary file that both processes map."""

import mmap
import os
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from tuiseq.dsp.kernel import Audio
from tuiseq.liveset.disk import failure, reason

IN_MEMORY_BYTES = 1 << 20
RESIDENT_BYTES = 1 << 26  # the audio process reads a file up to this size whole, and never waits for the disk
SPOOL_PREFIX = "tuiseq-audio-"

_opened: "weakref.WeakValueDictionary[Path, Stored]" = weakref.WeakValueDictionary()
_unwanted: set[Path] = set()


class Stored:
    def __init__(self, audio: Audio, path: Path | None = None) -> None:
        self.audio, self._path = audio, path

    @property
    def frames(self) -> int:
        return int(self.audio.shape[1])

    def reader(self, first: int) -> Callable[[int], Audio]:
        def read(frames: int) -> Audio:
            nonlocal first
            first += frames
            return self.audio[:, first - frames : first]

        return read

    def __reduce__(self) -> tuple[Any, ...]:
        return (_open, (self._path, len(self.audio))) if self._path else (Stored, (self.audio,))


def store(blocks: Iterable[Audio]) -> Stored:
    rest, first, size = iter(blocks), [], 0
    for block in rest:
        first.append(block.copy())
        size += block.nbytes
        if size > IN_MEMORY_BYTES:
            return _spool(chain(first, rest), len(block))
    return Stored(np.hstack(first) if first else np.zeros((1, 0), np.float32))


def _spool(blocks: Iterable[Audio], channels: int) -> Stored:
    stored = Stored(np.zeros((channels, 0), np.float32))
    try:
        with tempfile.NamedTemporaryFile(prefix=f"{SPOOL_PREFIX}{os.getpid()}-", delete=False) as file:
            stored._path = path = Path(file.name)
            weakref.finalize(stored, _remove, path)
            for block in blocks:
                file.write(block.T.tobytes())
        stored.audio = _mapped(path).reshape(-1, channels).T
    except OSError as error:
        raise failure(tempfile.gettempdir(), f"cannot keep audio here: {reason(error)}") from error
    return stored


def remove_orphans() -> None:
    """Delete the files of a tuiseq that was killed. Windows refuses by itself while their owner has them mapped."""
    for path in Path(tempfile.gettempdir()).glob(f"{SPOOL_PREFIX}*"):
        try:
            if sys.platform != "win32":  # where any signal, even 0, would end the process
                os.kill(int(path.name.removeprefix(SPOOL_PREFIX).partition("-")[0]), 0)
                continue
        except ProcessLookupError:
            pass
        except (OSError, ValueError, OverflowError):
            continue
        with suppress(OSError):
            path.unlink()


def _remove(path: Path) -> None:
    """Windows refuses while either process still has the file mapped, so it is tried again with each later one."""
    _unwanted.add(path)
    for unwanted in list(_unwanted):
        with suppress(OSError):
            unwanted.unlink(missing_ok=True)
            _unwanted.discard(unwanted)


def _mapped(path: Path) -> np.ndarray:
    with path.open("rb") as file:
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if sys.platform != "win32":
        mapping.madvise(mmap.MADV_SEQUENTIAL)  # the system then reads ahead of the music
    return np.frombuffer(mapping, np.float32)


def _open(path: Path, channels: int) -> Stored:
    if (stored := _opened.get(path)) is None:
        try:
            samples = np.fromfile(path, np.float32) if path.stat().st_size <= RESIDENT_BYTES else _mapped(path)
        except OSError:  # a later save has replaced it, and is on its way
            samples = np.zeros(0, np.float32)
        stored = _opened[path] = Stored(samples.reshape(-1, channels).T)
    return stored
