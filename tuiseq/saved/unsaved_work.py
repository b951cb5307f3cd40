"""Stores the settings and texts that a running tuiseq has not saved, so that they outlive it."""

import base64
import hashlib
import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from tuiseq.disk.errors import failure, reason
from tuiseq.disk.names import file_named
from tuiseq.disk.places import state_folder
from tuiseq.disk.reading import names_in
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.writing import make_folder, write_whole
from tuiseq.saved.fields import FieldError, check_version
from tuiseq.saved.set_reading import set_from
from tuiseq.saved.stored_set import StoredSet

VERSION = 1
_DAMAGE = (OSError, ValueError, TypeError, LookupError, AttributeError, FieldError)  # what reading a record may raise


class UnsavedText(NamedTuple):
    """A file as it stood in the editor pane."""

    file: str
    text: str
    on_disk: bytes | None  # the file's content when it was last read or saved


@dataclass(frozen=True)
class UnsavedWork:
    change: tuple[StoredSet, StoredSet] | None = None  # the settings before the user's edits, and after
    joined: tuple[str, ...] = ()  # the files that the user added to the set
    left: tuple[str, ...] = ()  # the files that the user removed from it
    texts: tuple[UnsavedText, ...] = ()


@dataclass(frozen=True)
class Origin:
    """Which set some work belongs to."""

    folder: str
    inode: int  # of the folder, which a rename keeps
    files: dict[str, str]  # by name, a digest of each
    opened: list[str]  # the paths on the command line, from the folder

    @classmethod
    def of(cls, paths: SetPaths) -> "Origin":
        inode = paths.home.stat().st_ino if os.path.isdir(paths.home) else 0  # noqa: PTH112 - pathlib may raise
        return cls(os.path.realpath(paths.home), inode, {}, list(map(paths.name_of, paths.asked_for)))

    def with_files(self, files: Mapping[str, bytes | None]) -> "Origin":
        digests = {name: hashlib.sha256(data or name.encode()).hexdigest()[:16] for name, data in files.items()}
        return replace(self, files=self.files | digests)

    def is_within(self, now: "Origin") -> bool:
        """Whether the set that is open `now` includes all of this one."""
        # A new folder may get the inode of a deleted one, so the two must also have a file in common.
        in_common = self.files.keys() & now.files.keys() or {*self.files.values()} & {*now.files.values()}
        is_renamed = self.inode == now.inode and not os.path.lexists(self.folder) and in_common
        closed = {*self.opened} - {*now.opened, *now.files}
        if in_common or "." in now.opened:  # a score that is gone may be open under another name
            closed = {name for name in closed if name == "-" or os.path.lexists(file_named(Path(now.folder), name))}
        return bool(self.folder == now.folder or is_renamed) and not closed


class RecoveryFile:
    """The file that holds one run's unsaved work. The run holds a lock beside it, so that no other takes it."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or _folder() / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.urandom(3).hex()}.json"
        self._lock = FileLock(self.path.with_suffix(".lock"), timeout=0, thread_local=False)

    def claim(self) -> bool:
        """Tries to take the record's lock, and returns whether this run holds it."""
        with suppress(OSError):
            if not self._lock.is_locked:
                self._lock.acquire()
        return self._lock.is_locked

    def release(self) -> None:
        self._lock.release(force=True)

    def write(self, origin: Origin, work: UnsavedWork) -> None:
        make_folder(self.path.parent)
        self.claim()  # where the file system has no locks, the work is still worth keeping
        texts = [
            {**text._asdict(), "on_disk": None if text.on_disk is None else base64.b64encode(text.on_disk).decode()}
            for text in work.texts
        ]
        change = work.change and [stored.as_document() for stored in work.change]
        about = {"version": VERSION, "set": asdict(origin), "joined": work.joined, "left": work.left}
        write_whole(self.path, json.dumps({**about, "change": change, "texts": texts}, indent=1).encode())

    def read(self) -> UnsavedWork:
        try:
            document = json.loads(self.path.read_bytes())
            check_version(document["version"], VERSION)
            change = document["change"] and (set_from(document["change"][0]), set_from(document["change"][1]))
            texts = (
                UnsavedText(
                    one["file"], one["text"], None if one["on_disk"] is None else base64.b64decode(one["on_disk"])
                )
                for one in document["texts"]
            )
            return UnsavedWork(change, tuple(document["joined"]), tuple(document["left"]), tuple(texts))
        except _DAMAGE as error:
            why = reason(error) if isinstance(error, OSError) else error
            raise failure(self.path, f"the unsaved work in it cannot be brought back: {why}") from error

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink()
        self.release()
        with suppress(OSError):
            self.path.with_suffix(".lock").unlink()


@contextmanager
def abandoned_recovery_file(origin: Origin) -> Iterator[RecoveryFile | None]:
    """The newest record of this set whose run has ended."""
    found = []
    for name in names_in(_folder()):
        with suppress(*_DAMAGE):
            path = _folder() / name
            if path.suffix == ".json" and Origin(**json.loads(path.read_bytes())["set"]).is_within(origin):
                found.append((path.stat().st_mtime_ns, path))
    record = next(filter(RecoveryFile.claim, (RecoveryFile(path) for _, path in sorted(found, reverse=True))), None)
    try:
        yield record
    finally:
        if record:
            record.release()


def _folder() -> Path:
    return state_folder() / "unsaved"
