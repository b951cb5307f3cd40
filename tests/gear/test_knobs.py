"""What knobs and pads do, and how their addresses stay true."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.liveset.heard import as_stored, turn_control
from tests.sets import chain, open_set
from tuiseq.liveset.edits.controls import add_effect, added_effects, remove_effect
from tuiseq.liveset.edits.scenes import rename_scene
from tuiseq.playback.gear.control.knobs import MidiMappings, controller_among
from tuiseq.playback.gear_messages import ControllerEvent
from tuiseq.playback.messages import DeviceOptions, Status
from tuiseq.playback.performance import Performance
from tuiseq.settings.song import SongPosition

SET = """version = 2
[tracks."a.solfege"]
effects = [{ type = "delay" }, { type = "delay", feedback = 10 }, { type = "rotary" }]
[scenes.drop]
play = []
[midi]
"a.solfege/pan" = "cc 1"
"a/organ/drawbars:2" = "CC 2, channel 1"
"a.solfege/delay-2/feedback" = "cc 3"
"a.solfege/delay-2/enabled" = "cc 4"
"a.solfege/rotary/speed" = "note 5"
"a.solfege/length" = "cc 6"
"scenes/drop" = "note 7"
"a/mute" = "button 8"
"""


@pytest.fixture
def liveset(write):
    write("a.solfege", "Instrument: organ:drawbars=800000000\nlength: sine(50 90 2)\nla")
    write("tuiseq.toml", SET)
    return open_set(Path())


@pytest.fixture
def turn(liveset):
    knobs = MidiMappings(performance := Performance(liveset, None, DeviceOptions()), performance.history)

    def turn(number, *positions, kind="cc"):
        knobs.obey([ControllerEvent(kind, number, 1, position) for position in positions])
        channel = liveset.mix.channel("a.solfege")
        return SimpleNamespace(**channel.levels, instrument=channel.instrument, effects=list(channel.effects.values()))

    turn.performance = performance
    yield turn
    knobs.touches.put(None)


def test_a_knob_takes_hold_only_where_it_meets_the_value(turn, liveset):
    assert turn(1, 127, 100, 70).pan == 0
    assert turn(1, 60).pan == -6.25 and turn(1, 127).pan == 100 and turn(1, 64).pan == 0
    turn_control(liveset, "a.solfege/pan", -80)
    assert turn(1, 65, 127, 0).pan == -80 and turn(1, 20, 0).pan == -100


def test_each_kind_of_control(turn):
    assert turn(2, 0, 64, 100).instrument.values["drawbars"] == "860000000"
    assert [patch.enabled for patch in turn(4, 0).effects] == [True, False, True]
    assert [turn(5, 90, kind="note").effects[2].values["speed"] for _ in range(3)] == ["fast", "stop", "slow"]
    assert turn(6, *range(128)).length.kind == "sine"  # a wave is left alone


def test_a_mute_pad_brings_in_a_track_that_rests_and_sends_it_away(turn):
    assert turn(8, 127, 0).mute
    turn.performance.status = Status(place=SongPosition("drop", None))
    for brought_in in ({"a.solfege"}, set()):
        assert turn(8, 127, 0).mute is False and turn.performance.status.brought_in == brought_in


def test_what_a_keyboard_sends_by_itself_is_not_learnt():
    touches = [
        ControllerEvent("cc", 0, 1, 0),
        ControllerEvent("cc", 123, 1, 0),
        ControllerEvent("cc", 64, 1, 127),
        ControllerEvent("cc", 64, 1, 0),
    ]
    touches += [ControllerEvent("note", 60, 1, 9), ControllerEvent("cc", 20, 3, 9)]
    assert str(controller_among(touches, takes_pads=False)) == "cc 20 channel 3"
    assert str(controller_among(touches, takes_pads=True)) == "button 64 channel 1"


def test_addresses_follow_a_renamed_file_a_moved_effect_and_a_renamed_scene(liveset, turn):
    Path("a.solfege").rename("b.solfege")
    liveset.refresh()
    assert turn(1, 64, 0).pan == -100
    settings = liveset.settings
    settings.apply(remove_effect(settings, "a.solfege", next(iter(added_effects(settings, "a.solfege")))))
    settings.apply(add_effect(settings, "a.solfege", *chain("drive")))
    settings.apply(rename_scene(settings.layers, settings.mix.song.scenes, "drop", "fall"))
    liveset.settings.save()
    stored = open_set(Path())
    assert not stored.settings.reading.diagnostics and not liveset.settings.unsaved
    wanted = {"b.solfege/pan": "cc 1", "b.solfege/delay/feedback": "cc 3", "scenes/fall": "note 7"}
    assert wanted.items() <= stored.settings.file.stored.controllers.items() and len(as_stored(stored).controllers) == 8


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ('"a/gian" = "cc 1"', 0, "3:2: warning: 'a' has no parameter 'gian'"),
        ('"scenes/none" = "note 1"', 0, "warning: there is no scene 'none'"),
        ('"a/drawbars" = "cc 1"', 0, "write drawbars:1 to drawbars:9"),
        ('"a/gain" = "cc 128"', 1, "3:2: error: "),
        ('"a/gain" = 74', 1, "74 is no knob or pad"),
    ],
)
def test_a_slip_in_the_table_is_named(write, line, code, said):
    write("a.solfege", "Instrument: organ\nla")
    write("tuiseq.toml", f"version = 2\n[midi]\n{line}")
    reading = open_set(Path()).settings.reading
    assert said in reading.describe() and bool(reading.errors) == code


def test_u_takes_back_a_turn_of_a_knob_and_a_hit_of_a_pad(turn):
    turn(1, 64, 90, 127)
    assert turn(8, 127, 0).mute
    turn.performance.history.undo()
    assert (turn(0).mute, turn(0).pan) == (False, 100)
    turn.performance.history.undo()
    assert turn(0).pan == 0


def test_knobs_choose_a_section_the_key_and_the_tempo(turn, liveset, write):
    write("a.solfege", 'Instrument: organ\n"0"\nSection: one\n"1"\nSection: two\n"2"')
    knobs = '"a/section" = "cc 1"\n"master/key" = "note 2"\n"master/tempo" = "cc 3"'
    write("tuiseq.toml", f"version = 3\n[midi]\n{knobs}")
    liveset.refresh()
    assert [turn(1, position).section for position in (0, 64, 127)] == ["none", "one", "two"]
    turn(2, 127, kind="note")
    turn(3, 64, 74)
    assert as_stored(liveset).values == {"key": "C-major", "tempo": 130}
