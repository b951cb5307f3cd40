"""Whether a score waits on standard input."""

import os
import select
import stat
import sys
import time
from io import BufferedReader
from typing import cast

from tuiseq.cli.terminal import say

TIMEOUT_SECONDS = 3  # a program that starts tuiseq may hold a pipe open, and never write


def has_piped_text() -> bool:
    try:
        mode = os.fstat(sys.stdin.fileno()).st_mode
        if stat.S_ISCHR(mode):  # a terminal, or the null device
            return False
        if not stat.S_ISREG(mode) and not _wait_for_input():
            say(f"Nothing came through the pipe in {TIMEOUT_SECONDS} s. To wait for it: tuiseq -")
            return False
        return bool(cast(BufferedReader, sys.stdin.buffer).peek(1))
    except (OSError, AttributeError):  # it is closed
        return False


def _wait_for_input() -> bool:
    if sys.platform == "win32":  # where select takes only sockets
        import _winapi
        import msvcrt

        until = time.monotonic() + TIMEOUT_SECONDS
        while not (waiting := _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))[0]) and time.monotonic() < until:
            time.sleep(0.02)
        return bool(waiting)
    return bool(select.select([sys.stdin], [], [], TIMEOUT_SECONDS)[0])
