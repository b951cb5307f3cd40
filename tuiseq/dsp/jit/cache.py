"""Where compiled kernels are kept. A cache that is damaged or cannot be written costs time, and nothing else."""

import hashlib
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

import platformdirs

SEAL = "seal"
UNUSED_DAYS = 30
_SHARED_FOLDERS = (".", "jit", "blocks", "soundfont")


@cache
def _root() -> Path:
    """Return the cache folder. A digest of the files that kernels share names it, since numba misses their edits."""
    dsp = Path(__file__).parents[1]
    files = sorted(path for folder in _SHARED_FOLDERS for path in (dsp / folder).glob("*.py"))
    shared = [str(dsp), EXTENSION_SUFFIXES[0], *(path.read_text("utf-8") for path in files)]
    root = platformdirs.user_cache_path("tuiseq", appauthor=False) / "kernels"
    own = root / hashlib.sha1("".join(shared).encode(errors="replace")).hexdigest()[:12]
    with suppress(OSError):
        own.mkdir(parents=True, exist_ok=True)
        os.utime(own)
        for other in root.iterdir():
            if other.stat().st_mtime < time.time() - UNUSED_DAYS * 86400:
                shutil.rmtree(other)
    return own


def folder_for(function: Callable[..., Any]) -> Path | None:
    """Return a kernel's cache folder, or None if it is unusable. Damaged code would crash, so it is deleted."""
    folder = _place_of(function)
    try:
        if not _is_sealed(folder):
            shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def is_writable() -> bool:
    return os.access(_root(), os.W_OK)


def holds(function: Callable[..., Any]) -> bool:
    return _is_sealed(_place_of(function))


def _place_of(function: Callable[..., Any]) -> Path:
    """Name a kernel's folder with a digest of its source file, so that whatever is sealed there is up to date."""
    try:
        version = hashlib.sha1(Path(function.__code__.co_filename).read_bytes()).hexdigest()[:8]
    except OSError:
        version = ""
    return _root() / f"{function.__module__}.{function.__name__}.{version}"


def seal(folder: Path) -> None:
    with suppress(OSError):
        (folder / SEAL).write_bytes(_digest(folder))


def _is_sealed(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / SEAL).read_bytes() == _digest(folder)
    return False


def _digest(folder: Path) -> bytes:
    return hashlib.sha1(b"".join(path.read_bytes() for path in sorted(folder.glob("*/*.nb[ic]")))).digest()
