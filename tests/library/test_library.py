import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.measure import RATE, sine
from tests.sets import open_set
from tuiseq.library.database import Database, default_path
from tuiseq.library.songs import Songs
from tuiseq.library.takes import Takes
from tuiseq.liveset.bundle import Bundle

NASTY = "<b>&[red]'; --"


@pytest.fixture
def songs(write):
    write("songs/a.solfege", "Title: Canção\nComposer: Dvořák\ndo")
    write("songs/deep/Éclair.rtttl", f"{NASTY}::c")
    write("songs/many.rtttl", "One::c\nTwo::q\n% three\nThree:b=60:1c")
    write("songs/.git/hidden.dj", "[a]")
    songs = Songs(Database())
    songs.add([Path("songs")])
    return songs


@pytest.mark.parametrize(
    ("words", "titles"),
    [
        ("CANCAO", ["Canção"]),
        ("dvorak canç", ["Canção"]),
        ("eclair", [NASTY]),
        ("'; --", [NASTY]),
        ("many", ["many 2", "One", "Three"]),
        ("%", []),
        ("hidden", []),
    ],
)
def test_search(songs, words, titles):
    assert [song.title for song in songs.search(words)] == titles


def test_a_broken_tune_is_listed_with_its_place_and_spoils_no_other(songs):
    (broken,) = songs.search(broken_only=True)
    assert "many.rtttl:2:6: error" in broken.error
    assert songs.search("three")[0].bundle().files == {"Three.rtttl": b"Three:b=60:1c"}


def test_a_rescan_reads_only_what_changed(songs, write):
    write("songs/a.solfege", "Title: New\ndo")
    Path("songs/many.rtttl").unlink()
    scanned = songs.rescan()
    assert (scanned.read, scanned.removed, [song.title for song in songs.search()]) == (1, 1, [NASTY, "New"])
    assert songs.forget(Path("songs")).songs == 0


def test_a_take_outlives_its_score_and_its_audio(write, cli):
    write("work/set/a.dj", "merge([0.5#wave('../x.wav') 0.5#partition([a])])")
    soundfile.write("work/x.wav", sine(300), RATE)
    cli("library", "save", NASTY, "work/set", "--preset", "gospel", "--bpm", "200")
    heard = tuiseq.render("work/set", preset="gospel", bpm=200)
    shutil.rmtree("work")
    cli("library", "render", NASTY, "-o", "take.wav", "--bits", "32")
    assert np.array_equal(soundfile.read("take.wav", dtype="float32")[0], heard)


def test_takes_from_the_command_line(write, cli, no_sound):
    for name in ("first", "second", "third"):
        cli("library", "save", name, "-", "--instrument", "sine", stdin=b"Ding:b=900:c")
    assert "already" in cli("library", "rename", "first", "SECOND", code=1).err
    for command in (["rename", "first", "Été"], ["like", "ete"], ["dislike", "third"]):
        cli("library", *command)

    def names(*arguments):
        return [take["name"] for take in json.loads(cli("library", "takes", "--json", *arguments).out)]

    assert (names(), names("--sort", "date")) == (["Été", "second", "third"], ["third", "second", "Été"])
    assert (names("ETE", "ding"), names("first")) == (["Été"], [])
    assert "stdin.rtttl: playing" in cli("library", "play", "second").err
    cli("library", "delete", "second")
    assert "did you mean 'third'" in cli("library", "play", "thrid", code=1).err and len(names()) == 2


def test_two_copies_share_the_library(write):
    for number in range(1200):
        write(f"{'ab'[number % 2]}/{number}.rtttl", f"tune {number}::c")
    copies = [subprocess.Popen([sys.executable, "-m", "tuiseq", "library", "add", folder]) for folder in "ab"]
    assert [copy.wait() for copy in copies] == [0, 0] and len(Songs(Database()).search()) == 1200


def run_sql(script):
    with closing(sqlite3.connect(default_path())) as connection:
        connection.executescript(script)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda: default_path().write_text("not a database at all"), "damaged"),
        (lambda: default_path().write_bytes(default_path().read_bytes()[:6000]), "damaged"),
        (lambda: run_sql("PRAGMA user_version = 99"), "newer tuiseq"),
        (lambda: run_sql("PRAGMA application_id = 7"), "another program"),
    ],
)
def test_a_damaged_or_newer_library_is_left_alone_and_stops_nothing_else(songs, cli, spoil, words):
    spoil()
    before = default_path().read_bytes()
    assert words in cli("library", "add", "songs", code=1).err and default_path().read_bytes() == before
    cli("render", "songs/a.solfege", "-o", "a.wav")


def test_a_takes_file_cannot_leave_its_folder(tmp_path):
    Bundle({"../../a.dj": b"[a]"}, []).unpack(Path("in"))
    assert [path.relative_to(tmp_path).parts[0] for path in tmp_path.rglob("*.dj")] == ["in"]
    with pytest.raises(tuiseq.InputError, match="leaves the folder"):
        Bundle({str(tmp_path / "b.dj"): b"[a]"}, []).unpack(Path("in"))


def test_a_take_keeps_the_last_good_save(write):
    liveset = open_set(write("a.dj", "[a]"))
    write("a.dj", "[a")
    liveset.refresh()
    takes = Takes(Database())
    assert takes.bundle(takes.save("t", liveset)).files == {"a.dj": b"[a]"}
