import statistics
import subprocess
import sys
import time
from typing import NamedTuple

TUISEQ = [sys.executable, "-m", "tuiseq"]
RUNS = 3


class Row(NamedTuple):
    what: str
    ours: str
    beside: str
    target: str
    met: bool


class Median(float):
    """Of several runs, whose spread it keeps."""

    def __new__(cls, runs):
        runs = list(runs)
        median = super().__new__(cls, statistics.median(runs))
        median.runs = runs
        return median

    def shown(self, form=".2f", unit=" s"):
        return f"{self:{form}}{unit} ({min(self.runs):{form}} to {max(self.runs):{form}})"


def delay_row(what, runs, target):
    """Each run is a list of delays. They and their target are in ms."""
    middle, beside = Median(map(statistics.median, runs)), f"slowest {max(map(max, runs)):.0f} ms"
    return Row(what, middle.shown(".0f", " ms"), beside, f"under {target} ms", middle < target)


def seconds_of(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def medians(*works, rounds=5):
    """They take turns, so that a slow minute of the machine falls on all of them. The first round is not counted."""
    times = [[seconds_of(work) for work in works] for _ in range(rounds + 1)][1:]
    return [Median(column) for column in zip(*times, strict=True)]


def run(*command, code=0):
    assert subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode == code, command


def peak_megabytes(*command):
    """From a small parent, since a process's peak starts at the size of the one that it came from."""
    script = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
    script += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    return (
        int(subprocess.check_output([sys.executable, "-c", script, *command], stderr=subprocess.DEVNULL)) * 1024 / 1e6
    )
