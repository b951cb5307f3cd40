import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

TUISEQ = [sys.executable, "-m", "tuiseq"]


class Row(NamedTuple):
    what: str
    ours: str
    beside: str
    target: str
    met: bool


def delay_row(what, delays, target):
    """The delays and their target are in ms."""
    middle = statistics.median(delays)
    beside = f"slowest {max(delays):.0f} ms"
    return Row(f"{what}: median", f"{middle:.0f} ms", beside, f"under {target} ms", middle < target)


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def medians(*works, rounds=5):
    """They take turns, so that a slow minute of the machine falls on all of them. The first round is not counted."""
    times = [[seconds_of(work) for work in works] for _ in range(rounds + 1)][1:]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def run(*command, code=0):
    """Returns the peak memory of the process, in MB."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == code, command
    return usage.ru_maxrss * 1024 / 1e6
