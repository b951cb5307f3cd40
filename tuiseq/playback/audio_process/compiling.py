"""Gets the kernels ready: first those that the set needs, and the rest behind the music.

Those that are not cached are compiled by other processes, and only loaded here.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import BinaryIO

from tuiseq.engine.warm_up import ALWAYS, warm_up_steps
from tuiseq.playback.messages import Compiling
from tuiseq.playback.priority import give_way_while, step_back
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command, take_standard_input

LOOK_SECONDS = 0.25  # at what those have finished
CALM_SECONDS = 5  # while the screen starts, only what is asked for is loaded


class Kernels:
    def __init__(self, rate: int) -> None:
        self._steps = warm_up_steps(rate)
        self.missing = dict.fromkeys(self._steps)  # the names of those that are not loaded yet
        self._wanted: list[str] = []
        self._asked = threading.Event()
        self._shown: Compiling | None = None
        self._helpers: dict[tuple[str, ...], subprocess.Popen[bytes] | None] = {}  # by what each was asked for

    def load_cached(self, while_: Callable[[], bool]) -> None:
        """For the time before the set is known."""
        for name in dict.fromkeys((*ALWAYS, *self.missing)):
            if while_() and self._is_at_hand(name):
                self._load(name)

    def load_now(self, names: Iterable[str], report: Callable[[Compiling], None]) -> None:
        """On the first run a second process starts at the other end of these, which halves the wait."""
        needed = self._missing_among((*ALWAYS, *names))
        uncached = [name for name in needed if not self._is_at_hand(name)]
        if len(uncached) > 1 and (os.cpu_count() or 1) > 1:
            self._start_helper(tuple(uncached[:0:-1]))
        for done, name in enumerate(needed):
            if uncached:
                report(Compiling(done, len(needed)))
            self._load(name)

    def load_the_rest(self, callback_is_busy: Callable[[], bool]) -> None:
        if self.missing:
            threading.Thread(target=self._work, args=(callback_is_busy,), name="kernels", daemon=True).start()

    def hurry(self, awaited: Sequence[str], report: Callable[[Compiling], None]) -> bool:
        """Takes these next. Returns whether one of them has come."""
        if (wanted := self._missing_among(awaited)) != self._wanted:
            self._wanted = wanted
            self._asked.set()
            if self._shown or not all(map(self._is_at_hand, wanted)):
                total = max(len(wanted) + 1, self._shown.total if self._shown else 0)
                report(shown := Compiling(total - len(wanted), total))
                self._shown = shown if wanted else None
        return any(name not in wanted for name in awaited)

    def _missing_among(self, names: Iterable[str]) -> list[str]:
        return [name for name in dict.fromkeys(names) if name in self.missing]

    def _is_at_hand(self, name: str) -> bool:
        return self._steps[name].kernel.is_at_hand

    def _load(self, name: str) -> None:
        self._steps[name].run()
        del self.missing[name]

    def _work(self, callback_is_busy: Callable[[], bool]) -> None:
        step_back()
        give_way_while(callback_is_busy)
        calm_at = time.monotonic() + CALM_SECONDS
        while self.missing:
            if (self._wanted or time.monotonic() > calm_at) and (name := self._next()):
                self._load(name)
            elif self._asked.wait(LOOK_SECONDS):
                self._asked.clear()

    def _next(self) -> str | None:
        """Only what another process could not cache is compiled here."""
        wanted = self._missing_among(self._wanted)
        if name := next(filter(self._is_at_hand, (*wanted, *self.missing)), None):
            return name
        untried = tuple(name for name in wanted if not any(name in asked for asked in self._helpers))
        if untried or not wanted:
            self._start_helper(untried)
        running = [asked for asked, helper in self._helpers.items() if helper and helper.poll() is None]
        is_on_its_way = any(wanted[0] in asked for asked in running) if wanted else () in running
        return None if is_on_its_way else next(iter(wanted or self.missing))

    def _start_helper(self, names: tuple[str, ...]) -> None:
        """With no names it takes all, at a low priority."""
        if names not in self._helpers:
            self._helpers[names] = None
            with suppress(OSError):
                command = [*module_command(__name__), *names]
                self._helpers[names] = subprocess.Popen(command, stdin=subprocess.PIPE, **CHILD_OPTIONS)


def _end_with_parent(pipe: BinaryIO) -> None:
    os.read(pipe.fileno(), 1)
    os._exit(0)


def _compile(names: list[str]) -> None:
    threading.Thread(target=_end_with_parent, args=(take_standard_input(),), daemon=True).start()
    steps = warm_up_steps(48000)
    step_back(whole_process=not names)
    for name in names or steps:
        steps[name].run()
    os._exit(0)


if __name__ == "__main__":
    _compile(sys.argv[1:])
