"""Puts the audio thread ahead of other work, where the system allows. macOS and Windows do so by themselves."""

import os
import sys
from contextlib import suppress

REAL_TIME_PRIORITY = 5  # low: the sound server's own threads must come first
NICENESS = -10


def ask_for_real_time() -> None:
    """For the calling thread."""
    if sys.platform == "linux":
        try:
            os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(REAL_TIME_PRIORITY))
        except OSError:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, 0, NICENESS)
