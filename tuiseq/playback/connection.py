"""Starts and restarts tuiseq's child processes, and carries messages to and from them.

This module imports little, so that the audio process can start while the interface is still loading.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from tuiseq.disk import places
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command

MAX_LOG_BYTES = 1_000_000
MOST_FALSE_STARTS = 3  # in a row, before a process is given up


def log_path() -> Path:
    return places.log_folder() / "audio.log"


def _open_log() -> BinaryIO:
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open("wb") if path.exists() and path.stat().st_size > MAX_LOG_BYTES else path.open("ab")
    except OSError:
        return Path(os.devnull).open("wb")


class ChildProcess:
    def __init__(self, module: str) -> None:
        with _open_log() as log:
            self._process = subprocess.Popen(
                module_command(module),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                **CHILD_OPTIONS,
            )
        self.pid = self._process.pid
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._write, name="to child", daemon=True).start()

    def send(self, command: bytes) -> None:
        """Queues a command for a thread to write, so that a process that has hung cannot block the caller."""
        self._outbox.put(command)

    def events(self) -> Iterator[Any]:
        """Yields each event that the process sends, until it ends."""
        assert self._process.stdout
        with self._process.stdout as stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                yield pickle.load(stream)

    def stop(self, patience_seconds: float = 0.5) -> None:
        self._outbox.put(None)
        try:
            self._process.wait(patience_seconds)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as stream:
            while (command := self._outbox.get()) is not None:
                stream.write(command)
                stream.flush()


class AudioProcess(ChildProcess):
    def __init__(self) -> None:
        super().__init__("tuiseq.playback.audio_process.main")


Child = TypeVar("Child", bound=ChildProcess)


def keep_running(process: Child | None, listen: Callable[[Child], bool], restart: Callable[[], Child | None]) -> bool:
    """Replaces a process whenever it ends. Returns False if it gave up, after too many false starts in a row.

    `listen` takes the events of a process until it ends, and returns False if that was a false start.
    `restart` returns the next process, or None once tuiseq is closing.
    """
    false_starts = 0
    while process:
        false_starts = 0 if listen(process) else false_starts + 1
        process.stop()
        if false_starts == MOST_FALSE_STARTS:
            return False
        process = restart()
    return True
