"""Holds decoded audio: in memory if it is short, or else in a temporary file that both processes map."""

import os
import sys
import tempfile
import weakref
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np

from tuiseq.disk.errors import explaining_errors
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.clips import Stored

IN_MEMORY_BYTES = 1 << 20
SPOOL_PREFIX = "tuiseq-audio-"

_unwanted: set[Path] = set()


def store(blocks: Iterable[Audio], in_memory: int | None = None) -> Stored:
    rest, first, size = iter(blocks), [], 0
    for block in rest:
        first.append(block.copy())
        size += block.nbytes
        if size > (in_memory or IN_MEMORY_BYTES):
            return _spool(chain(first, rest), len(block))
    return Stored(np.hstack(first) if first else np.zeros((1, 0), np.float32))


def _spool(blocks: Iterable[Audio], channels: int) -> Stored:
    stored = Stored(np.zeros((channels, 0), np.float32))
    with explaining_errors(tempfile.gettempdir(), "cannot keep audio here"):
        with tempfile.NamedTemporaryFile(prefix=f"{SPOOL_PREFIX}{os.getpid()}-", delete=False) as file:
            stored.path = path = Path(file.name)
            weakref.finalize(stored, _remove, path)
            for block in blocks:
                file.write(block.T.tobytes())
        stored.audio = np.asarray(np.memmap(path, np.float32, "r")).reshape(-1, channels).T
    return stored


def remove_orphans() -> None:
    """Deletes the files that a killed tuiseq left. On Windows, those that are still in use refuse to be deleted."""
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
    """Deletes a file, and retries earlier ones, since Windows refuses while either process has a file mapped."""
    _unwanted.add(path)
    for unwanted in list(_unwanted):
        with suppress(OSError):
            unwanted.unlink(missing_ok=True)
            _unwanted.discard(unwanted)
