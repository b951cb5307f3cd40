"""However a file is saved, the music does not stop, and the last good save is the one that plays."""

import gc
import shutil
import subprocess
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from tests.liveset.heard import turn, turn_set
from tests.measure import envelope, hz_of, peak_hz
from tests.requirements import AS_A_USER, require
from tests.sets import chain, open_set
from tests.waiting import wait_for
from tuiseq.disk.windows_opening import open_shared
from tuiseq.engine.warm_up import warm_up_all
from tuiseq.playback.audio_process.callback import Callback
from tuiseq.playback.messages import Load, Preview, Start
from tuiseq.settings.addresses import MASTER

SCORE = Path("set/a.solfege")
PITCHES = {"la": 69, "mi": 64, "Do": 72}


def text(name):
    """Every prefix that is a score fills its bars, so any silence is a fault."""
    return f"Speed: 960\nMeter: 1/4\nInstrument: sine\n{name} {name} {name}\n"


def by_rename(name):
    Path("set/.a.tmp").write_text(text(name))
    Path("set/.a.tmp").replace(SCORE)


def by_truncating(name):
    with SCORE.open("w") as file:
        time.sleep(0.2)
        file.write(text(name))


def with_backups(name):
    SCORE.replace("set/a.solfege~")
    for other in ("4913", ".a.solfege.swp", "#a.solfege#", "a.solfege.bak", "._a.solfege"):
        Path("set", other).write_text("junk")
    time.sleep(0.1)
    SCORE.write_text(text(name))


def slowly(name):
    with SCORE.open("wb", buffering=0) as file:
        for byte in text(name).encode():
            file.write(bytes([byte]))
            time.sleep(0.01)


def fifty_a_second(name):
    for number in range(75):
        SCORE.write_text(text(("sol", "oops", "fa")[number % 3]))
        time.sleep(0.02)
    SCORE.write_text(text(name))


def good_and_then_broken(name):
    SCORE.write_text(text(name))
    time.sleep(0.7)
    SCORE.write_text(text("oops"))


def through_a_symlink(name):
    Path("elsewhere").mkdir(exist_ok=True)
    Path("elsewhere/new").write_text(text(name))
    Path("elsewhere/new").replace("elsewhere/real")
    if not SCORE.is_symlink():
        Path("link").symlink_to("../elsewhere/real")
        Path("link").replace(SCORE)


def by_git_checkout(name):
    def git(*arguments, folder="set"):
        subprocess.run(["git", "-C", folder, "-c", "user.name=t", "-c", "user.email=t@t", *arguments], check=True)

    require("git")
    if not Path("set/.git").exists():
        for command in (["init"], ["add", "."], ["commit", "-m", "first"]):
            git(*command)
    git("worktree", "add", "-b", name, "../other")
    git("rm", "-r", ".", folder="other")
    Path("other").mkdir(exist_ok=True)
    Path(f"other/{name}.solfege").write_text(text(name))
    for command in (["add", "."], ["commit", "-m", name]):
        git(*command, folder="other")
    git("worktree", "remove", "../other")
    git("checkout", name)


def in_a_new_folder(name):
    shutil.rmtree("set")
    time.sleep(1.2)
    Path("set").mkdir()
    SCORE.write_text(text(name))


WAYS = [by_rename, by_truncating, with_backups, slowly, fifty_a_second, good_and_then_broken]
WAYS += [through_a_symlink, by_git_checkout, in_a_new_folder]


@pytest.mark.parametrize("poll", [False, True], ids=["watching", "polling"])
@pytest.mark.parametrize("save", WAYS)
def test_the_last_good_save_wins_without_a_gap(write, clock, save, poll):
    write(SCORE, text("la"))
    played = []

    def sounds(name):
        last = np.hstack([np.zeros((2, 0)), *played[-8:]])[0]
        return len(last) > 4000 and abs(peak_hz(last, 48000) - hz_of(PITCHES[name])) < 12

    with clock.performance(open_set(Path("set")), poll=poll) as performance:
        performance.listeners.append(played.append)
        clock.until(lambda: sounds("la"))
        with clock.running():
            for name in ("mi", "Do"):
                save(name)
                wait_for(lambda name=name: sounds(name) and len(performance.status.positions) == 1)
    assert envelope(np.hstack(played)[0, 1000:], 0.02, 48000).min() > 0.005 and not performance.notices


def test_an_unreadable_file_plays_on_and_is_taken_up_again(write, server, terminal, monkeypatch):
    write(SCORE, text("la"))
    terminal.run("set", "--no-ui", prefix=AS_A_USER)
    terminal.wait_for_text("playing from")
    write("new", text("mi")).chmod(0)
    Path("new").replace(SCORE)
    terminal.wait_for_text("permission denied")
    server.wait_for_pitch(440, within=12)
    SCORE.chmod(0o644)
    server.wait_for_pitch(329.6, within=12)


def test_reloads_leave_nothing_behind(write):
    """The collector is off, as it is in the audio process. The benchmark `reloads` measures a long run."""
    warm_up_all()
    liveset = open_set(write("a.solfege", text("la")))
    callback = Callback(Start(turn_set(liveset, quantize="now"), liveset.loops), 48000)

    changes = "Instrument: saw\nsol | do4 | [Meter: 3/4] rit. do2\n"

    def held_after(reloads):
        for number in range(reloads):
            more = 'Instrument: pad\n"0?"\npan: "0 9"\n' * (number % 2) + changes * (number % 5 == 0)
            Path("a.solfege").write_text(text(("la", "mi", "oops")[number % 3]) + more)
            liveset.refresh()
            turn(liveset, MASTER, effects=chain(*["gain", "lowpass"][: number % 3]))
            change = turn_set(liveset, tempo=60 + number % 99).since(callback.engine.mix)
            callback.commands += [change, Load("a.solfege", liveset.loops["a.solfege"])]
            callback.commands += [Preview(liveset.mix, liveset.loops)] * (number % 50 == 0)
            callback(1024, 0, False)
            callback.statuses.clear()
        callback.engine.polyphony.count(callback.engine.now)  # or up to 256 ended notes would keep their instruments
        return gc.collect(), tracemalloc.get_traced_memory()[0]  # a collection also empties Python's free lists

    gc.disable()
    try:
        held_after(200)
        tracemalloc.start()
        (_, before), (in_cycles, after) = held_after(100), held_after(300)
    finally:
        gc.enable()
        tracemalloc.stop()
    assert in_cycles == 0
    assert after - before < 300 * 20


def test_a_score_can_be_renamed_while_it_is_being_read(write):
    """Python's own `open` forbids that on Windows, and the editor's save would fail."""
    with open(write("é.dj", "[a]"), "rb", opener=open_shared) as file:
        Path("é.dj").replace("é.dj~")
        assert file.read() == b"[a]"
