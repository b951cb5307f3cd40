"""Gets the kernels ready: first those that the set needs, and the rest while the music plays.

Kernels that are not cached are compiled by helper processes, and only loaded here.
"""

import gc
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import filterfalse
from typing import BinaryIO

from tuiseq.engine.warm_up import ALWAYS, warm_up_steps
from tuiseq.playback.messages import Compiling
from tuiseq.playback.priority import give_way_while, step_back
from tuiseq.playback.subprocesses import CHILD_OPTIONS, module_command, take_standard_input

POLL_SECONDS = 0.25  # between two checks for kernels that the helpers have finished
STARTUP_SECONDS = 5  # for this long only requested kernels are loaded, so that the screen starts quickly


class Kernels:
    def __init__(self, rate: int) -> None:
        self._steps = warm_up_steps(rate)
        self.missing = dict.fromkeys(self._steps)  # the names of the kernels that are not loaded yet
        self._wanted: list[str] = []
        self._requested = threading.Event()
        self._shown: Compiling | None = None
        self._helpers: dict[tuple[str, ...], subprocess.Popen[bytes] | None] = {}  # by the names that each compiles

    def load_cached(self, while_: Callable[[], bool]) -> None:
        """Loads cached kernels for as long as `while_` returns True, to use the time before the set arrives."""
        for name in dict.fromkeys((*ALWAYS, *self.missing)):
            if while_() and self._is_compiled(name):
                self._load(name)

    def load_now(self, names: Iterable[str], report: Callable[[Compiling], None]) -> None:
        """Loads these kernels before it returns. If several need compiling, a helper works from the end of the list."""
        wanted = {*ALWAYS, *names}
        # Instruments come before effects here. Each kind shares code, which then only one of the two has to compile.
        needed = [name for name in self.missing if name in wanted]
        uncached = [name for name in needed if not self._is_compiled(name)]
        shared = tuple(uncached[:0:-1])
        if shared and (os.cpu_count() or 1) > 1 and _can_keep_kernels():
            self._start_helper(shared)
        for done, name in enumerate(needed):
            if uncached:
                report(Compiling(done, len(needed)))
            while name == self._in_hand(shared):
                time.sleep(POLL_SECONDS)
            self._load(name)

    def load_the_rest(self, callback_is_busy: Callable[[], bool]) -> None:
        if self.missing:
            threading.Thread(target=self._work, args=(callback_is_busy,), name="kernels", daemon=True).start()

    def request(self, awaited: Sequence[str], report: Callable[[Compiling], None]) -> bool:
        """Moves these kernels to the front of the queue. Returns whether any of them has been loaded."""
        if (wanted := self._missing_among(awaited)) != self._wanted:
            self._wanted = wanted
            self._requested.set()
            if self._shown or not all(map(self._is_compiled, wanted)):
                total = max(len(wanted) + 1, self._shown.total if self._shown else 0)
                report(shown := Compiling(total - len(wanted), total))
                self._shown = shown if wanted else None
        return any(name not in wanted for name in awaited)

    def _missing_among(self, names: Iterable[str]) -> list[str]:
        return [name for name in dict.fromkeys(names) if name in self.missing]

    def _is_compiled(self, name: str) -> bool:
        return self._steps[name].kernel.is_at_hand

    def _in_hand(self, names: tuple[str, ...]) -> str | None:
        """Returns the kernel that the helper for these names is compiling now, if it is running."""
        helper = self._helpers.get(names)
        return next(filterfalse(self._is_compiled, names), None) if helper and helper.poll() is None else None

    def _load(self, name: str) -> None:
        self._steps[name].run()
        del self.missing[name]

    def _work(self, callback_is_busy: Callable[[], bool]) -> None:
        step_back()
        give_way_while(callback_is_busy)
        started_at = time.monotonic() + STARTUP_SECONDS
        while self.missing:
            if (self._wanted or time.monotonic() > started_at) and (name := self._next()):
                self._load(name)
            elif self._requested.wait(POLL_SECONDS):
                self._requested.clear()

    def _next(self) -> str | None:
        """Returns the next kernel to load, or None to wait for a helper. If a helper fails, this process compiles."""
        wanted = self._missing_among(self._wanted)
        if name := next(filter(self._is_compiled, (*wanted, *self.missing)), None):
            return name
        untried = tuple(name for name in wanted if not any(name in asked for asked in self._helpers))
        if untried or not wanted:
            self._start_helper(untried)
        running = [asked for asked, helper in self._helpers.items() if helper and helper.poll() is None]
        is_on_its_way = any(wanted[0] in asked for asked in running) if wanted else () in running
        return None if is_on_its_way else next(iter(wanted or self.missing))

    def _start_helper(self, names: tuple[str, ...]) -> None:
        """Starts a process that compiles these kernels. Given no names, it compiles all of them at a low priority."""
        if names not in self._helpers:
            self._helpers[names] = None
            with suppress(OSError):
                command = [*module_command(__name__), *names]
                self._helpers[names] = subprocess.Popen(command, stdin=subprocess.PIPE, **CHILD_OPTIONS)


def _can_keep_kernels() -> bool:
    """Whether the cache can be written. If not, what a helper compiles never reaches this process."""
    from tuiseq.dsp.jit import cache as kernel_cache

    return kernel_cache.is_writable()


def _end_with_parent(pipe: BinaryIO) -> None:
    os.read(pipe.fileno(), 1)
    os._exit(0)


def _compile(names: list[str]) -> None:
    threading.Thread(target=_end_with_parent, args=(take_standard_input(),), daemon=True).start()
    gc.set_threshold(1_000_000)  # at the usual threshold, collections take a fifth of the time
    steps = warm_up_steps(48000)
    step_back(whole_process=not names)
    for name in names or steps:
        steps[name].run()
    os._exit(0)


if __name__ == "__main__":
    _compile(sys.argv[1:])
