"""Lets the interface and its terminal each survive the sudden end of the other."""

import io
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# Turns mouse, focus, paste and key reports off, and restores line wrap, the main screen and the cursor.
RESET = (
    "\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l\x1b[?1004l\x1b[?2004l\x1b[?2048l\x1b[<u\x1b[?7h\x1b[?1049l\x1b[?25h"
)
# The guard restores the terminal if its input ends without a line, which means that tuiseq was killed.
SCRIPT = 'read done || { stty "$1" <&1; printf %s "$2"; }'


class _Unfailing(io.FileIO):
    """A file that ignores write errors. On a closed terminal Textual's writer thread would die, and hang the app."""

    def write(self, data: Any, /) -> int:
        with suppress(OSError):
            return super().write(data)
        return len(data)


@contextmanager
def guarding_terminal() -> Iterator[None]:
    guard = None
    with suppress(OSError, subprocess.CalledProcessError):
        if sys.platform != "win32":
            stream = io.BufferedWriter(_Unfailing(sys.stderr.fileno(), "w", closefd=False))
            sys.__stderr__ = sys.stderr = io.TextIOWrapper(stream, "utf-8", "replace")  # type: ignore[misc]
            modes = subprocess.check_output(["stty", "-g"], text=True, stderr=subprocess.DEVNULL).strip()
            command = ["/bin/sh", "-c", SCRIPT, "tuiseq-guard", modes, RESET]
            guard = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True)
    try:
        yield
    finally:
        if guard:
            guard.communicate(b"\n")
