"""While it plays."""

import gc
import os
import random
import statistics
import time
from pathlib import Path

import numpy as np

from benchmarks.playing import delays_in_runs, playing, read_log
from benchmarks.reading import SHAPES, score_text
from benchmarks.timing import RUNS, Median, Row, delay_row, seconds_of
from tests.sets import chain, open_set
from tests.waiting import wait_for
from tuiseq.liveset.edits.controls import set_chain, set_value
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.messages import DeviceOptions, Start
from tuiseq.saved.templates import copy_set
from tuiseq.settings.addresses import LEVELS, MASTER, Address

RATE, BLOCK = 48000, 256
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


def _twenty_seconds_of(start):
    """The share of its time that each block took, and the number of voices in it."""
    fill, shares, voices = Callback(start, RATE), [], []
    fill.shedder.slack_seconds = DeviceOptions().buffer_seconds(RATE)
    for _ in range(400):  # until every voice has come in
        fill(BLOCK, 0, False)
    gc.disable()  # as in the audio process
    for _ in range(20 * RATE // BLOCK):
        busy = seconds_of(lambda: fill(BLOCK, 0, False))
        shares.append(busy * RATE / BLOCK)
        voices.append(fill.engine.polyphony.count(fill.engine.now))
        fill.statuses.clear()
        time.sleep(max(BLOCK / RATE - busy, 0))  # so that the caches are as cold as they would be
    gc.enable()
    return shares, voices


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
    settings = liveset.settings
    for name, rack in RACKS.items():
        settings.apply(set_chain(settings, f"{name}.dj", chain(*rack)))
        settings.apply(set_value(settings, Address(f"{name}.dj", LEVELS, "gain"), -3))
    settings.apply(set_chain(settings, MASTER, chain("wah", "reverb")))
    start = Start(liveset.mix, liveset.loops)
    shares, voices = zip(*(_twenty_seconds_of(start) for _ in range(5)), strict=True)
    assert min(map(statistics.mean, voices)) >= 64
    middle, high = (Median(np.percentile(shares, percent, axis=1)) for percent in (50, 99))
    what = f"The callback, {np.min(voices)} to {np.max(voices)} voices: 99th percentile"
    yield Row(what, high.shown(".0%", " of a block"), f"median {middle.shown('.0%', '')}", "under 15%", high < 0.15)


def mixer(server):
    """Each track plays eighths, and sends to two buses. A quarter of the sends move."""
    buses = {"drums": "compressor", "synths": "saturate", "hall": "plate:wet=100", "echo": "tape:wet=100"}
    instruments = ["drums", "bass", "pluck", "saw"] * 4
    for routed in (True, False):
        text = ""
        for n, name in enumerate(instruments):
            notes = "bd hh sd hh" if name == "drums" else f"{n} {n + 2} {n - 3} {n + 4}"
            text += f'Instrument: {name}\n"[{notes}]*2"\ngain: -12\n'
            echo = '"0 0 0 60"' if n % 2 else 10
            text += f"output: {'synths' if n % 4 else 'drums'}\nsend hall: 20\nsend echo: {echo}\n" * routed
        text += "".join(f"Bus: {name}\nEffect: {effect}\n" for name, effect in buses.items()) * routed
        Path("mix.solfege").write_text(text)
        (liveset := open_set(Path())).require_no_errors()
        loops = {name: loop.to_send(range(16)) for name, loop in liveset.loops.items()}
        shares = [_twenty_seconds_of(Start(liveset.mix, loops))[0] for _ in range(5)]
        middle, high = (Median(np.percentile(shares, percent, axis=1)) for percent in (50, 99))
        what = "The callback, 16 tracks with " + ("4 buses and 32 sends" if routed else "no bus") + ": 99th percentile"
        yield Row(what, high.shown(".0%", " of a block"), f"median {middle.shown('.0%', '')}", "under 50%", high < 0.5)


def latency(server):
    copy_set("demo", Path("set"))
    for notation in SHAPES:
        path, texts = Path(f"set/big.{notation}"), [score_text(notation, 1000, seed) for seed in range(20 * RUNS + 1)]
        path.write_text(texts[0])
        runs = delays_in_runs(lambda _, n, p=path, t=texts: p.write_text(t[n]), "revision", "--quantize=now")
        path.unlink()
        yield delay_row(f"From a save of 1,000 notes of {notation} to the engine", runs, 20)
    drums = Path("set/drums.solfege")
    text = drums.read_text()
    edit = lambda _, n: drums.write_text(text.replace("bd*4", f"bd({n % 7 + 1},8){' ' * n}"))  # noqa: E731
    yield delay_row("From a save of the demo's drums", delays_in_runs(edit, "revision", "--quantize=now"), 20)
    runs = delays_in_runs(lambda terminal, n: terminal.press("+-"[n % 2]), "bpm")
    yield delay_row("From a key to the changed block", runs, 20)


def _share_of_a_core(pid, seconds=10):
    def used():
        return sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    before = used()
    time.sleep(seconds)
    return (used() - before) / seconds


def _shares_of_one_run():
    with playing("--scene=drop") as terminal:
        busy = _share_of_a_core(terminal.process.pid)
        terminal.press("e")
        editing = _share_of_a_core(terminal.process.pid)
        terminal.press("\x1b")
        time.sleep(1)
        terminal.press(" ")
        time.sleep(8)
        return busy, editing, _share_of_a_core(terminal.process.pid)


def _delay_after_a_held_key():
    with playing("--scene=drop") as terminal:
        terminal.press("\x1b[B" * 2)  # to the velocity, whose notes have to be worked out again
        for number in range(300):
            terminal.press("\x1b[D" if number // 20 % 2 else "\x1b[C")
            time.sleep(1 / 30)
        began, bpm = time.monotonic(), read_log()[-1].bpm
        terminal.press("+")
        wait_for(lambda: read_log()[-1].bpm != bpm)
        return 1000 * (next(entry.time for entry in read_log() if entry.bpm != bpm) - began)


def interface(server):
    copy_set("demo", Path("set"))
    busy, editing, paused = map(Median, zip(*(_shares_of_one_run() for _ in range(RUNS)), strict=True))
    what, beside = (
        "The interface process, on the demo at 120×36",
        f"in the editor pane {editing:.0%}, paused {paused:.1%}",
    )
    yield Row(what, busy.shown(".0%", " of a core"), beside, "under 25%", max(busy, editing) < 0.25)
    delay = Median(_delay_after_a_held_key() for _ in range(RUNS))
    yield Row(
        "From a key to the changed block, after a held one", delay.shown(".0f", " ms"), "", "no backlog", delay < 100
    )
