"""Gets the kernels ready: first those that the set needs, and the rest behind the music.

Those that are not cached are compiled by a second process, at a low priority, and only loaded here.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import BinaryIO

from tuiseq.engine.warm_up import ALWAYS, warm_up_steps
from tuiseq.playback.audio_process.priority import step_back
from tuiseq.playback.messages import Compiling
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command, take_standard_input

LOOK_SECONDS = 0.25  # at what the second process has finished
GIVE_WAY_SECONDS = 0.001


class Kernels:
    def __init__(self, rate: int) -> None:
        self._steps = warm_up_steps(rate)
        self._waiting = dict.fromkeys(self._steps)  # that are not loaded yet
        self._wanted: list[str] = []
        self._asked = threading.Event()
        self._helper: subprocess.Popen[bytes] | None = None

    def load_cached(self, while_: Callable[[], bool]) -> None:
        """For the time before the set is known."""
        for name in dict.fromkeys((*ALWAYS, *self._waiting)):
            if while_() and self._steps[name].kernel.is_at_hand:
                self._load(name)

    def load_now(self, names: Iterable[str], report: Callable[[Compiling], None]) -> None:
        """On the first run the second process starts at the other end of these, which halves the wait."""
        needed = self._missing((*ALWAYS, *names))
        if uncached := [name for name in needed if not self._steps[name].kernel.is_at_hand]:
            self._start_helper(uncached[:0:-1])
        for done, name in enumerate(needed):
            if uncached:
                report(Compiling(done, len(needed)))
            self._load(name)

    def load_the_rest(self, callback_is_busy: Callable[[], bool]) -> None:
        if self._waiting:
            threading.Thread(target=self._work, args=(callback_is_busy,), name="kernels", daemon=True).start()

    def ask_for(self, names: Iterable[str]) -> list[str]:
        """Returns those that are still to come."""
        if missing := self._missing(names):
            self._wanted = missing
            self._asked.set()
        return missing

    def must_compile(self, names: Iterable[str]) -> bool:
        return not all(self._steps[name].kernel.is_at_hand for name in names)

    def _missing(self, names: Iterable[str]) -> list[str]:
        return [name for name in dict.fromkeys(names) if name in self._waiting] if self._waiting else []

    def _load(self, name: str) -> None:
        self._steps[name].run()
        del self._waiting[name]

    def _work(self, callback_is_busy: Callable[[], bool]) -> None:
        def give_way(*event: object) -> None:
            """Or the callback would have to win the GIL back after each of its kernels."""
            while callback_is_busy():
                time.sleep(GIVE_WAY_SECONDS)

        step_back()
        sys.setprofile(give_way)
        while self._waiting:
            if name := self._next():
                self._load(name)
            elif self._asked.wait(LOOK_SECONDS):
                self._asked.clear()

    def _next(self) -> str | None:
        """What a key is waiting for is compiled here, and so is all that the second process could not cache."""
        at_hand = (name for name in self._waiting if self._steps[name].kernel.is_at_hand)
        if name := next(iter(self._missing(self._wanted)), None) or next(at_hand, None):
            return name
        self._start_helper([])
        return None if self._helper and self._helper.poll() is None else next(iter(self._waiting))

    def _start_helper(self, first: list[str]) -> None:
        if self._helper is None:
            with suppress(OSError):
                command = [*module_command(__name__), *first]
                self._helper = subprocess.Popen(command, stdin=subprocess.PIPE, **CHILD_OPTIONS)


def _end_with_parent(pipe: BinaryIO) -> None:
    os.read(pipe.fileno(), 1)
    os._exit(0)


def _compile(first: list[str]) -> None:
    threading.Thread(target=_end_with_parent, args=(take_standard_input(),), daemon=True).start()
    steps = warm_up_steps(48000)
    for name in first if (os.cpu_count() or 1) > 1 else ():
        steps[name].run()
    step_back(whole_process=True)
    for step in steps.values():
        step.run()
    os._exit(0)


if __name__ == "__main__":
    _compile(sys.argv[1:])
