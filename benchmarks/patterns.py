"""Scores that keep changing."""

import os
import statistics
import time
from fractions import Fraction
from pathlib import Path

from benchmarks.playing import delays_in_runs, playing, resident_megabytes
from benchmarks.timing import RUNS, TUISEQ, Median, Row, delay_row, medians, run, seconds_of
from tests.sets import open_set
from tuiseq.playback.messages import Supply, pickled

VOICES = [
    ("drums", "bd*4, ~ sd ~ <sd!3 [sd sd ht lt]>, hh(X.x.X.x.X.x.X.xx)", "gain: -6"),
    ("drums", "sh*16?0.2, rim(<3 5>,16,{n})", "velocity: random(50 90)"),
    ("saw", "0 0 [7 0] <3 5> 0 ~ 0? {n}", "octave: -2\nEffect: lowpass\ncutoff: sine(300 3000 8)"),
    ("pluck", "{{0 2 4 7 {n}}}%16", 'velocity: "100 60 80 60"\npan: drift(-50 50 2)'),
    ("pad", "<Am F C G>, {n}", "gain: triangle(-18 -12 4)"),
    ("piano", "<Am7 Dm7>(5,16,{n})", 'length: "<50 100>"'),
    ("square", "[0 .. 7 | 7 .. 0]*2, {n}", 'Effect: delay\nwet: "<10 10 10 50>"'),
    ("sine", "[7 {n} <9 11> 4]*4?0.3", 'mute: "<0 0 0 1>"'),
]
FLOODS = ['"<0!99 [0*999]*999>"', '"' + "[" * 50_000 + '"', '|: |: "0" :|*999 :|*999', '"' + "0 " * 49_000 + '"']


def score_text(voices, edit=0, edited=range(16)):
    """Each edit gives those voices a pattern that has not been read before."""
    parts = ["Speed: 128\nKey: Am"]
    for number in range(voices):
        (name, notes, lines), own = VOICES[number % len(VOICES)], edit * (number in edited)
        parts.append(f'Instrument: {name}\n"{notes.format(n=own % 12)}{" " * own}"\n{lines}')
    return "\n".join(parts)


def song_text(edit=0):
    """Eight voices with eight sections each, under the set's chords. Each edit is to a section that plays."""
    parts = ['Speed: 128\nKey: Am\nChords: "<i VI III VII>"\nSong: ' + " ".join(f"s{n}@16" for n in range(8))]
    for number, (name, notes, lines) in enumerate(VOICES):
        parts.append(f"Instrument: {name}\n{'numbers: chords' * (name != 'drums')}\n{lines}")
        for section in range(8):
            own = edit * ((section, number) == (0, edit % 8))
            pattern = f'"{notes.format(n=(section + own) % 12)}{" " * own}"'
            parts.append(f"Section: s{section}\n{pattern}\npan: {10 * section}")
    return "\n".join(parts)


def sections(server):
    Path("set").mkdir()
    (path := Path("set/a.solfege")).write_text(song_text())
    for what, field, which in ("the scene that plays", "revision", 0), ("all scenes", "loads", -1):
        saves = delays_in_runs(lambda _, n: path.write_text(song_text(n)), field, "--quantize=now", which=which)
        yield delay_row(f"From a save of eight voices with eight sections each, until the engine has {what}", saves, 30)


def _threads_seconds(pid, name):
    """The processor time of the threads of this name."""
    threads = [task for task in Path(f"/proc/{pid}/task").iterdir() if (task / "comm").read_text().strip() == name]
    assert threads
    return sum(int((task / "schedstat").read_text().split()[0]) for task in threads) / 1e9


def _live():
    Path("set").mkdir()
    path = Path("set/a.solfege")
    for which, edited in (("one", lambda n: [n % 8]), ("all", lambda n: range(8))):
        path.write_text(score_text(8))
        delays = delays_in_runs(
            lambda _, n, e=edited: path.write_text(score_text(8, n, e(n))), "revision", "--quantize=now"
        )
        yield delay_row(f"From a save of eight pattern voices, {which} of them edited, to the engine", delays, 20)
    path.write_text(score_text(16))
    with playing("--no-ui") as terminal:
        shares = []
        for _ in range(RUNS):
            before = _threads_seconds(terminal.process.pid, "supplier")
            time.sleep(15)
            shares.append((_threads_seconds(terminal.process.pid, "supplier") - before) / 15)
    share = Median(shares)
    yield Row("Keeping sixteen busy voices supplied", share.shown(".1%", " of a core"), "", "under 5%", share < 0.05)


def _performing():
    """The same voices through note effects, in a song of eight scenes that each change one of them."""
    chain = '{ type = "ratchet", chance = 20 }, { type = "swing" }, { type = "humanize" }'
    scenes = (f'[scenes.s{n}]\nset = {{ "a.solfege:{n + 1}/velocity" = 90 }}\n' for n in range(8))
    song = " ".join(f"s{n}@4" for n in range(8))
    path, settings = Path("set/a.solfege"), Path("set/tuiseq.toml")
    settings.write_text(f'version = 2\nsong = "{song}"\n[master]\neffects = [{chain}]\n{"".join(scenes)}')
    path.write_text(score_text(8))
    saves = delays_in_runs(lambda _, n: path.write_text(score_text(8, n, [n % 8])), "revision", "--quantize=now")
    keys = delays_in_runs(lambda terminal, n: terminal.press("\x1b[" + "CD"[n % 2]), "loads", keys="0\t")
    settings.unlink()
    what = "With three note effects on each, and eight scenes"
    yield delay_row(f"{what}, from a save", saves, 20)
    yield delay_row(f"{what}, from a key on a note effect", keys, 60_000 // 128)


def _far_bars():
    loop = open_set(Path("set")).loops["a.solfege"]

    def supply(number):
        pickled(Supply(loop.revision, number, loop.stretch(number), range(0)))

    near, far = (statistics.median(seconds_of(lambda n=top + n: supply(n)) for n in range(9)) for top in (1, 10_000))
    yield Row(
        "Their bar 10,000", f"{1000 * far:.0f} ms", f"bar 2: {1000 * near:.0f} ms", "as any other", far < 2 * near
    )
    sizes = []
    for bars in (range(200), range(200, int(2 * 3600 * loop.bpm / 60 / Fraction(loop.step)))):
        for number in bars:
            supply(number)
        sizes.append(resident_megabytes(os.getpid()))
    growth = sizes[1] - sizes[0]
    yield Row("Memory over two hours of their bars", f"{growth:+.1f} MB", "", "flat", growth < 2)


def _floods():
    for number, text in enumerate(FLOODS):
        Path(f"{number}.solfege").write_text(text)
    slowest = max(medians(*(lambda n=n: run(*TUISEQ, "check", f"{n}.solfege", code=1) for n in range(len(FLOODS)))))
    yield Row("`tuiseq check` refuses a flood, the slowest of four", slowest.shown(), "", "under 1 s", slowest < 1)


def changing(server):
    yield from _live()
    yield from _performing()
    yield from _far_bars()
    yield from _floods()
