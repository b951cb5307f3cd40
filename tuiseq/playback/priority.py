"""Raises the priority of a process that keeps time, where Linux allows. Elsewhere PortAudio raises its own thread."""

import ctypes
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

REAL_TIME_PRIORITY = 4  # low: the sound server's own threads must come first
NICENESS = -10
GIVE_WAY_SECONDS = 0.001


def step_back(whole_process: bool = False) -> None:
    """Lowers the priority of work that can wait. A lone thread only drops to normal, since it may hold the GIL."""
    with suppress(OSError):
        if sys.platform == "linux":
            os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        if whole_process and sys.platform == "win32":
            system = ctypes.windll.kernel32
            system.SetPriorityClass(ctypes.c_void_p(-1), subprocess.BELOW_NORMAL_PRIORITY_CLASS)
        elif whole_process and sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, 0, 19)


def give_way_while(is_busy: Callable[[], bool]) -> None:
    """Makes this thread sleep while the callback is busy, which would else fight it for the GIL after each kernel."""

    def give_way(*event: object) -> None:
        while is_busy():
            time.sleep(GIVE_WAY_SECONDS)

    sys.setprofile(give_way)


def ask_for_real_time() -> None:
    """Raises every thread, and so those that they start, since any may hold the GIL when the callback wants it."""
    if sys.platform == "linux":
        for thread in filter(None, (thread.native_id for thread in threading.enumerate())):
            try:
                os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(REAL_TIME_PRIORITY))
            except OSError:
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, thread, NICENESS)
