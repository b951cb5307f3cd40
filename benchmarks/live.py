"""While it plays."""

import gc
import itertools
import json
import os
import random
import signal
import statistics
import subprocess
import sys
import time
from collections import namedtuple
from pathlib import Path

import numpy as np

from benchmarks.reading import SHAPES, score_text
from benchmarks.terminal import Terminal
from benchmarks.timing import Row, delay_row, seconds_of
from tests.sets import chain, open_set
from tests.waiting import wait_for
from tuiseq.engine.settings import MasterSettings, Mix, TrackSettings
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.messages import Start
from tuiseq.saved.templates import copy_set

RATE, BLOCK = 48000, 256
SOAK_SECONDS = float(os.environ.get("SOAK_SECONDS", 600))
ROOT = {"PYTHONPATH": str(Path(__file__).parents[1])}
RACKS = {
    "organ": ("drive", "rotary"),
    "piano": ("compressor",),
    "violin": ("chorus",),
    "cello": ("highpass",),
    "flute": ("delay",),
    "pad": ("phaser",),
    "pluck": ("twin-delay",),
    "saw": ("lowpass", "tremolo"),
}
Logged = namedtuple("Logged", "time revision bpm dropouts shedding loads")


def callback(server):
    """Each track holds seven notes, and changes one every eighth of a second. Those that are dying make up the 64."""
    for name in RACKS:
        notes = " ".join(random.Random(name).choices(["c3", "g3", "c", "e", "g", "a", "d5", "e5"], k=40))
        voices = (
            f"0.12#partition(instrument(name:{name} [{'silence ' * n}stretch(factor:7.0 [{notes}])]))" for n in range(7)
        )
        Path(f"{name}.dj").write_text(f"merge([{' '.join(voices)}])")
    liveset = open_set(Path(), bpm=480)
    liveset.require_no_errors()
    tracks = {f"{name}.dj": TrackSettings(gain=-3, effects=chain(*rack)) for name, rack in RACKS.items()}
    fill = Callback(
        Start(Mix(480, master=MasterSettings(effects=chain("wah", "reverb")), tracks=tracks), liveset.loops), RATE
    )
    for _ in range(400):
        fill.engine.process(BLOCK)
    shares, voices = [], []
    gc.disable()  # as in the audio process
    for _ in range(20 * RATE // BLOCK):
        busy = seconds_of(lambda: fill(BLOCK, 0, False))
        shares.append(busy * RATE / BLOCK)
        voices.append(fill.engine.polyphony.count(fill.engine.now))
        fill.statuses.clear()
        time.sleep(max(BLOCK / RATE - busy, 0))  # so that the caches are as cold as they would be
    gc.enable()
    assert statistics.mean(voices) >= 64
    middle, high = np.percentile(shares, [50, 99])
    what = f"The callback, {min(voices)} to {max(voices)} voices: 99th percentile"
    yield Row(what, f"{high:.0%} of a block", f"median {middle:.0%}", "under 20%", high < 0.2)


def playing(*arguments):
    Path("status.log").unlink(missing_ok=True)
    terminal = Terminal([sys.executable, "-m", "benchmarks.watched", "set", *arguments], **ROOT)
    wait_for(lambda: Path("status.log").exists() and read_log())
    time.sleep(2)
    return terminal


def read_log():
    return [Logged(*json.loads(line)) for line in Path("status.log").read_text().split("\n")[:-1]]


def delays_until(act, field):
    """From each act until the audio process has made the first block that shows it, in ms."""
    moments = []
    for number in range(40):
        time.sleep(0.3 + random.random() / 10)
        moments.append(time.monotonic())
        act(number)
    time.sleep(1)
    changes = [new.time for old, new in itertools.pairwise(read_log()) if getattr(old, field) != getattr(new, field)]
    return [1000 * (next(change for change in changes if change > moment) - moment) for moment in moments]


def latency(server):
    copy_set("demo", Path("set"))
    for notation in SHAPES:
        path, texts = Path(f"set/big.{notation}"), [score_text(notation, 1000, seed) for seed in range(41)]
        path.write_text(texts[-1])
        with playing("--quantize=now"):
            delays = delays_until(lambda n, path=path, texts=texts: path.write_text(texts[n]), "revision")
        path.unlink()
        yield delay_row(f"From a save of 1,000 notes of {notation} to the engine", delays, 30)
    with playing() as terminal:
        delays = delays_until(lambda n: terminal.press("+-"[n % 2]), "bpm")
    yield delay_row("From a key to the changed block", delays, 20)


def _share_of_a_core(pid, seconds=15):
    def used():
        return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    before = used()
    time.sleep(seconds)
    return (used() - before) / seconds


def interface(server):
    copy_set("demo", Path("set"))
    with playing() as terminal:
        busy = _share_of_a_core(terminal.process.pid)
        terminal.press("e")
        editing = _share_of_a_core(terminal.process.pid)
        terminal.press("\x1b")
        time.sleep(1)
        terminal.press(" ")
        time.sleep(8)
        paused = _share_of_a_core(terminal.process.pid)
    yield Row(
        "The interface process, on the demo at 120×36",
        f"{busy:.0%} of a core",
        f"in the editor pane {editing:.0%}, paused {paused:.1%}",
        "under 25%",
        max(busy, editing) < 0.25,
    )


def resident_megabytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def audio_process(terminal):
    children = " ".join(path.read_text() for path in Path(f"/proc/{terminal.process.pid}/task").glob("*/children"))
    return next(
        int(pid)
        for pid in children.split()
        if "playback.audio_process.main" in Path(f"/proc/{pid}/cmdline").read_text()
    )


def endurance(server):
    copy_set("demo", Path("set"))
    with playing("--quantize=now") as terminal:
        sizes, pids = [], (terminal.process.pid, audio_process(terminal))
        for reloads in (500, 5500):
            while read_log()[-1].revision < reloads:
                for seed in range(100):
                    Path("set/big.solfege").write_text(score_text("solfege", 30, seed))
                    time.sleep(0.012)
            sizes.append([resident_megabytes(pid) for pid in pids])
        growth = [after - before for before, after in zip(*sizes, strict=True)]
        grown = "{:+.1f} MB and {:+.1f} MB".format(*growth), "from {:.0f} MB and {:.0f} MB".format(*sizes[0])
        yield Row("Interface and audio process over 5,000 reloads", *grown, "flat", max(growth) < 10)
        gaps = []
        for _ in range(5):
            killed = time.monotonic()
            os.kill(audio_process(terminal), signal.SIGKILL)
            time.sleep(4)
            gaps.append(next(entry.time for entry in read_log() if entry.time > killed + 0.05) - killed)
    yield Row(
        "From a killed audio process to sound, slowest of five", f"{max(gaps):.2f} s", "", "under 3 s", max(gaps) < 3
    )


def soak(server):
    copy_set("demo", Path("set"))
    with playing() as terminal:
        idle = subprocess.Popen(
            [sys.executable, "-m", "benchmarks.idle"],
            env=os.environ | ROOT,
            **dict.fromkeys(("stdin", "stdout"), subprocess.PIPE),
            stderr=subprocess.DEVNULL,
        )
        terminal.press("5\t\t")  # the cutoff of the lead's filter
        began = time.monotonic()
        for step in range(round(30 * SOAK_SECONDS)):
            terminal.press("\x1b[D" if step // 30 % 2 else "\x1b[C")
            if step % 15 == 0:
                Path("set/big.solfege").write_text(score_text("solfege", 1000, step))
            time.sleep(max(began + (step + 1) / 30 - time.monotonic(), 0))
        theirs, log = int(idle.communicate()[0]), read_log()
    assert time.monotonic() - log[-1].time < 2 and log[-1].revision > SOAK_SECONDS
    ours = f"{log[-1].dropouts} underruns" + ", and voices shed" * any(entry.shedding for entry in log)
    yield Row(
        f"{SOAK_SECONDS / 60:g} minutes of saves and held keys",
        ours,
        f"idle callback {theirs}",
        "none of ours",
        log[-1].dropouts <= theirs,
    )
