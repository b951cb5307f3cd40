"""Puts the audio process ahead of other work, where Linux allows. Elsewhere PortAudio raises its own thread."""

import os
import sys
import threading
from contextlib import suppress

REAL_TIME_PRIORITY = 4  # low: the sound server's own threads must come first
NICENESS = -10


def ask_for_real_time() -> None:
    """For every thread, and so for those that they start: any of them may hold the GIL when the callback wants it."""
    if sys.platform == "linux":
        for thread in filter(None, (thread.native_id for thread in threading.enumerate())):
            try:
                os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(REAL_TIME_PRIORITY))
            except OSError:
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, thread, NICENESS)
