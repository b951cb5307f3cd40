"""A set that is being played: keeps the audio process in step with the files and the keys."""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType

from tuiseq.dsp.kernel import Audio
from tuiseq.engine.loop import Loop
from tuiseq.engine.sequencer import Position
from tuiseq.engine.settings import Mix
from tuiseq.liveset.audio.studio import Target
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Version
from tuiseq.liveset.watcher import Watcher
from tuiseq.playback.messages import Compiling, DeviceOptions, Load, Opened, Refused, Start, Status, Transport
from tuiseq.playback.process import AudioProcess, log_path

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notice:
    text: str
    is_problem: bool = False


class Performance:
    """Its threads do the work. An interface reads its attributes, takes its notices, and calls its methods."""

    def __init__(
        self, liveset: LiveSet, process: AudioProcess, device: DeviceOptions, *, once: bool = False, poll: bool = False
    ) -> None:
        self.liveset, self.device, self._once = liveset, device, once
        self.output: Opened | None = None
        self.compiling: Compiling | None = None
        self.status = Status()
        self.failure: str | None = None  # why the performance cannot go on
        self.notices: deque[Notice] = deque(maxlen=100)
        self.listeners: list[Callable[[Audio], None]] = []  # hear all that is played
        self._process = process
        self._sending = threading.Lock()
        self._sent: tuple[Mix, dict[str, Loop]] | None = None
        self._versions: dict[int, Version] = {}
        self._stale, self._closing = threading.Event(), threading.Event()
        self._watcher = Watcher(self._folders, self._stale.set, poll)

    def __enter__(self) -> "Performance":
        self._process.send(self.device)
        threading.Thread(target=self._listen, name="from audio", daemon=True).start()
        threading.Thread(target=self._follow_files, name="loader", daemon=True).start()
        self._watcher.start()
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._closing.set()
        self._stale.set()
        self._process.stop()
        self._watcher.stop()

    def change_mix(self, change: Callable[[Mix], Mix]) -> None:
        self.liveset.change_mix(change)
        self._send_changes()
        self._stale.set()

    def transport(self, command: Transport) -> None:
        with self._sending:
            if self._sent:
                self._process.send(command)

    def heard(self, name: str) -> tuple[Version, float] | None:
        """The version of a file that is sounding, and the beat of it that reaches the ear now."""
        status = self.status
        position = status.positions.get(name)
        version = self._versions.get(position.revision) if position else None
        return (version, _beat_now(status, position)) if version and position else None

    def lead_beat(self) -> float:
        status = self.status
        return _beat_now(status, status.lead) if status.lead else 0

    def _folders(self) -> list[Path]:
        # A save through a symlink happens in the folder of its target.
        targets = [_nearest_folder(Path(os.path.realpath(path))) for path in self.liveset.inputs]
        layout = self.liveset.layout
        return [layout.home, *(path if path in layout.folders else path.parent for path in layout.paths), *targets]

    def _follow_files(self) -> None:
        while not self._closing.is_set():
            self._stale.wait(0.1 if self.liveset.settling else None)
            self._stale.clear()
            if self.output and not self._closing.is_set():
                try:
                    self.liveset.target = Target(self.output.rate, live=True)
                    self.liveset.refresh()
                    self._send_changes(may_start=True)
                except Exception as error:  # a fault of ours must not end the reloading, or the music
                    log.exception("reloading failed")
                    self.notices.append(Notice(f"Reloading failed: {error!r}", is_problem=True))

    def _send_changes(self, may_start: bool = False) -> None:
        with self._sending:
            mix, parts = self.liveset.mix, self.liveset.parts
            versions = {name: part.version for name, part in parts.items() if part.version}
            loops = {name: version.loop for name, version in versions.items()}
            self._remember(list(versions.values()))
            if self._sent is None:
                if not may_start:
                    return
                self._process.send(Start(mix, loops, once=self._once))
            else:
                sent_mix, sent_loops = self._sent
                if mix != sent_mix:
                    self._process.send(mix)
                for name in {**sent_loops, **loops}:
                    if loops.get(name) is not sent_loops.get(name):
                        self._process.send(Load(name, loops.get(name)))
            self._sent = mix, loops

    def _remember(self, latest: list[Version]) -> None:
        """Keep the versions that are sounding, and the few newest, one of which may just have landed."""
        sounding = {position.revision for position in self.status.positions.values()}
        known = self._versions | {version.loop.revision: version for version in latest}
        wanted = sounding | set(sorted(known)[-len(latest) - 4 :]) | {version.loop.revision for version in latest}
        self._versions = {revision: version for revision, version in known.items() if revision in wanted}

    def _listen(self) -> None:
        for event in self._process.events():
            match event:
                case Status():
                    self.status, self.compiling = event, None
                    for listener in self.listeners:
                        listener(event.audio)
                case Compiling():
                    self.compiling = event
                case Opened():
                    self.output = event
                    self._stale.set()
                case Refused(message):
                    self.failure = message
        if not self._closing.is_set():
            self.failure = self.failure or f"the audio process ended; see {log_path()}"


def _nearest_folder(path: Path) -> Path:
    """Where a change to this path shows, also if it is not there yet."""
    return next((folder for folder in (path, *path.parents) if os.path.isdir(folder)), path)  # noqa: PTH112


def _beat_now(status: Status, position: Position) -> float:
    elapsed = min(time.monotonic() - status.heard_at, 0.25) if status.playing else 0
    return (position.beat + elapsed * position.bpm / 60) % position.beats
