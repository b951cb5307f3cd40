"""Changes to the files of a set. Each step returns the one that undoes it, and none overwrites or erases any work."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from tuiseq.disk.errors import explaining_errors, explaining_read_errors, failure
from tuiseq.disk.places import DELETED
from tuiseq.disk.reading import read_at_most
from tuiseq.disk.scores import read_bytes
from tuiseq.disk.writing import behind_link, free_beside, is_inside, make_folder, write_whole
from tuiseq.score import InputError

MAX_AUDIO_BYTES = 200_000_000  # of one file


@dataclass(frozen=True)
class Create:
    path: Path
    data: bytes

    def take(self) -> "FileStep":
        _require_free(self.path)
        make_folder(self.path.parent)
        write_whole(self.path, self.data)
        return Remove(self.path, self.data)


@dataclass(frozen=True)
class Remove:
    """Moves a file to the folder of deleted files, or erases it if it still holds just what tuiseq wrote."""

    path: Path
    made: bytes | None = None  # what tuiseq wrote, if it created the file
    kept: Path | None = None  # its earlier place among the deleted files, which another step may refer to

    def take(self) -> "FileStep":
        with suppress(OSError):
            if self.made is not None and holds(self.path, self.made):
                self.path.unlink()
                return Create(self.path, self.made)
        return Restore(self.path, move_to_deleted(self.path, self.kept))


@dataclass(frozen=True)
class Restore:
    path: Path
    kept: Path

    def take(self) -> "FileStep":
        _require_no_link(self.kept.parent)
        _move(self.kept, self.path)
        with suppress(OSError):
            self.kept.parent.rmdir()
        return Remove(self.path, kept=self.kept)


@dataclass(frozen=True)
class Rename:
    path: Path
    new: Path

    def take(self) -> "FileStep":
        _move(self.path, self.new)
        return Rename(self.new, self.path)


@dataclass(frozen=True)
class Rewrite:
    """Replaces a file's content. If that is no longer `old`, a copy goes to the folder of deleted files."""

    path: Path
    old: bytes
    new: bytes

    def take(self) -> "FileStep":
        with explaining_read_errors(self.path):
            now = read_bytes(self.path)
        if now != self.old:
            keep_copy(self.path, now)
        write_whole(behind_link(self.path), self.new)
        return Rewrite(self.path, self.new, now)


FileStep: TypeAlias = Create | Remove | Restore | Rename | Rewrite


def take_steps(steps: Sequence[FileStep], is_own: Callable[[Path], bool]) -> list[FileStep]:
    """Takes all of the steps or none, and returns those that undo them. `is_own` tells which files are the set's."""
    for step in steps:
        if not is_own(path := behind_link(step.path) if isinstance(step, Rewrite) else step.path):
            raise failure(path, "this lies outside the set's folder, so nothing was changed")
    back: list[FileStep] = []
    try:
        for step in steps:
            back.insert(0, step.take())
    except InputError:
        for step in back:
            with suppress(InputError):
                step.take()
        raise
    return back


def move_to_deleted(path: Path, wanted: Path | None = None) -> Path:
    """Moves a file into the folder of deleted files beside it, and returns where it now lies."""
    _require_there(path)
    _move(path, kept := _place_among_deleted(wanted or path.parent / DELETED / path.name))
    return kept


def keep_copy(path: Path, data: bytes) -> Path:
    """Writes a file's former content into the folder of deleted files, and returns the copy's path."""
    write_whole(kept := _place_among_deleted(path.parent / DELETED / path.name), data)
    return kept


def read_to_copy(path: Path) -> bytes:
    with explaining_read_errors(path):
        data = read_at_most(path, MAX_AUDIO_BYTES + 1)
    if len(data) > MAX_AUDIO_BYTES:
        raise failure(path, f"it is larger than {MAX_AUDIO_BYTES // 1_000_000} MB, too large to copy")
    return data


def holds(path: Path, data: bytes) -> bool:
    with suppress(OSError):
        return read_at_most(path, len(data) + 1) == data
    return False


def _place_among_deleted(wanted: Path) -> Path:
    _require_no_link(wanted.parent)
    make_folder(wanted.parent)
    return free_beside(wanted)


def _require_no_link(deleted: Path) -> None:
    if not is_inside(deleted / "any", deleted.parent):
        raise failure(deleted, "this is a link to a folder elsewhere, so nothing was changed; remove the link")


def _require_there(path: Path) -> None:
    if not os.path.lexists(path):
        raise failure(path, "this file is not there")


def _require_free(path: Path) -> None:
    if os.path.lexists(path):
        raise failure(path, "there is a file of this name already, so nothing was changed")


def _move(path: Path, new: Path) -> None:
    _require_there(path)
    with explaining_errors(path, f"cannot move it to {new}"):
        # On a file system that ignores case, `A.dj` seems to exist already when `a.dj` is renamed to it.
        if not (os.path.lexists(new) and str(path).lower() == str(new).lower() and path.samefile(new)):
            _require_free(new)
        path.rename(new)
