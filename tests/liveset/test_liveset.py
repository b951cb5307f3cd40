import time
from pathlib import Path

import pytest

from tests.liveset.heard import channel_of, effects_of, turn
from tests.sets import chain, open_set
from tests.waiting import wait_for
from tuiseq.liveset.liveset import GRACE_SECONDS


def test_a_folder_stands_for_its_scores_and_nothing_else(write):
    for name in ("b.rtttl", "A.RTX", "notes.txt", ".#b.rtttl", "b.rtttl~", "take.wav", "old/c.rtttl"):
        write(name, "a::c")
    assert sorted(open_set(Path()).loops) == ["A.RTX", "b.rtttl"]


def test_a_broken_save_keeps_the_last_good_one(write):
    liveset = open_set(write("a.rtttl", "a::c"))
    loops = liveset.loops
    write("a.rtttl", "a::x")
    liveset.refresh()
    assert liveset.loops == loops and "a.rtttl:1:4" in liveset.readings[0].describe()
    write("a.rtttl", "a::d")
    liveset.refresh()
    assert liveset.loops["a.rtttl"].stretch(0).events["pitch"] == [86] and not liveset.readings[0].diagnostics


def test_a_save_that_changes_nothing_is_skipped(write):
    liveset = open_set(write("a.rtttl", "a::c"))
    loops = liveset.loops
    write("a.rtttl", "a::c")
    liveset.refresh()
    assert liveset.loops == loops


def test_files_appear_and_vanish(write):
    first = write("a.rtttl", "a::c")
    liveset = open_set(Path())
    write("b.rtttl", "b::d")
    first.unlink()
    liveset.refresh()
    assert sorted(liveset.loops) == ["a.rtttl", "b.rtttl"], "it may be in the middle of a save"
    time.sleep(GRACE_SECONDS)
    liveset.refresh()
    assert list(liveset.loops) == ["b.rtttl"]


def test_a_named_file_that_vanishes_plays_on_with_an_error(write):
    liveset = open_set(path := write("a.rtttl", "a::c"))
    path.unlink()
    wait_for(lambda: liveset.refresh() or liveset.readings[0].errors)
    assert list(liveset.loops) == ["a.rtttl"]


def test_settings_outlive_a_save(write):
    liveset = open_set(write("a.rtttl", "One::c"))
    turn(liveset, "a.rtttl", gain=-6, effects=chain("delay"))
    write("a.rtttl", "Renamed::d")
    liveset.refresh()
    assert (channel_of(liveset, "a.rtttl").levels["gain"], effects_of(liveset, "a.rtttl")) == (-6, chain("delay"))


def test_an_edit_of_the_set_file_changes_only_what_was_edited(write):
    write("a.rtttl", "a::c")
    write("tuiseq.toml", 'version = 1\ntempo = 90\n[tracks."a.rtttl"]\npan = 10')
    liveset = open_set(Path(), bpm=100)
    turn(liveset, "a.rtttl", gain=-6)
    write("tuiseq.toml", 'version = 1\ntempo = 90\n[tracks."a.rtttl"]\npan = -30')
    liveset.refresh()
    levels = channel_of(liveset, "a.rtttl").levels
    assert (liveset.mix.tempo, levels["gain"], levels["pan"]) == (100, -6, -30)


def test_a_named_file_takes_the_settings_beside_it_only_if_they_mention_it(write):
    write("tuiseq.toml", 'version = 1\ntempo = 90\n[tracks."a.rtttl"]')
    assert [open_set(write(name, "a::c")).mix.tempo for name in ("a.rtttl", "b.rtttl")] == [90, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tempo = 90", "1:1: error: the version is missing"),
        ("version = 4", "1:1: error: version: a newer tuiseq"),
        ("version = 1\ntempo = ", "error: this is not TOML"),
        ("version = 1\n# tempo = 1\ntempo = 5", "3:1: error: tempo: tempo must be a number from 10 to 1000"),
        ("version = 1\n[mastr]", "2:2: error: mastr: there is no field 'mastr'; did you mean 'master'?"),
        (
            'version = 1\n[[master.effects]]\ntype = "reverb"\nwet = 1\n[[master.effects]]\ntype = "delay"\nwet = 101',
            "7:1: error: master.effects[2].wet: wet must be a number from 0 to 100%",
        ),
    ],
)
def test_a_broken_set_file_names_the_field_and_its_place(write, text, message):
    write("a.rtttl", "a::c")
    write("tuiseq.toml", text)
    assert message in open_set(Path()).settings.reading.describe()


@pytest.mark.parametrize("others", [[], ["b.solfege"]])
def test_a_score_that_comes_back_just_after_the_folder_was_listed_plays_on(write, monkeypatch, others):
    for name in ("a.solfege", *others):
        write(f"set/{name}", "do")
    liveset = open_set(Path("set"))
    list_files = liveset.paths.files

    def list_and_finish_the_save(named):
        files = list_files(named)
        write("set/a.solfege", "re")
        return files

    Path("set/a.solfege").unlink()
    monkeypatch.setattr(liveset.paths, "files", list_and_finish_the_save)
    liveset.refresh()
    assert liveset.parts["a.solfege"].version.content == b"re"
