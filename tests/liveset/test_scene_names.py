"""What the names in scenes mean, and how they follow renames."""

import tomllib
from pathlib import Path

import pytest

from tests.liveset.heard import channel_of, panels_of, turn
from tests.scores import places, written
from tests.sets import chain, open_set
from tuiseq.liveset.edits.scenes import rename_scene
from tuiseq.settings.addresses import SONG
from tuiseq.settings.layers import SET
from tuiseq.settings.song import SongStep

TWO_VOICES = (
    'Instrument: pad\nname: low\n"c3 e3 g3"\nEffect: lowpass\nEffect: lowpass\nInstrument: pluck\n"c5 d5 e5 f5 g5"\n'
)


@pytest.fixture
def open_with(write):
    def open_with(text):
        write("set/a.solfege", TWO_VOICES)
        write("set/b.rtttl", "b:d=4,o=5,b=120:c,d,e,f,g,a")
        write("set/tuiseq.toml", f"version = 2\n{text}\n")
        return open_set(Path("set"))

    return open_with


def places_of_tracks(liveset):
    lanes = {file: part.version.loop.lanes for file, part in liveset.parts.items()}
    return {lane.track: (file, number) for file in lanes for number, lane in enumerate(lanes[file])}


def players(liveset, scene="s"):
    return {places_of_tracks(liveset)[key] for key in places_of_tracks(liveset) if liveset.mix.plays_any(scene, [key])}


def controls_set(liveset, scene="s"):
    """The panel and the parameter of each control that differs in a scene."""
    return [
        (name, parameter)
        for channel in liveset.mix.channels.values()
        for name, patch in panels_of(channel.in_scene(scene)).items()
        for parameter, value in patch.values.items()
        if value != panels_of(channel)[name].values[parameter]
    ]


def stored():
    return tomllib.loads(Path("set/tuiseq.toml").read_text())


@pytest.mark.parametrize(
    ("name", "voices"), [("a.solfege", [0, 1]), ("a.solfege:1", [0]), ("a.solfege:2", [1]), ("low", [0])]
)
def test_play_takes_files_and_tracks(open_with, name, voices):
    assert players(open_with(f'[scenes.s]\nplay = ["{name}"]')) == {("a.solfege", number) for number in voices}


@pytest.mark.parametrize(
    ("address", "control"),
    [
        ("low/gain", ("levels", "gain")),
        ("a.solfege/attack", ("pad", "attack")),
        ("low/lowpass/q", ("lowpass", "q")),
        ("low/lowpass-2/q", ("lowpass-2", "q")),
        ("master/input_gain", ("levels", "input_gain")),
    ],
)
def test_addresses(open_with, address, control):
    assert controls_set(open_with(f'[scenes.s]\nset = {{ "{address}" = 2 }}')) == [control]


@pytest.mark.parametrize(
    ("text", "line", "word", "message"),
    [
        ('[scenes.s]\nplay = ["b.rtttl", "a.solfeg"]', 3, "a.solfeg", "did you mean 'a.solfege'"),
        ('[scenes.s]\nplay = ["b.rtttl"]\nset = { "lov/gain" = 1 }', 4, "lov/gain", "did you mean 'low'"),
        ('[scenes.s]\nplay = ["b.rtttl"]\nset = { "low/lowpas/q" = 1 }', 4, "low/lowpas/q", "did you mean 'lowpass'"),
        (
            '[scenes.s]\nplay = ["b.rtttl"]\n[scenes.s.set]\n"low/lowpass/cutof" = 1',
            5,
            "cutof",
            "did you mean 'cutoff'",
        ),
        ('[scenes.s]\nplay = ["b.rtttl"]\nset = { "low/gain" = 99 }', 4, "low/gain", "-60 to 12"),
        ('[scenes.s]\nplay = ["b.rtttl"]\nset = { "low/octaves" = 2 }', 4, "low/octaves", "such as 'arp'"),
        ('[scenes.s]\nplay = ["b.rtttl", "zzz"]', 3, "zzz", "choose from low, "),
        ('song = "s@2 s@0"\n[scenes.s]\nplay = ["b.rtttl"]', 2, "s@0", "whole bars"),
        ('song = "s@2 intr@4"\n[scenes.intro]\n[scenes.s]\nplay = ["b.rtttl"]', 2, "intr", "did you mean 'intro'"),
    ],
)
def test_a_wrong_name_is_located_and_the_rest_holds(open_with, cli, text, line, word, message):
    liveset = open_with(text)
    reading = liveset.settings.reading
    assert [found[0] for found in places(reading)] == [line]
    assert word in written(reading, reading.errors[0].span) and message in reading.describe()
    assert players(liveset) == {("b.rtttl", 0)}
    assert message in cli("render", "set", "-o", "a.wav", code=1).err


def test_the_song_takes_spaces_repeats_and_bare_names(open_with):
    liveset = open_with('song = "big drop@8!2 big"\n[scenes.big]\n[scenes."big drop"]')
    assert liveset.mix.song.steps == (SongStep("big drop", 8), SongStep("big drop", 8), SongStep("big", 1))
    assert (
        rename_scene(liveset.settings.layers, liveset.mix.song.scenes, "big drop", "top")[SET][SONG].value
        == "top@8!2 big"
    )
    assert (
        rename_scene(liveset.settings.layers, liveset.mix.song.scenes, "big", None)[SET][SONG].value == "big drop@8!2"
    )


def test_scenes_follow_a_renamed_file_a_moved_voice_and_a_new_name(open_with, write):
    liveset = open_with('[scenes.s]  # mine\nplay = ["b.rtttl", "a.solfege:2"]\nset = { "low/gain" = -3 }')
    Path("set/b.rtttl").rename("set/c.rtttl")
    first, second = TWO_VOICES.split("Instrument: pluck")
    write("set/a.solfege", f"Instrument: pluck{second}{first}")
    liveset.refresh()
    turn(liveset, "a.solfege", 1, name="deep")
    assert players(liveset) == {("c.rtttl", 0), ("a.solfege", 0)} and not liveset.settings.reading.errors
    liveset.settings.save()
    assert stored()["scenes"]["s"] == {"play": ["c.rtttl", "a.solfege:1"], "set": {"deep/gain": -3}}
    assert "# mine" in Path("set/tuiseq.toml").read_text()
    assert players(open_set(Path("set"))) == players(liveset) and not liveset.settings.unsaved


def test_scenes_follow_a_rename_that_was_made_while_it_was_closed(open_with):
    open_with('[scenes.s]\nplay = ["b.rtttl"]').settings.save()
    Path("set/b.rtttl").rename("set/c.rtttl")
    liveset = open_set(Path("set"))
    assert players(liveset) == {("c.rtttl", 0)} and not liveset.settings.reading.errors


def test_an_error_goes_when_the_effect_comes(open_with):
    liveset = open_with('[scenes.s]\nset = { "b.rtttl/arp/rate" = "1/8" }')
    assert liveset.settings.reading.errors
    turn(liveset, "b.rtttl", effects=chain("arp"))
    assert not liveset.settings.reading.errors


@pytest.mark.parametrize(
    ("right", "slip"),
    [
        ("s@2", "z@2"),
        ("s@2", "s*2"),
        ("s@2", "s 2"),
        ("s@2", "s@0"),
        ('"low"', '"lov"'),
        ('"low"', '"master"'),
        ("-3", "-99"),
    ],
)
def test_a_slip_changes_nothing_that_plays(open_with, write, right, slip):
    text = 'song = "t s@2"\n[scenes.t]\n[scenes.s]\nplay = ["low"]\nset = { "low/gain" = -3 }'
    liveset = open_with(text)
    before = liveset.mix
    write("set/tuiseq.toml", f"version = 2\n{text.replace(right, slip)}")
    liveset.refresh()
    reading = liveset.settings.reading
    assert liveset.mix == before and written(reading, reading.errors[0].span).strip('"') in f"{slip} low/gain"


def test_a_rename_keeps_the_layout_of_a_scene(open_with):
    liveset = open_with('[scenes.s]\nset = { "b.rtttl/gain" = -3, "master/input" = "left" }')
    Path("set/b.rtttl").rename("set/c.rtttl")
    liveset.refresh()
    liveset.settings.save()
    assert 'set = { "c.rtttl/gain" = -3, "master/input" = "left" }' in Path("set/tuiseq.toml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "fault", "controls"),
    [
        ("c3 e3 g3", "c3 f3 a3", None, 2),
        ("Effect: lowpass\nEffect: lowpass", "Effect: lowpass", None, 1),  # its value waits for the effect
        ("Instrument: pad", "Instrument: organ", "has no panel 'pad'", 1),
    ],
)
def test_a_save_is_checked_against_the_scenes(open_with, write, old, new, fault, controls):
    liveset = open_with('[scenes.s]\nset = { "low/lowpass-2/q" = 2, "low/pad/attack" = 1 }')
    write("set/a.solfege", TWO_VOICES.replace(old, new))
    liveset.refresh()
    found = liveset.settings.reading.diagnostics
    assert [(fault in one.message, one.severity) for one in found] == [(True, "warning")] * bool(fault)
    assert all("its attack is kept" in one.hint for one in found)
    assert len(controls_set(liveset)) == controls


def test_a_key_shares_the_channels_that_it_leaves_alone(open_with):
    liveset = open_with('[scenes.s]\nset = { "low/gain" = -3 }')
    before = channel_of(liveset, "a.solfege")
    turn(liveset, "b.rtttl", gain=-6)
    assert channel_of(liveset, "a.solfege") is before
