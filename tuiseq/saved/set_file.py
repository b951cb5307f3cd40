"""A set's `tuiseq.toml`: what it held when it was last read, and saving to it."""

import threading
from collections.abc import Mapping
from pathlib import Path

from tuiseq.disk.errors import failure, reason
from tuiseq.disk.scores import read_bytes, unreadable
from tuiseq.disk.writing import write_whole
from tuiseq.notation.decoding import encode_like
from tuiseq.saved.set_reading import StoredSet, read_set
from tuiseq.score import InputError, Reading


class SetFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.reading: Reading | None = None  # None if there is no file
        self.stored: StoredSet | None = None  # None if it is broken, too
        self.last_good: StoredSet | None = None
        self._data: bytes | None = None
        self._refusal: OSError | None = None
        self.lock = threading.RLock()

    def refresh(self) -> None:
        with self.lock:
            try:
                data, self._refusal = read_bytes(self.path), None
            except OSError as error:
                self._refusal = None if isinstance(error, FileNotFoundError) else error
                self.reading = unreadable(self.path, error) if self._refusal else None
                self.stored = self._data = None
                return
            if data != self._data:
                self._read(data)

    def save(self, stored: StoredSet, renamed: Mapping[str, str]) -> None:
        """Into the text as it was last read. `renamed` gives the new names of its tables."""
        from tuiseq.saved.set_writing import updated

        with self.lock:
            if self._refusal:
                raise failure(self.path, f"cannot read it, so it was left alone: {reason(self._refusal)}")
            if self.reading and self.reading.errors:
                raise InputError(f"{self.reading.errors[0].headline(self.reading.source)}\nMend that, then save again.")
            text = updated(self.reading.source.text if self.reading else "", stored, renamed)
            write_whole(self.path, data := encode_like(text, self._data or b"", self.path))
            self._read(data)

    def _read(self, data: bytes) -> None:
        self._data = data
        self.stored, self.reading = read_set(data, str(self.path))
        self.last_good = self.stored or self.last_good
