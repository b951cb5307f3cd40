"""A set's `tuiseq.toml`: follows edits to it, and saves to it."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

from tuiseq.disk.errors import failure, reason
from tuiseq.disk.scores import read_bytes, unreadable
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.writing import write_whole
from tuiseq.engine.settings import Mix, merged
from tuiseq.notation.decoding import encode_like
from tuiseq.saved.set_reading import read_set
from tuiseq.score import InputError, Reading


class SetFile:
    def __init__(self, paths: SetPaths, change_mix: Callable[[Callable[[Mix], Mix]], None]) -> None:
        self._paths, self._change_mix = paths, change_mix
        self.path = paths.set_path
        self.stored = Mix()
        self.reading: Reading | None = None  # None if there is no file, or if it is another set's
        self._data: bytes | None = None
        self._lock = threading.RLock()

    @property
    def is_anothers(self) -> bool:
        return self.reading is None and self._data is not None

    def refresh(self) -> None:
        with self._lock:
            try:
                data = read_bytes(self.path)
            except OSError as error:
                matters = self._paths.folders and not isinstance(error, FileNotFoundError)
                self.reading, self._data = unreadable(self.path, error) if matters else None, None
                return
            if data == self._data:
                return
            self._data = data
            stored, reading = read_set(data, str(self.path))
            if self._belongs(stored):
                self.reading = reading
                if stored:
                    self._change_mix(lambda mix: merged(mix, self.stored, stored))
                    self.stored = stored

    def save(self, current: Callable[[], Mix], files: Iterable[str]) -> None:
        from tuiseq.saved.set_writing import updated

        with self._lock:
            self.refresh()  # an edit that has not been noticed yet is kept too
            mix, text = current(), ""
            try:
                old, reading = read_set(read_bytes(self.path), str(self.path))
            except FileNotFoundError:
                pass
            except OSError as error:
                raise failure(self.path, f"cannot read it, so it was left alone: {reason(error)}") from error
            else:
                if old is None:
                    raise InputError(f"{reading.errors[0].headline(reading.source)}\nMend that, then save again.")
                text = reading.source.text
                if self.is_anothers:
                    mix = replace(mix, tracks={**old.tracks, **mix.tracks})
            data = encode_like(updated(text, mix, files), self._data or b"")
            write_whole(self.path, data)
            stored, self.reading = read_set(data, str(self.path))
            self._data, self.stored = data, stored or mix
            self._change_mix(lambda live: replace(live, tracks={**mix.tracks, **live.tracks}))

    def _belongs(self, stored: Mix | None) -> bool:
        """Files that are named one by one take the settings beside them only if those mention one of them."""
        if self._paths.folders or self.reading:
            return True
        return stored is not None and any(name in stored.tracks for name in self._paths.files())
