"""Buses, sends and single drums as settings: their errors, their names, and how they are saved."""

import tomllib
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from tests.sets import open_set
from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.buses import add_bus, remove_bus
from tuiseq.liveset.edits.controls import add_effect, set_value
from tuiseq.liveset.edits.scenes import keep_scene
from tuiseq.liveset.edits.take_loading import loading
from tuiseq.playback.gear.control.knobs import MidiMappings
from tuiseq.playback.gear_messages import ControllerEvent
from tuiseq.playback.messages import DeviceOptions
from tuiseq.playback.performance import Performance
from tuiseq.saved.fields import checked_setting
from tuiseq.settings.addresses import LEVELS, Address, bus_identity
from tuiseq.wording import HintedError

TONE = "Instrument: sine\nla4\n"
KIT = 'Instrument: drums\n"bd hh"\n'


def complaints(liveset):
    """Each diagnostic as its severity, the text at its place and its message."""
    return [
        (one.severity, reading.source.text[slice(*one.span)].strip(), one.message)
        for reading in liveset.readings
        for one in reading.diagnostics
    ]


def turn(liveset, text, value, scene=""):
    settings = liveset.settings
    return settings.apply(set_value(settings, settings.names.address(text), value, scene))


def value_of(liveset, text, scene=""):
    channel, panel, name = liveset.settings.names.address(text)
    return liveset.mix.channel(channel, scene).value(panel, name)


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        (TONE + "send hal: 10\nBus: hall", "send hal", "there is no bus 'hal'"),
        (TONE + 'output: "hall hal"\nBus: hall', '"hall hal"', "there is no bus 'hal'"),
        (TONE + "Section: b\noutput: hal", "hal", "there is no bus 'hal'"),
        (KIT + "hh output: hal", "hh output", "there is no bus 'hal'"),
        (TONE + "Bus: a\nsend a: 5", "send a", "these buses go round in a circle: a → a"),
        (TONE + "output: my bus", "my bus", "a pattern stands in quotes"),
        (TONE + "Bus: my bus", "my bus", "'my bus' is not the name of a bus"),
        (TONE + "Bus: track", "track", "a bus cannot be called track"),
        (TONE + "Bus: a\nBus: A", "A", "the bus 'a' stands further up already"),
        (TONE + "Bus: a\ndo re", "do", "a bus has no notes"),
        (TONE + "Bus: a\nEffect: arp", "arp", "arp changes notes, and a bus has none"),
        (TONE + "Bus: a\noctave: 1", "octave", "there is no header or parameter 'octave'"),
        (TONE + "Bus: master\nsend reverb: 5", "send reverb", "the master feeds no bus"),
        (TONE + "Bus: master\noutput: a", "output", "the master feeds no bus"),
        (TONE + "Bus:", "Bus", "the name of a bus is missing"),
        (TONE + "send reverb 30", "send", "this line lacks its colon"),
        (KIT + "hh gain -6", "gain", "this line lacks its colon"),
        (KIT + "sd send reverb: 30", "send", "one drum has no sends"),
        (TONE + "send: 5", "send", "a send needs the name of its bus"),
        (TONE + "sned reverb: 5", "sned reverb", "there is no control 'sned reverb'"),
        (TONE + "send reverb: 101", "101", "send reverb must be a number from 0 to 100%, not 101"),
        (TONE + "hh gain: -6", "hh gain", "'hh gain' is for one drum, and this plays none"),
        (KIT + "hhh gain: -6", "hhh gain", "there is no drum 'hhh'"),
        (KIT + "hh cutoff: 5", "hh cutoff", "there is no control of one drum called 'cutoff'"),
    ],
)
def test_a_mistake_is_an_error_at_its_place(write, text, place, message):
    assert complaints(open_set(write("a.solfege", text))) == [("error", place, message)]


def test_each_step_of_a_circle_is_marked_but_two_scenes_may_each_have_one(write):
    found = complaints(open_set(write("a.solfege", TONE + "Bus: a\noutput: b\nBus: b\nsend a: 5")))
    assert [(place, message[-9:]) for _, place, message in found] == [("b", "a → b → a"), ("send a", "b → a → b")]
    apart = TONE + "Bus: a\nSection: x\noutput: b\nBus: b\nSection: y\noutput: a"
    assert not complaints(open_set(write("a.solfege", apart)))


@pytest.mark.parametrize(
    ("toml", "place", "message"),
    [
        ('[tracks."a.solfege"]\nsend_hal = 5', "send_hal", "there is no bus 'hal'"),
        ('[buses.a]\noutput = "a"', "output", "these buses go round in a circle: a → a"),
        ('[scenes.x.set]\n"a/output" = "hal"', "a/output", "there is no bus 'hal'"),
        ('[scenes.x.set]\n"a/send hal" = 5', "a/send hal", "there is no bus 'hal'"),
        ('[scenes.x]\nplay = ["reverb"]', "reverb", "a bus always plays"),
        ("[buses.master]", "master", "buses.master: the master's table is written [master]"),
        ('[buses.a]\neffects = [{type = "arp"}]', "{", "buses.a.effects[1]: arp changes notes, and a bus has none"),
    ],
)
def test_a_mistake_in_the_sets_file_is_an_error_at_its_place(write, toml, place, message):
    write("a.solfege", TONE)
    write("tuiseq.toml", f"version = 3\n{toml}\n")
    assert complaints(open_set(Path())) == [("error", place, message)]


def test_a_line_for_a_drum_that_cannot_sound_gets_a_warning(write):
    found = complaints(open_set(write("a.solfege", "Instrument: gm\ndo\nhh gain: -6")))
    assert ("warning", "hh gain", "this plays no drums, so the line does nothing") in found


def test_a_bus_belongs_to_the_set_and_only_one_file_sets_it_up(write):
    write("a.solfege", TONE + "output: hall\nBus: hall")
    write("mixer.solfege", "Bus: hall\ngain: -3")
    liveset = open_set(Path())
    assert [(row.number, row.label) for row in liveset.track_list.channels] == [(1, "a"), (2, "hall"), (0, "master")]
    write("a.solfege", TONE + "output: hall\nBus: hall\ngain: -9")
    liveset.refresh()
    assert complaints(liveset) == [("error", "hall", "'mixer.solfege' sets up the bus 'hall' already")]
    assert value_of(liveset, "hall/gain") == -3


def test_a_bus_in_a_score_that_is_not_open_is_only_a_warning(write):
    write("mixer.solfege", "Bus: hall")
    [(severity, _, message)] = complaints(open_set(write("a.solfege", TONE + "output: hall")))
    assert (severity, "'mixer.solfege', which is not open" in message) == ("warning", True)


def test_a_track_keeps_its_name_and_a_bus_of_the_same_name_has_a_prefix(write):
    write("reverb.solfege", TONE + "send reverb: 5")
    names = open_set(Path()).settings.names
    assert names.address("reverb/gain").channel == "reverb.solfege"
    assert names.address("bus:reverb/decay").channel == bus_identity("reverb")


def test_an_instruments_own_glide_wins_in_an_address(write):
    names = open_set(write("a.solfege", "Instrument: acid\ndo")).settings.names
    assert [names.address(text).panel.type for text in ("a/glide", "a/levels/glide")] == ["acid", "levels"]


@pytest.mark.parametrize("text", ["a/send hal", "a/hhh gain", "master/send reverb", "reverb/hh gain"])
def test_an_address_of_no_send_or_drum_is_refused(write, text):
    with pytest.raises(HintedError, match=r"no bus|no parameter"):
        open_set(write("a.solfege", KIT)).settings.names.address(text)


def test_an_output_offers_only_the_buses_that_close_no_circle(write):
    settings = open_set(write("a.solfege", TONE + "Bus: a\noutput: b\nBus: b\nBus: c")).settings
    output = settings.parameter_at(Address(bus_identity("b"), LEVELS, "output"))
    assert output.options == ("master", "c", "reverb", "delay")


TURNS = {
    "a/send reverb": "<10 20>",
    "a/hat gain": -4,
    "a/sd_output": "own",
    "a/output": "hall",
    "hall/gain": -5,
    "hall/lowpass/cutoff": 900,
    "reverb/decay": 7,
    "own/send_hall": 15,
    "own/compressor/ratio": 8,
    "master/eq/enabled": False,
}


@pytest.fixture
def turned(write):
    write("a.solfege", KIT + "Bus: hall\ngain: -1\nEffect: lowpass\nBus: master\nEffect: eq")
    liveset = open_set(Path())
    settings = liveset.settings
    settings.apply(keep_scene(settings, "", "first", ()))
    settings.keep()
    settings.apply(add_bus(settings, "own"))
    settings.apply(add_effect(settings, bus_identity("own"), ALL_EFFECTS.patch("compressor")))
    for text, value in TURNS.items():
        address = settings.names.address(text)
        turn(liveset, text, checked_setting(settings.parameter_at(address), value))
    return liveset


def test_all_of_it_is_saved_and_opens_again(turned):
    assert turned.settings.unsaved
    turned.settings.save()
    again = open_set(Path())
    assert not complaints(again)
    assert {text: value_of(again, text) for text in TURNS} == TURNS
    assert not (turned.settings.unsaved or again.settings.unsaved)
    saved = tomllib.loads(Path("tuiseq.toml").read_text())
    assert saved["buses"]["hall"] == {"gain": -5, "lowpass/cutoff": 900}
    assert saved["tracks"]["a.solfege"]["hh_gain"] == -4


def test_all_of_it_goes_into_a_new_scene(turned):
    settings = turned.settings
    settings.apply(keep_scene(settings, "first", "second", ()))
    settings.save()
    again = open_set(Path())
    assert not complaints(again)
    assert {text: value_of(again, text, "second") for text in TURNS} == TURNS
    assert [value_of(again, text, "first") for text in ("a/send reverb", "hall/gain", "a/output")] == [0, -1, "master"]


def test_the_unsaved_change_can_be_brought_back_in_a_new_run(turned):
    before, after = turned.settings.unsaved_change()
    again = open_set(Path())
    again.settings.apply(again.settings.edits_between(before, after))
    assert {text: value_of(again, text) for text in TURNS} == TURNS


def test_a_take_has_all_of_it_and_brings_it_back(turned):
    take, settings = bundle_of_set(turned), turned.settings
    settings.apply(remove_bus(settings, bus_identity("own")))
    turn(turned, "hall/gain", 3)
    files, settle = loading(take, turned)
    turned.change_files(files)
    settings.apply(settle())
    take.unpack(Path("copy"))
    for liveset in (turned, open_set(Path("copy"))):
        assert {text: value_of(liveset, text) for text in TURNS} == TURNS


def test_knobs_reach_a_send_a_drum_an_output_and_a_bus(write):
    write("a.solfege", KIT + "Bus: hall")
    knobs = {"a/send hall": "cc 1", "a/hh_pan": "cc 2", "a/output": "note 3", "hall/mute": "note 4"}
    write("tuiseq.toml", "version = 3\n[midi]\n" + "".join(f'"{at}" = "{knob}"\n' for at, knob in knobs.items()))
    performance = Performance(liveset := open_set(Path()), None, DeviceOptions())
    touches = [
        ("cc", 1, 1, 0),
        ("cc", 1, 1, 127),
        ("cc", 2, 1, 64),
        ("cc", 2, 1, 0),
        ("note", 3, 1, 9),
        ("note", 4, 1, 9),
    ]
    MidiMappings(performance, performance.history).obey([ControllerEvent(*touch) for touch in touches])
    assert [value_of(liveset, text) for text in knobs] == [100, -100, "hall", True]
    while performance.history.undo():
        pass
    assert [value_of(liveset, text) for text in knobs] == [0, 0, "master", False]


def test_a_file_of_buses_does_not_give_an_export_its_tempo(cli, write):
    write("a.rtttl", "a:d=4,o=5,b=90:c,d")
    write("mixer.solfege", "Bus: master\ngain: -1")
    cli("export", ".", "-o", "a.mid")
    assert [round(mido.tempo2bpm(one.tempo)) for one in mido.MidiFile("a.mid") if one.type == "set_tempo"] == [90]


def test_a_buss_line_that_changes_after_a_save_wins(turned, write):
    turned.settings.save()
    write("a.solfege", Path("a.solfege").read_text().replace("gain: -1", "gain: -2\nEffect: highpass"))
    again = open_set(Path())
    assert [value_of(again, text) for text in ("hall/gain", "hall/lowpass/cutoff")] == [-2, 900]


def test_the_settings_of_a_bus_that_leaves_its_score_wait_for_it(write):
    write("a.solfege", TONE + "Bus: hall")
    turn(liveset := open_set(Path()), "hall/gain", -5)
    liveset.settings.save()
    write("a.solfege", TONE)
    without = open_set(Path())
    turn(without, "a/gain", -1)
    without.settings.save()
    assert without.mix.buses == []
    write("a.solfege", TONE + "Bus: hall")
    assert value_of(open_set(Path()), "hall/gain") == -5


def test_deleting_a_bus_takes_its_routes_along_and_can_be_undone(turned):
    settings, before = turned.settings, turned.mix
    undo = settings.apply(remove_bus(settings, bus_identity("own")))
    assert (value_of(turned, "a/sd output"), complaints(turned)) == ("track", [])
    settings.save()
    assert "own" not in Path("tuiseq.toml").read_text()
    settings.apply(undo)
    assert turned.mix.channel(bus_identity("own")).levels == before.channel(bus_identity("own")).levels


def test_a_bus_that_is_brought_back_after_a_save_has_its_old_place(write):
    write("a.solfege", TONE + "send reverb: 5")
    settings = (liveset := open_set(Path())).settings
    for name in "ab":
        settings.apply(add_bus(settings, name))
    undo = settings.apply(remove_bus(settings, bus_identity("a")))
    settings.save()
    settings.apply(undo)
    assert [row.label for row in liveset.track_list.channels[1:]] == ["a", "b", "reverb", "master"]
    assert settings.parameter_at(Address("a.solfege", LEVELS, "output")).options[:3] == ("master", "a", "b")
    settings.save()
    assert open_set(Path()).mix.buses == liveset.mix.buses


def test_a_bus_that_is_deleted_and_made_again_is_saved_last(write):
    write("a.solfege", TONE)
    write("tuiseq.toml", "version = 3\n[buses.a]\n[buses.b]\ngain = -3 # softer\n")
    settings = open_set(Path()).settings
    settings.apply(remove_bus(settings, bus_identity("a")))
    settings.apply(add_bus(settings, "a"))
    settings.save()
    assert open_set(Path()).mix.buses == [bus_identity("b"), bus_identity("a")]
    assert "# softer" in Path("tuiseq.toml").read_text()


def test_a_file_of_buses_alone_is_not_rendered(cli, write):
    assert "no notes to render" in cli("render", write("a.solfege", "Bus: a"), "-o", "a.wav", code=1).err
    assert not Path("a.wav").exists()


def test_a_render_of_one_scene_in_place_of_the_song_says_so(cli, write):
    write("a.solfege", TONE)
    write("tuiseq.toml", 'version = 3\nsong = "x y"\nscene = "y"\n[scenes.x]\n[scenes.y]\n')
    assert "This is the scene 'y', and not the song" in cli("render", ".", "-o", "a.wav").err
    assert "not the song" not in cli("render", ".", "-o", "a.wav", "--scene", "y").err


def test_check_gives_no_length_for_a_file_without_voices(cli, write):
    assert cli("check", write("a.solfege", "Bus: a\nBus: master")).out == "a.solfege: ok, solfege, no voices\n"


def test_a_kept_scene_has_the_lines_of_a_buss_section(write):
    write("a.solfege", TONE + "Bus: hall\nSection: drop\ngain: -7\nBus: master\nSection: drop\nEffect: lowpass")
    liveset = open_set(Path())
    liveset.settings.apply(keep_scene(liveset.settings, "drop", "copy", ()))
    assert [value_of(liveset, text, "copy") for text in ("hall/gain", "master/lowpass/enabled")] == [-7, True]


MIX = (
    KIT + "name: kit\noutput: beat\nhh output: master\nhh gain: -6\nsend delay: 20\n"
    + TONE + "name: tone\nsend reverb: 30\nEffect: limiter\n"
    + "Bus: beat\ngain: -4\nEffect: saturate\nBus: master\nEffect: gain:db=-6.0206\n"
)  # fmt: skip


def test_the_stems_add_up_to_the_masters_input_and_a_folder_to_its_buss(cli, write):
    cli(
        "render", write("a.solfege", MIX.replace("Effect: saturate\n", "")), "-o", "a.wav", "--bits", 32, "--stems", "s"
    )
    stems = {path.relative_to("s").as_posix(): soundfile.read(path)[0] for path in sorted(Path("s").rglob("*.wav"))}
    assert list(stems) == [
        "01-kit.wav",
        "02-tone.wav",
        "03-beat.wav",
        "04-reverb.wav",
        "05-delay.wav",
        "beat/01-kit.wav",
    ]
    inside = stems.pop("beat/01-kit.wav")
    assert abs(sum(stems.values()) / 2 - soundfile.read("a.wav")[0]).max() < 1e-5
    assert abs(inside * 10 ** (-4 / 20) - stems["03-beat.wav"]).max() < 1e-5 < abs(inside).max()


def test_a_solfege_export_sounds_like_its_set(cli, write):
    assert "leaves out" not in cli("export", write("a.solfege", MIX), "-o", "b.solfege").err
    for name in "ab":
        cli("render", f"{name}.solfege", "-o", f"{name}.wav", "--bits", 32, "--seconds", 2, "--tail", 1)
    first, second = (np.sqrt((soundfile.read(f"{name}.wav")[0].reshape(12, -1) ** 2).mean(axis=1)) for name in "ab")
    assert second == pytest.approx(first, rel=0.05)


def test_a_midi_export_has_the_levels_of_drums_and_buses(cli, write):
    cli("export", write("a.solfege", KIT + "hh gain: -12\noutput: a\nBus: a\ngain: -12"), "-o", "a.mid")
    messages = list(mido.MidiFile("a.mid"))
    assert [one.velocity for one in messages if one.type == "note_on" and one.velocity] == [100, 50]
    assert [one.value for one in messages if one.type == "control_change" and one.control == 7] == [50]
