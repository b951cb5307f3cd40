"""A set's `tuiseq.toml`: follows edits to it, and saves to it."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

from tuiseq.engine.settings import Mix
from tuiseq.liveset import loading
from tuiseq.liveset.disk import failure, reason, write_whole
from tuiseq.liveset.layout import Layout
from tuiseq.liveset.mix_changes import merged
from tuiseq.liveset.set_reading import read_set
from tuiseq.notation.decoding import encode_like
from tuiseq.score import InputError, Reading


class SetFile:
    def __init__(self, layout: Layout, change_mix: Callable[[Callable[[Mix], Mix]], None]) -> None:
        self._layout, self._change_mix = layout, change_mix
        self.path = layout.set_path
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
                data = loading.read_bytes(self.path)
            except OSError as error:
                matters = self._layout.folders and not isinstance(error, FileNotFoundError)
                self.reading, self._data = loading.unreadable(self.path, error) if matters else None, None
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
        from tuiseq.liveset.set_writing import updated

        with self._lock:
            self.refresh()  # an edit that has not been noticed yet is kept too
            mix, text = current(), ""
            try:
                old, reading = read_set(loading.read_bytes(self.path), str(self.path))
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
        if self._layout.folders or self.reading:
            return True
        return stored is not None and any(name in stored.tracks for name in self._layout.files())
