"""Starts the real program on the folder `set`, and watches it."""

import itertools
import json
import math
import os
import random
import sys
import time
from collections import namedtuple
from functools import partial
from pathlib import Path

from benchmarks.terminal import Terminal
from benchmarks.timing import RUNS
from tests.gear.peers import child_of
from tests.waiting import wait_for

ROOT = {"PYTHONPATH": str(Path(__file__).parents[1])}
Logged = namedtuple("Logged", "time revision bpm dropouts shedding loads peak")


def playing(*arguments, **environment):
    Path("status.log").unlink(missing_ok=True)
    terminal = Terminal([sys.executable, "-m", "benchmarks.watched", "set", *arguments], **ROOT, **environment)
    wait_for(lambda: Path("status.log").exists() and read_log(), explain=lambda: terminal.output[-2000:])
    time.sleep(2)
    return terminal


def add_to_every_scene(name, score):
    settings = Path("set/tuiseq.toml")
    Path(f"set/{name}.solfege").write_text(score)
    settings.write_text(settings.read_text().replace("play = [", f'play = ["{name}.solfege", '))


def read_log():
    return [Logged(*json.loads(line)) for line in Path("status.log").read_text().split("\n")[:-1]]


def _delays_until(act, field, numbers, which):
    """From each act until the audio process has made the first block that shows it, in ms.

    Where an act leads to several changes, `which` picks one.
    """
    moments = []
    for number in numbers:
        time.sleep(0.3 + random.random() / 10)
        moments.append(time.monotonic())
        act(number)
    time.sleep(1)
    changes = [new.time for old, new in itertools.pairwise(read_log()) if getattr(old, field) != getattr(new, field)]
    delays = []
    for start, end in itertools.pairwise([*moments, math.inf]):
        later = [change for change in changes if change > start]
        delays.append(1000 * (([change for change in later if change < end] or later[:1])[which] - start))
    return delays


def delays_in_runs(act, field, *arguments, keys="", which=0):
    """Twenty acts in each of several runs. The act is given the terminal, and a number that does not come again."""
    runs = []
    for first in range(1, 20 * RUNS, 20):
        with playing(*arguments) as terminal:
            terminal.press(keys)
            runs.append(_delays_until(partial(act, terminal), field, range(first, first + 20), which))
    return runs


def resident_megabytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def audio_process(terminal):
    return child_of(terminal.process.pid, "audio_process")
