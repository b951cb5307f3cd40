"""A score that is opened by its name, beside a `tuiseq.toml` that is about other scores too."""

import json
import tomllib
from pathlib import Path

import mido
import pytest
import soundfile

import tuiseq
from tests.liveset.heard import panels_of, turn
from tests.measure import RATE, sine
from tests.sets import open_set
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.scenes import keep_scene, rename_scene
from tuiseq.liveset.edits.take_loading import loading
from tuiseq.saved.templates import copy_set
from tuiseq.score import InputError

SETTINGS = Path("song/tuiseq.toml")


@pytest.fixture
def song(write):
    copy_set("last-ferry", Path("song"))
    return write("song/new.solfege", "do re mi fa").parent


@pytest.fixture
def saved_song(song):
    """The song, whose `tuiseq.toml` has a table for each score."""
    open_set(song).settings.save()
    return song


def in_scene(liveset, scene):
    """For each track, whether it rests in a scene, and its patches there."""
    channels = {track: liveset.mix.channel(track, scene) for track in liveset.labels()}
    return {track: (channel.resting, panels_of(channel)) for track, channel in channels.items()}


def stored():
    return tomllib.loads(SETTINGS.read_text())


@pytest.mark.parametrize("name", ["bass.solfege", "new.solfege"])
@pytest.mark.parametrize("saved_before", [False, True])
def test_a_save_changes_only_what_was_turned(song, name, saved_before):
    if saved_before:
        whole = open_set(song)
        turn(whole, "drums.solfege", gain=-4)
        whole.settings.save()
    before, text = stored() | {"version": 3}, SETTINGS.read_text().replace("version = 2", "version = 3")
    liveset = open_set(song / name)
    turn(liveset, name, gain=-1)
    liveset.settings.save()
    after = stored()
    assert after["tracks"].pop(name)["gain"] == -1
    before.setdefault("tracks", {}).pop(name, None)
    for document in (before, after):
        document.setdefault("voices", {}).pop(name, None)
    assert after == before
    assert {line for line in text.splitlines() if not line.startswith(f'"{name}" =')} <= set(
        SETTINGS.read_text().splitlines()
    )
    assert not liveset.settings.unsaved and not [one for one in open_set(song).readings if one.diagnostics]


def test_a_new_scene_joins_the_others_and_never_takes_the_place_of_one(song):
    liveset, text = open_set(song / "new.solfege"), SETTINGS.read_text()
    liveset.settings.apply(keep_scene(liveset.settings, "", "drop", ()))
    with pytest.raises(InputError, match="it has a scene 'drop' already"):
        liveset.settings.save()
    assert SETTINGS.read_text() == text
    liveset.settings.apply(rename_scene(liveset.settings.layers, liveset.mix.song.scenes, "drop", "mine"))
    liveset.settings.save()
    assert list(stored()["scenes"]) == ["intro", "drop", "break", "lift", "mine"]


def test_a_scene_sets_the_effects_of_a_score_that_is_opened_alone(saved_song):
    alone, whole = (
        in_scene(open_set(path), "lift")["bass.solfege"] for path in (saved_song / "bass.solfege", saved_song)
    )
    assert alone == whole
    assert alone[1]["euclid"].values["hits"] == 11


@pytest.mark.parametrize("muted", [False, True])
@pytest.mark.parametrize(("playing", "name"), [("lift", "lift"), ("drop", "drop"), ("lift", "break"), ("drop", "new")])
def test_keeping_a_scene_leaves_the_part_of_the_other_scores(saved_song, playing, name, muted):
    before, liveset = open_set(saved_song), open_set(saved_song / "bass.solfege")
    turn(liveset, "bass.solfege", gain=-9, mute=muted)
    settings = liveset.settings
    settings.apply(keep_scene(settings, playing, name, ()))
    settings.save()
    after = open_set(saved_song)
    old, new = in_scene(before, playing if name == "new" else name), in_scene(after, name)
    (rests, panels), _ = new.pop("bass.solfege"), old.pop("bass.solfege")
    assert new == old and not after.settings.reading.diagnostics
    assert rests == muted and panels["levels"].values["gain"] == -9


def test_a_take_does_not_replace_the_scenes_of_the_other_scores(saved_song):
    liveset = open_set(saved_song / "bass.solfege")
    with pytest.raises(InputError, match="open the whole folder"):
        loading(bundle_of_set(liveset), liveset)


def test_the_audio_track_of_the_folder_is_no_error_in_a_scene(write):
    soundfile.write("loop.wav", sine(300), RATE)
    scene = '[scenes.one]\nplay = ["a.solfege", "loop.wav"]\nset = { "loop/gain" = -3 }'
    write("tuiseq.toml", f'version = 2\n[tracks."a.solfege"]\n[tracks."loop.wav"]\n{scene}')
    assert not open_set(write("a.solfege", "do")).settings.reading.errors


@pytest.mark.parametrize("typo", ["gian = -3", "gain = ", "gain = 'loud'"])
def test_a_typo_in_the_settings_of_a_named_score_fails_every_command(write, cli, typo):
    write("a.solfege", "do")
    write("tuiseq.toml", f'version = 2\n[tracks."a.solfege"]\n{typo}\n')
    for command in (["check"], ["render", "-o", "a.wav"], ["export", "-o", "a.mid"]):
        assert "tuiseq.toml:3:" in cli(*command, "a.solfege", code=1).err
    with pytest.raises(InputError, match=r"tuiseq\.toml:3:"):
        tuiseq.load("a.solfege")


def test_broken_settings_of_other_scores_do_not_stop_a_named_one(write):
    write("tuiseq.toml", 'version = 2\n[tracks."b.solfege"]\ngian = 1')
    assert not [one for one in open_set(write("a.solfege", "do")).readings if one.diagnostics]


def test_a_table_that_misspells_the_named_score_is_pointed_out(write):
    write("tuiseq.toml", 'version = 2\n[tracks."bas.solfege"]\ngain = -9')
    assert "did you mean 'bass.solfege'" in open_set(write("bass.solfege", "do")).readings[-1].describe()


@pytest.mark.parametrize("second", ["B", "B/b.solfege"])
def test_the_settings_of_a_second_folder_are_not_ignored(write, second):
    write("A/a.solfege", "do")
    write("B/b.solfege", "mi")
    assert len(tuiseq.render("A", second))
    write("B/tuiseq.toml", 'version = 2\n[tracks."b.solfege"]\ngain = -9')
    with pytest.raises(InputError, match=r"B.tuiseq\.toml.*would be ignored"):
        tuiseq.render("A", second)


def test_check_and_export_take_the_same_seed(write, cli):
    write("a.solfege", '"[c4 | d4 | e4 | f4]*16"')
    unseeded = tuiseq.load("a.solfege")
    write("tuiseq.toml", 'version = 2\nseed = 7\n[tracks."a.solfege"]\ngain = -1')
    checked = json.loads(cli("check", "a.solfege", "--json").out)
    cli("export", "a.solfege", "-o", "a.mid")
    exported = [message.note for message in mido.MidiFile("a.mid") if message.type == "note_on" and message.velocity]
    assert [note["pitch"] for note in checked["voices"][0]["notes"]] == exported
    assert checked == tuiseq.load("a.solfege") != unseeded
