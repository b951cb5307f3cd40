import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.terminal import Terminal
from benchmarks.timing import RUNS, TUISEQ, Median, Row, medians, run
from tuiseq.disk import places


def until_sound(server, *arguments, **environment):
    """Seconds from the start of `tuiseq` until the sink's recording has sound, and what the terminal showed."""
    time.sleep(1)
    with (server.folder / "heard").open("rb") as heard:
        heard.seek(heard.seek(0, 2) // 4 * 4)
        began = time.perf_counter()
        with Terminal([*TUISEQ, *arguments], **environment) as terminal:
            while not (abs(np.frombuffer(heard.read(1 << 16), "<f4")) > 1e-3).any():
                assert terminal.process.poll() is None
                time.sleep(0.005)
            return time.perf_counter() - began, bytes(terminal.output)


def start(server):
    caches = [{"XDG_CACHE_HOME": str(Path(f"cache{n}").absolute())} for n in range(RUNS)]
    seconds, shown = zip(*(until_sound(server, **cache) for cache in caches), strict=True)
    first, told = Median(seconds), all(b"Compiling" in one for one in shown)
    yield Row(
        "The first run ever, to first sound", first.shown(".1f"), "", "under 20 s, with progress", first < 20 and told
    )
    warm = Median(until_sound(server)[0] for _ in range(7))
    yield Row("Start to first sound, warm", warm.shown(), "", "under 1.2 s", warm < 1.2)
    scores = places.bundled("scores")
    for what in (
        ["--help"],
        *(["check", str(scores / name)] for name in ("ode-to-joy.rtttl", "canon.solfege", "arcade.dj")),
    ):
        ours, python = medians(partial(run, *TUISEQ, *what), partial(run, sys.executable, "-c", ""), rounds=9)
        label = " ".join(Path(word).name for word in what)
        yield Row(f"`tuiseq {label}`", ours.shown(), f"bare Python {python:.2f} s", "under 0.25 s", ours < 0.25)
