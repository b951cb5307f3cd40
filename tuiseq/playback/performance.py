"""A set that is being played: keeps the audio process in step with the files and the keys."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from tuiseq.disk.watcher import Watcher
from tuiseq.dsp.kernel import Audio
from tuiseq.engine.loop import Loop
from tuiseq.engine.settings import Mix
from tuiseq.liveset.clip_maker import Target
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part, Version
from tuiseq.playback import messages
from tuiseq.playback.connection import AudioProcess
from tuiseq.playback.messages import Compiling, DeviceOptions, Load, Opened, Start, Status, Transport
from tuiseq.playback.recording import Recorder
from tuiseq.playback.supervisor import Supervisor
from tuiseq.score import AUDIO

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Notice:
    text: str
    severity: Literal["information", "warning", "error"] = "information"


class Performance:
    """Its threads do the work. An interface reads its attributes, takes its notices, and calls its methods."""

    def __init__(
        self, liveset: LiveSet, process: AudioProcess, device: DeviceOptions, *, once: bool = False, poll: bool = False
    ) -> None:
        self.liveset, self._once = liveset, once
        self.supervisor = Supervisor(process, device, self._hear)
        self.output: Opened | None = None
        self.compiling: Compiling | None = None
        self.status = Status()
        self.recent: deque[Status] = deque(maxlen=8)
        self._recorders: list[Recorder] = []  # the last may be running; the others, finishing their files
        self.failure: str | None = None  # why the performance cannot go on
        self.notices: deque[Notice] = deque(maxlen=100)
        self.listeners: list[Callable[[Audio], None]] = []  # hear all that is played
        self._sending = threading.Lock()
        self._sent: tuple[Mix, dict[str, Loop]] | None = None
        self._versions: dict[int, Version] = {}
        self._stale, self._closing = threading.Event(), threading.Event()
        self._watcher = Watcher(liveset.watched_folders, self._stale.set, poll)

    def __enter__(self) -> "Performance":
        self.supervisor.start()
        threading.Thread(target=self._follow_files, name="loader", daemon=True).start()
        self._watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._stale.set()
        self.supervisor.stop()
        for recorder in self._recorders:
            recorder.stop()
            recorder.thread.join()
        self._watcher.stop()

    def change_mix(self, change: Callable[[Mix], Mix]) -> None:
        self.liveset.settings.change(change)
        self._send_changes()
        self._stale.set()

    def look_again(self) -> None:
        self._stale.set()

    def send(self, command: messages.Command) -> None:
        """Dropped while there is no audio process to obey it."""
        with self._sending:
            if self._sent:
                self.supervisor.send(command)
                if isinstance(command, Transport) and command.action in ("play", "pause", "panic"):
                    self.status = replace(self.status, playing=command.action == "play")

    @property
    def recorder(self) -> Recorder | None:
        return next((recorder for recorder in self._recorders[-1:] if recorder.running), None)

    def start_recording(self, path: Path) -> Recorder:
        self._recorders.append(
            Recorder(
                path,
                lambda text, is_problem: self.notices.append(Notice(text, "error" if is_problem else "information")),
            )
        )
        return self._recorders[-1]

    def heard(self, part: Part) -> tuple[Version, float] | None:
        """The version of a file that is sounding, and the beat of it that reaches the ear now."""
        status = self.status
        position = status.positions.get(part.key)
        version = self._versions.get(position.revision) if position else None
        return (version, status.beat_heard(position)) if version and position else None

    def lead_beat(self) -> float:
        status = self.status
        return status.beat_heard(status.lead) if status.lead else 0

    def _follow_files(self) -> None:
        while not self._closing.is_set():
            self._stale.wait(0.1 if self.liveset.settling else None)
            self._stale.clear()
            if (output := self.output) and not self._closing.is_set():
                try:
                    self.liveset.target = Target(output.rate, live=True)
                    before = self.liveset.parts
                    self.liveset.refresh()
                    self._send_changes(ready_for=output)
                    self._tell_of_idle_tempos(before)
                except Exception as error:  # a fault of ours must not end the reloading, or the music
                    log.exception("reloading failed")
                    self.notices.append(Notice(f"Reloading failed: {error!r}", "error"))

    def _tell_of_idle_tempos(self, before: dict[str, Part]) -> None:
        """A save that changes a written tempo is not heard while the set has one."""
        tempo, written = self.liveset.mix.tempo, {p.key: p.version.score.bpm for p in before.values() if p.version}
        for part in self.liveset.parts.values():
            score = part.version and part.version.score
            if (
                tempo
                and score
                and score.notation != AUDIO
                and score.bpm not in (written.get(part.key, score.bpm), tempo)
            ):
                text = f"{part.name} asks for {float(score.bpm):g} bpm, but the set's tempo of {tempo:g} holds."
                self.notices.append(Notice(f"{text} T changes that, or clears it.", "warning"))

    def _send_changes(self, ready_for: Opened | None = None) -> None:
        with self._sending:
            mix, parts = self.liveset.mix, self.liveset.parts
            versions = {part.key: part.version for part in parts.values() if part.version}
            loops = {name: version.loop for name, version in versions.items()}
            self._remember(list(versions.values()))
            if self._sent is None:
                if not ready_for or ready_for is not self.output:
                    return
                self.supervisor.send(Start(mix, loops, self._once, replace(self.status, blocks=())))
            else:
                sent_mix, sent_loops = self._sent
                if mix != sent_mix:
                    self.supervisor.send(mix)
                for name in {**sent_loops, **loops}:
                    if loops.get(name) is not sent_loops.get(name):
                        self.supervisor.send(Load(name, loops.get(name)))
            self._sent = mix, loops

    def _remember(self, latest: list[Version]) -> None:
        """Keep the versions that are sounding, and the few newest, one of which may just have landed."""
        sounding = {position.revision for position in self.status.positions.values()}
        known = self._versions | {version.loop.revision: version for version in latest}
        wanted = sounding | set(sorted(known)[-len(latest) - 4 :]) | {version.loop.revision for version in latest}
        self._versions = {revision: version for revision, version in known.items() if revision in wanted}

    def _hear(self, event: messages.Event) -> None:
        match event:
            case Status():
                self.status, self.compiling = event, None
                self.recent.append(event)
                self._watcher.urgent = event.playing
                if (recorder := self.recorder) and self.output:
                    recorder.take(event.audio, self.output.rate)
                for listener in self.listeners:
                    listener(event.audio)
            case Compiling():
                self.compiling = event
            case Opened():
                self.output = event
                self._stale.set()
            case messages.Refused(message):
                self.failure = message
            case messages.Ended(why):
                with self._sending:
                    self._sent = self.output = None
                self.recent.clear()
                if why:
                    self.notices.append(Notice(why, "error"))
