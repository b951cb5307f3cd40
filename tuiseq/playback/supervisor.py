"""Keeps an audio process running: starts another when it dies or hangs, and when there is a better device."""

import threading
from collections.abc import Callable
from dataclasses import replace

from tuiseq.playback.connection import AudioProcess, keep_running, log_path
from tuiseq.playback.device_search import can_open_any, wait_for_another_default
from tuiseq.playback.messages import (
    Command,
    DeviceOptions,
    Event,
    Grown,
    Lost,
    Opened,
    Ready,
    Refused,
    Restarting,
    Start,
    Status,
    pickled,
)

# The watchdog counts its own ticks and not seconds, so that a laptop's sleep or a Ctrl+Z is not taken for a hang.
# A process that sends no event for the number of ticks below has hung.
TICK_SECONDS = 0.25
TICKS_WHILE_PLAYING = 10
TICKS_FOR_THE_FIRST_BLOCK = 20  # a wireless device takes seconds to wake
TICKS_WHILE_STARTING = 160
RETRY_SECONDS = 0.5, 5.0  # the first and the longest pause between two searches for a missing device


class Supervisor:
    def __init__(self, process: AudioProcess, device: DeviceOptions, on_event: Callable[[Event], None]) -> None:
        self.process, self.device, self._on_event = process, device, on_event
        self._closing = threading.Event()
        self._replacing = threading.Lock()
        self._ticks_left: int | None = None  # None while no event is expected
        self._why_ended: str | None = None  # empty if the end was planned, and None if its reason is unknown

    def start(self) -> None:
        threading.Thread(target=self._run, name="from audio", daemon=True).start()
        threading.Thread(target=self._watch_for_hangs, name="watchdog", daemon=True).start()

    def stop(self) -> None:
        with self._replacing:
            self._closing.set()
            self.process.stop()

    def send(self, command: Command) -> None:
        if isinstance(command, Start):
            self._ticks_left = TICKS_WHILE_STARTING
        self.process.send(pickled(command))

    def switch(self, device: DeviceOptions) -> None:
        with self._replacing:
            self.device, self._why_ended = replace(device, required=False, grown_to=0), ""
            self.process.stop()

    def _run(self) -> None:
        if not keep_running(self.process, self._listen, self._restart):
            self._on_event(Refused(f"the audio process does not start; see {log_path()}"))
            self._closing.set()

    def _restart(self) -> AudioProcess | None:
        why, self._why_ended, self._ticks_left = self._why_ended, None, None
        with self._replacing:
            if self._closing.is_set():
                return None
            self._on_event(Restarting("The audio process ended, and was restarted." if why is None else why))
            self.process = AudioProcess()
            return self.process

    def _listen(self, process: AudioProcess) -> bool:
        """Passes the process's events on until it ends. Returns whether it played, or ended for a known reason."""
        played, self._ticks_left = False, TICKS_WHILE_STARTING
        process.send(pickled(self.device))
        for event in process.events():
            match event:
                case Status():
                    played, self._ticks_left = True, TICKS_WHILE_PLAYING
                case Ready():
                    self._ticks_left = TICKS_FOR_THE_FIRST_BLOCK
                case Opened():
                    self._ticks_left = None  # the process now waits for the set, whose audio may take long to decode
                    self.device = replace(self.device, required=False, fallback_rate=event.rate)
                    if event.missing:
                        threading.Thread(target=self._wait_for_device, args=(process, event), daemon=True).start()
                    if event.stays:
                        threading.Thread(target=self._follow_default, args=(process, event), daemon=True).start()
                case Grown(asked):
                    self.device = replace(self.device, grown_to=asked)
                case Lost(side):
                    self._why_ended = f"The {side} stopped. Reconnecting."
                case Refused():
                    self._closing.set()
                case _ if self._ticks_left:
                    self._ticks_left = TICKS_WHILE_STARTING
            self._on_event(event)
        return played or self._why_ended is not None

    def _watch_for_hangs(self) -> None:
        while not self._closing.wait(TICK_SECONDS):
            if (left := self._ticks_left) is not None:
                self._ticks_left = left - 1
                if left == 0:
                    self._why_ended = "The sound stalled, and was restarted."
                    self.process.stop(patience_seconds=0)

    def _wait_for_device(self, process: AudioProcess, opened: Opened) -> None:
        pause, longest = RETRY_SECONDS
        while self._still_runs(process, pause):
            if can_open_any(self.device, opened.missing) and self.process is process:
                return self.switch(self.device)
            pause = min(1.2 * pause, longest)
        return None

    def _follow_default(self, process: AudioProcess, opened: Opened) -> None:
        if wait_for_another_default(opened.name, lambda: self._still_runs(process, TICK_SECONDS)):
            self.switch(self.device)

    def _still_runs(self, process: AudioProcess, after_seconds: float) -> bool:
        return not self._closing.wait(after_seconds) and self.process is process
