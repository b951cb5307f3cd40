"""A set's `tuiseq.toml`: what it held when it was last read, and saving to it."""

import os
import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from tuiseq.disk.errors import failure, reason
from tuiseq.disk.scores import read_bytes, unreadable
from tuiseq.disk.writing import behind_link, is_inside, write_whole
from tuiseq.notation.decoding import encode_like
from tuiseq.saved.earlier_versions import keep_version
from tuiseq.saved.set_reading import read_set
from tuiseq.saved.stored_set import StoredSet
from tuiseq.score import InputError, Reading


class SetFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.reading: Reading | None = None  # None if there is no file
        self.stored: StoredSet | None = None  # None if there is no file, or if it has an error
        self.last_good: StoredSet | None = None
        self._data: bytes | None = None
        self._read_error: OSError | None = None
        self.lock = threading.RLock()

    def refresh(self) -> None:
        with self.lock:
            try:
                data, self._read_error = read_bytes(self.path), None
            except OSError as error:
                self._read_error = None if isinstance(error, FileNotFoundError) else error
                self.reading = unreadable(self.path, error) if self._read_error else None
                self.stored = self._data = None
                return
            if data != self._data:
                self.read(data)

    def is_about(self, files: Collection[str]) -> bool:
        """Whether the file has settings for one of these scores. If it has an error, naming the score is enough."""
        if self.stored:
            return any(table in files or table.rpartition(":")[0] in files for table in self.stored.track_names)
        text = self.reading.source.text if self.reading else None
        return text is not None and (not text or any(name in text for name in files if name != "-"))

    def text_with(self, stored: StoredSet, renamed: Mapping[str, str]) -> str:
        """The text as it was last read, changed to hold these settings. `renamed` gives its tables' new names."""
        from tuiseq.saved.set_writing import updated

        return updated(self.reading.source.text if self.reading and self.stored else "", stored, renamed)

    def require_good(self) -> None:
        if self._read_error:
            raise failure(self.path, f"cannot read it, so it was left alone: {reason(self._read_error)}")
        if self.reading and self.reading.errors:
            raise InputError(f"{self.reading.errors[0].headline(self.reading.source)}\nMend that, then save again.")

    def save(self, stored: StoredSet, renamed: Mapping[str, str]) -> str:
        """Writes the settings, and returns what the user should know about the version that they replace."""
        with self.lock:
            self.require_good()
            data = encode_like(self.text_with(stored, renamed), self._data or b"", self.path)
            if errors := read_set(data, str(self.path))[1].errors:
                raise failure(self.path, f"it would not open again, so it was left alone: {errors[0].message}")
            remark = write_set_file(self.path, data)
            self.read(data)
            return remark

    def read(self, data: bytes) -> None:
        self._data = data
        self.stored, self.reading = read_set(data, str(self.path))
        self.last_good = self.stored or self.last_good


def write_set_file(path: Path, data: bytes) -> str:
    """Replaces a `tuiseq.toml`, and keeps what it held. Returns what the user should know of that, if anything."""
    remark, target = "", behind_link(path)
    with suppress(OSError):
        if (earlier := read_bytes(path)) != data:
            remark = keep_version(path, earlier, path.stat().st_mtime)
    if not is_inside(target, path.parent):
        target = path
    if os.path.islink(target):  # noqa: PTH114 - pathlib may raise
        remark = f"{path.name} was a link out of the set, and is now a file of its own. {remark}".strip()
    write_whole(target, data)
    keep_version(path, data)  # since the user may copy an earlier one over it
    return remark
