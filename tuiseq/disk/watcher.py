"""Calls back when a file in the watched folders may have changed."""

import logging
import os
import platform
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import watchfiles

# watchfiles wakes this often, and a save waits about twice as long. Its default of 50 would be most of a reload.
STEP_MS, IDLE_STEP_MS = 1, 50
CHECK_MS = 250  # how often to check whether a watched folder was itself replaced
POLL_MS = 100

log = logging.getLogger(__name__)


def _gets_no_events() -> bool:
    """Whether this is WSL, where watchfiles would fall back on its own polling."""
    return "microsoft-standard" in platform.release().lower()


class Watcher:
    """Watches folders and not files, since a save by rename leaves a watched file behind."""

    def __init__(self, folders: Callable[[], Iterable[Path]], on_change: Callable[[], None], poll: bool) -> None:
        self._folders, self._on_change, self._poll = folders, on_change, poll or _gets_no_events()
        self.urgent = True  # whether to wake often, so that a save is noticed at once
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="watcher", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                if not self._poll and (watched := self._identities()):
                    self._watch(watched)
                    continue
            except (OSError, RuntimeError, ValueError):
                log.exception("cannot watch; polling for a while")
                for _ in range(50):
                    self._look_again()
            self._look_again()

    def _look_again(self) -> None:
        # Comparing content beats watchfiles' own polling, which misses a second save within the same second.
        if not self._stopping.wait(POLL_MS / 1000):
            self._on_change()

    def _watch(self, watched: dict[str, tuple[int, int]]) -> None:
        urgent = self.urgent
        batches = watchfiles.watch(
            *watched,
            watch_filter=None,
            debounce=IDLE_STEP_MS,
            step=STEP_MS if urgent else IDLE_STEP_MS,
            stop_event=self._stopping,
            rust_timeout=CHECK_MS,
            yield_on_timeout=True,
            recursive=False,
        )
        for number, changes in enumerate(batches):
            # The first batch also covers whatever was saved while the watch was being set up.
            if changes or number == 0:
                self._on_change()
            folder_replaced = any(path in watched and kind == watchfiles.Change.deleted for kind, path in changes)
            if folder_replaced or urgent != self.urgent or self._identities() != watched:
                return

    def _identities(self) -> dict[str, tuple[int, int]]:
        identities = {}
        for folder in self._folders():
            with suppress(OSError):
                status = folder.stat()
                identities[os.path.realpath(folder)] = status.st_dev, status.st_ino
        return identities
