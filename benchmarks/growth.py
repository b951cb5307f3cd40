"""How time and memory grow with the hours, and with the tracks."""

import math
import os
import time
from fractions import Fraction
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks.patterns import score_text
from benchmarks.playing import add_to_every_scene, resident_megabytes
from benchmarks.timing import TUISEQ, Row, medians, peak_megabytes, run
from tests.liveset.heard import turn
from tests.measure import RATE
from tests.sets import engine_for, open_set
from tuiseq.engine import offline
from tuiseq.engine.engine import Engine
from tuiseq.saved.templates import copy_set
from tuiseq.settings.addresses import MASTER

HOURS, BPM = 8, Fraction("126.1")  # at which a bar is no whole number of frames
CLICK = "Instrument: square:attack=0.5,release=2\nla/8 rest31/8"


class _Onsets:
    """Of the click, in its own track's sound."""

    def __init__(self):
        self.frames, self._now, self._last = [], 0, -RATE

    def take(self, blocks, frames):
        if (block := blocks.get(("click.solfege", MASTER))) is not None:
            loud = self._now + np.flatnonzero(block[0])
            self.frames += loud[np.diff(loud, prepend=self._last) > RATE // 2].tolist()
            self._last = loud[-1] if len(loud) else self._last
        self._now += frames


def eight_hours(server):
    copy_set("demo", Path("set"))
    add_to_every_scene("click", CLICK)
    liveset, onsets, bars = open_set(Path("set"), bpm=float(BPM)), _Onsets(), math.ceil(HOURS * 60 * BPM / 4)
    engine, sizes, began = Engine(RATE, liveset.mix, liveset.loops), {}, time.monotonic()
    engine.mixer.tap(onsets.take)
    for audio in offline.run(engine, offline.bars_in_frames(engine, bars), 0):
        assert np.isfinite(audio).all()
        sizes[engine.now // (600 * RATE)] = resident_megabytes(os.getpid())
    # An attack starts from zero, so the first sample that sounds is the note's second.
    due = [math.floor(bar * 4 * 60 * RATE / BPM + Fraction(1, 2)) + 1 for bar in range(bars)]
    astray = max(abs(np.array(onsets.frames) - due))
    what, took = f"{HOURS} hours of the demo, offline: the worst of {bars:,} clicks", time.monotonic() - began
    yield Row(what, f"{astray} samples astray", f"in {took:.0f} s", "none", not astray)
    growth = sizes[max(sizes)] - sizes[0]
    yield Row(
        "Its memory, after the first ten minutes", f"{growth:+.1f} MB", f"from {sizes[0]:.0f} MB", "flat", growth < 5
    )


def _write_set(folder, tracks, scenes=4):
    """A file for each track, which has a pattern, an effect or two and a duck; and a song of the first four scenes."""
    folder.mkdir()
    header, *voices = score_text(8).split("Instrument: ")
    for number in range(tracks):
        text = f"{header}Seed: {number}\nInstrument: {voices[number % 8]}\nEffect: duck\ngain: -20"
        (folder / f"{number}.solfege").write_text(
            text.replace("gain: -6\n", "").replace("gain: triangle(-18 -12 4)\n", "")
        )
    sets = (", ".join(f'"{n}.solfege/velocity" = 90' for n in range(scene % 4, tracks, 4)) for scene in range(scenes))
    tables = "".join(f"[scenes.s{number}]\nset = {{ {one} }}\n" for number, one in enumerate(sets))
    (folder / "tuiseq.toml").write_text(f'version = 3\nsong = "s0@8 s1@8 s2@8 s3@8"\n{tables}')


class _Set:
    def __init__(self, tracks):
        _write_set(folder := Path(str(tracks)), tracks)
        self._folder, self._liveset = folder, open_set(folder)
        self.command = *TUISEQ, "render", folder, "-o", "out.wav"
        self._liveset.require_no_errors()
        self._engine = engine_for(self._liveset, live=True)

    def render(self):
        run(*self.command)

    def open(self):
        open_set(self._folder)

    def save(self):
        with (self._folder / "0.solfege").open("a") as score:
            score.write("\n% again")
        self._liveset.refresh()

    def turn(self):
        self._engine.set_mix(self._liveset.mix)

    def play(self):
        for _ in range(700):
            self._engine.process(256)


def ten_times_the_tracks(server):
    sets = _Set(8), _Set(80)
    acts = {"Render a minute": _Set.render, "Play 4 s in blocks of 256": _Set.play, "Open": _Set.open}
    for what, act in (acts | {"Read a save": _Set.save, "Take a key, in the engine": _Set.turn}).items():
        few, many = medians(*(partial(act, one) for one in sets), rounds=5 if act is _Set.render else 15)
        beside = f"{few.shown('.2g')} for 8: {many / few:.1f} times"
        yield Row(f"80 tracks: {what.lower()}", many.shown(".2g"), beside, "10 times at most", many <= 10 * few)
    few, many = (peak_megabytes(*one.command) for one in sets)
    yield Row("The render's peak memory", f"{many:.0f} MB", f"{few:.0f} MB for 8", "10 times at most", many <= 10 * few)
    saving = _saving_after_a_key()
    yield Row("80 tracks and 100 scenes: `Ctrl+S`", saving.shown(".2g"), "", "under 1 s", saving < 1)


def _saving_after_a_key():
    _write_set(folder := Path("scenes"), 80, scenes=100)
    liveset, gains = open_set(folder), count()

    def save():
        turn(liveset, "0.solfege", gain=-next(gains))
        liveset.settings.save()

    return medians(save, rounds=15)[0]
