"""Plays a set inside the test's process, on a clock that moves only when the test steps it."""

import io
import os
import pickle
import queue
import sys
import threading
import time
from collections import deque
from contextlib import contextmanager, suppress
from functools import cache

from tests.waiting import PATIENCE_SECONDS, wait_for
from tuiseq.playback.audio_process.commands import next_command
from tuiseq.playback.audio_process.compiling import Kernels
from tuiseq.playback.audio_process.devices import INSTALL_PORTAUDIO
from tuiseq.playback.audio_process.main import callback_for, hand_over, report_on
from tuiseq.playback.audio_process.outputs import SILENT_BLOCK, SilentOutput
from tuiseq.playback.messages import DeviceOptions, Opened, Ready
from tuiseq.playback.performance import Performance

HOUR = 3600
NO_PORTAUDIO = f"PortAudio is not installed. To get it: {INSTALL_PORTAUDIO}"
STEP_SECONDS = 0.05
WATCHER_SECONDS = 2  # the longest that the music waits for the watcher to report a change on the disk
# These modules read the time from the clock. The key queue's deadlines are for hangs, so they stay real.
ON_THE_CLOCK = (
    "tuiseq.ui.",
    *(f"tuiseq.playback.{name}" for name in ("audio_process.callback", "feeder", "history", "messages", "supply")),
)
OFF_THE_CLOCK = ("tuiseq.ui.key_queue",)


@cache
def _loaded_kernels(rate):
    """Loads all the kernels, so that no sound depends on how soon a thread gets to one."""
    kernels = Kernels(rate)
    kernels.load_now(list(kernels.missing), lambda progress: None)
    return kernels


class SteppedProcess:
    """Stands in for `AudioProcess`. It runs the real callback, and pickles all that a pipe would carry."""

    def __init__(self):
        self._commands, self._events = deque(), queue.SimpleQueue()
        self._output = self._callback = None
        self._frames_due = 0.0
        self._is_stopped, self._taken = False, threading.Semaphore(0)

    def send(self, command):
        self._commands.append(command)

    def events(self):
        while (event := self._events.get()) is not None:
            yield pickle.loads(event)
            self._taken.release()

    def stop(self, patience_seconds=0):
        self._is_stopped = True
        self._events.put(None)
        self._taken.release()

    def play(self, seconds):
        """Obeys the commands that have come, and plays the blocks that fall due in this time."""
        while self._commands and not self._is_stopped:
            self._obey(next_command(io.BytesIO(self._commands.popleft())))
        if self._callback and not self._is_stopped:
            self._frames_due += seconds * self._output.rate
            while self._frames_due > 0:
                self._callback(SILENT_BLOCK, self._output.latency, False)
                self._frames_due -= SILENT_BLOCK
            report_on(self._callback, self._kernels, self._emit)

    def _obey(self, command):
        if isinstance(command, DeviceOptions):
            self._output = output = SilentOutput(command.fallback_rate)
            self._kernels = _loaded_kernels(output.rate)
            self._emit(Opened(output.name, output.rate, {"output": NO_PORTAUDIO}, latency=output.latency))
        elif self._callback is None:
            self._callback = callback_for(command, self._output.rate, self._kernels, None, self._emit)
            self._emit(Ready())
        else:
            hand_over(command, self._callback)

    def _emit(self, event):
        """Returns once the supervisor's thread has dealt with the event."""
        self._events.put(pickle.dumps(event, pickle.HIGHEST_PROTOCOL))
        assert self._is_stopped or self._taken.acquire(timeout=PATIENCE_SECONDS), f"the supervisor never took {event}"


class _WorkSignal(threading.Event):
    """An event that wakes a thread, and knows whether that thread is waiting with nothing to do."""

    is_awaited = False

    def wait(self, timeout=None):
        self.is_awaited = True
        try:
            return super().wait(timeout)
        finally:
            self.is_awaited = False


class SteppedPerformance(Performance):
    """A performance that can tell when its threads have caught up, so that the music never runs ahead of them."""

    def __init__(self, liveset, *options, **named):
        super().__init__(liveset, SteppedProcess(), *options, **named)
        self._stale, self._short, self._saved = _WorkSignal(), _WorkSignal(), _WorkSignal()
        self._reported_files = self._files()

    def catch_up(self):
        deadline = time.monotonic() + WATCHER_SECONDS
        while (files := self._files()) != self._reported_files:
            if time.monotonic() > deadline:
                self._reported_files = files
            time.sleep(0.001)
        wait_for(self._is_idle, pause=0.001)

    def _is_idle(self):
        if self._stale.is_set():
            self._saved.set()  # ends the loader's rest between two reloads
            return self._closing.is_set()
        is_loaded = self._stale.is_awaited or (self._saved.is_awaited and not self._stale.is_set())
        return self._closing.is_set() or (is_loaded and not self._short.is_set() and self._short.is_awaited)

    def _note_save(self):
        files = self._files()
        super()._note_save()
        self._reported_files = files

    def _files(self):
        found = set()
        for folder in self.liveset.watched_folders():
            with suppress(OSError), os.scandir(folder) as entries:
                stats = ((entry.path, entry.stat(follow_symlinks=False)) for entry in entries if entry.is_file())
                found |= {(path, stat.st_size, stat.st_mtime_ns) for path, stat in stats}
        return found


class Clock:
    """The time of the music and of the screen. It stands in for the module `time` in the code that follows them."""

    def __init__(self, monkeypatch):
        self._now, self._performances = float(HOUR), []
        for name, module in list(sys.modules.items()):
            if name.startswith(ON_THE_CLOCK) and name not in OFF_THE_CLOCK and getattr(module, "time", None) is time:
                monkeypatch.setattr(module, "time", self)
        # The load of the machine must not shed voices, and a clock that stands still is no hang.
        monkeypatch.setattr("tuiseq.playback.audio_process.callback.work_clock", lambda: 0)
        monkeypatch.setattr("tuiseq.playback.supervisor.TICK_SECONDS", HOUR)
        monkeypatch.setattr("tuiseq.playback.supervisor.RETRY_SECONDS", (HOUR, HOUR))
        monkeypatch.setattr("tuiseq.playback.supervisor.AudioProcess", SteppedProcess)

    def monotonic(self):
        return self._now

    def __getattr__(self, name):
        return getattr(time, name)

    @contextmanager
    def performance(self, liveset, device=None, gear=None, **options):
        """Starts a `Performance` that plays whenever this clock is stepped."""
        with SteppedPerformance(liveset, device or DeviceOptions(), gear, **options) as performance:
            self._performances.append(performance)
            try:
                yield performance
            finally:
                self._performances.remove(performance)

    def step(self, seconds=STEP_SECONDS):
        """Lets the loader and the supplier finish their work, and then plays for this time."""
        for performance in self._performances:
            performance.catch_up()
        self._play(seconds)

    def until(self, condition):
        """Steps until the condition holds, and returns its value."""
        return wait_for(lambda: condition() or self.step(), pause=0)

    @contextmanager
    def running(self):
        """Plays in real time and waits for nothing, for tests in which files or packets race with the loader."""
        ending = threading.Event()

        def run():
            before = time.monotonic()
            while not ending.wait(0.02):
                self._play((now := time.monotonic()) - before)
                before = now

        (thread := threading.Thread(target=run, name="clock")).start()
        try:
            yield
        finally:
            ending.set()
            thread.join()

    def _play(self, seconds):
        self._now += seconds
        for performance in self._performances:
            performance.supervisor.process.play(seconds)
