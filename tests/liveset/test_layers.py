"""Each layer of the settings changes by itself: the options, the unsaved edits, `tuiseq.toml` and the scores."""

import tomllib
from pathlib import Path

import pytest

from tests.liveset.heard import channel_of, effects_of, panels_of, track_of, turn, turn_control
from tests.scores import places
from tests.sets import chain, open_set
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.controls import add_effect, move_effect
from tuiseq.liveset.edits.scenes import keep_scene
from tuiseq.liveset.edits.take_loading import loading
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.liveset import LiveSet
from tuiseq.settings.addresses import LIVE_INPUT, MASTER

FOLDER, SET_FILE = Path("set"), Path("set/tuiseq.toml")
ACID = 'Instrument: acid\n"c2 c2 g2 c3"\n'
SAVED = """version = 3
tempo = 100

[master]
effects = [{ type = "reverb" }]

[tracks."a.solfege"]
instrument = "pluck:release=90"
"""


def edited(liveset, name, text):
    (FOLDER / name).write_text(text)
    liveset.refresh()
    return liveset


def values(liveset, panel, name="a.solfege"):
    return panels_of(channel_of(liveset, name))[panel].values


def sound_of(mix):
    return mix.tempo, mix.quantize, [list(channel.panels.values()) for channel in mix.channels.values()]


def stored():
    document = tomllib.loads(SET_FILE.read_text())
    return {name: table for name, table in document.items() if name != "voices"}


@pytest.mark.parametrize(
    "options",
    [{"bpm": 140}, {"instrument": "organ"}, {"effects": ["delay"]}, {"preset": "Hall"}, {"quantize": "now"}],
    ids=lambda options: next(iter(options)),
)
def test_an_option_lasts_for_one_run(write, options):
    write("set/a.solfege", ACID)
    write(SET_FILE, SAVED)
    wanted = tomllib.loads(SAVED)
    for gain in (-1, -2):
        given = {"bpm": None, "preset": None, "instrument": None, "effects": [], **options}
        liveset = LiveSet([FOLDER], overrides=Options.parse(**given))
        liveset.refresh()
        assert sound_of(liveset.mix) != sound_of(open_set(FOLDER).mix)
        turn(liveset, "a.solfege", gain=gain)
        before = liveset.mix
        liveset.settings.save()
        wanted["tracks"]["a.solfege"]["gain"] = gain
        assert stored() == wanted
        assert liveset.mix == before


def test_a_control_that_is_turned_over_an_option_is_saved(write):
    write("set/a.solfege", ACID)
    liveset = open_set(FOLDER, instrument="organ")
    turn(liveset, "a.solfege", instrument=INSTRUMENTS.parse("pad"))
    liveset.settings.save()
    assert channel_of(open_set(FOLDER), "a.solfege").instrument.type == "pad"


@pytest.mark.parametrize("saves_there", [False, True])
@pytest.mark.parametrize("reopens", [False, True])
def test_settings_hold_again_when_the_scores_instrument_comes_back(write, saves_there, reopens):
    write("set/a.solfege", ACID)
    liveset = open_set(FOLDER)
    turn_control(liveset, "a/cutoff", 900)
    liveset.settings.save()
    assert (
        channel_of(edited(liveset, "a.solfege", ACID.replace("acid", "organ")), "a.solfege").instrument.type == "organ"
    )
    if saves_there:
        turn(liveset, "a.solfege", pan=10)
        liveset.settings.save()
    edited(liveset, "a.solfege", ACID)
    assert values(open_set(FOLDER) if reopens else liveset, "acid")["cutoff"] == 900


def test_an_edit_of_the_sets_file_changes_only_what_it_changes(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, SAVED)
    liveset = open_set(FOLDER)
    turn(liveset, MASTER, effects=chain("reverb", "delay:time=123"))
    edited(liveset, "tuiseq.toml", SAVED.replace('"reverb"', '"reverb", wet = 11'))
    assert effects_of(liveset, MASTER) == chain("reverb:wet=11", "delay:time=123")


@pytest.mark.parametrize(
    ("text", "cutoffs"),
    [
        ("Effect: lowpass\ncutoff: 300\nEffect: lowpass\ncutoff: 2000\n", [300, 777]),
        ("Effect: delay\nEffect: lowpass\ncutoff: 2000\n", [777]),
        ("% Effect: lowpass\n% cutoff: 2000\n", []),
    ],
    ids=["its twin is put above it", "another is put above it", "it is commented out"],
)
def test_what_was_turned_stays_with_its_effect(write, text, cutoffs):
    score = ACID + "Effect: lowpass\ncutoff: 2000\n"
    write("set/a.solfege", score)
    liveset = open_set(FOLDER)
    turn_control(liveset, "a/lowpass/cutoff", 777)
    edited(liveset, "a.solfege", ACID + text)
    liveset.settings.save()
    for one in (liveset, open_set(FOLDER)):
        assert [patch.values["cutoff"] for patch in effects_of(one, "a.solfege") if patch.type == "lowpass"] == cutoffs
    assert values(edited(liveset, "a.solfege", score), "lowpass")["cutoff"] == 777


def test_a_line_that_states_the_default_overrules_a_saved_value_until_it_goes(write):
    write("set/a.solfege", ACID)
    liveset = open_set(FOLDER)
    turn(liveset, "a.solfege", pan=30)
    liveset.settings.save()
    assert values(edited(liveset, "a.solfege", ACID + "pan: 0\n"), "levels")["pan"] == 0
    assert values(edited(liveset, "a.solfege", ACID), "levels")["pan"] == 30


def test_one_turned_knob_is_one_line(write):
    write("set/a.solfege", ACID + "resonance: 80\n")
    liveset = open_set(FOLDER)
    turn_control(liveset, "a/cutoff", 900)
    liveset.settings.save()
    assert stored() == {"version": 3, "tracks": {"a.solfege": {"acid/cutoff": 900}}}
    assert max(map(len, SET_FILE.read_text().splitlines())) <= 80


def test_moving_an_effect_is_a_change_that_the_engine_is_told_of(write):
    write("set/a.solfege", ACID)
    liveset = open_set(FOLDER)
    before = turn(liveset, MASTER, effects=chain("delay", "reverb"))
    liveset.settings.apply(move_effect(liveset.settings, MASTER, next(iter(before.channel(MASTER).effects)), 1))
    assert tuple(liveset.mix.since(before).mix.channel(MASTER).effects.values()) == chain("reverb", "delay")


def ducked(source):
    return f'version = 3\n[master]\neffects = [{{ type = "duck", source = "{source}" }}]\n'


@pytest.mark.parametrize("name", ["beat", "Beat", "beat.solfege", "beat.solfege:1", "drums", "baet"])
def test_a_duck_and_a_scene_read_a_name_alike(write, name):
    write("set/a.solfege", ACID)
    write("set/beat.solfege", 'Instrument: drums\n"bd*4"')
    write(SET_FILE, f'{ducked(name)}[scenes.s]\nplay = ["{name}"]\n')
    liveset = open_set(FOLDER)
    in_scene = tuple(track for track in liveset.labels() if liveset.mix.plays_any("s", [track]))
    assert in_scene == (() if name == "baet" else (track_of(liveset, "beat.solfege"),))
    assert getattr(effects_of(liveset, MASTER)[0].values["source"], "tracks", ()) == in_scene


@pytest.mark.parametrize(("name", "saved"), [("beat", "kit"), ("beat.solfege", "kit.solfege")])
def test_a_ducks_source_follows_a_rename(write, no_grace, name, saved):
    write("set/a.solfege", ACID)
    beat = write("set/beat.solfege", 'Instrument: drums\n"bd*4"')
    write(SET_FILE, ducked(name))
    liveset = open_set(FOLDER)
    beat.rename("set/kit.solfege")
    liveset.refresh()
    assert effects_of(liveset, MASTER)[0].values["source"].tracks == (track_of(liveset, "kit.solfege"),)
    liveset.settings.save()
    assert stored()["master"]["effects"][0]["source"] == saved
    assert places(open_set(FOLDER).settings.reading) == []


def test_a_scene_keeps_the_controls_of_the_live_input(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, "version = 3\n[scenes.first]\n")
    liveset = open_set(FOLDER)
    turn_control(liveset, "<input>/gain", -9)
    liveset.settings.apply(keep_scene(liveset.settings, "first", "quiet", ()))
    liveset.settings.save()
    mix = open_set(FOLDER).mix
    assert [mix.channel(LIVE_INPUT, scene).levels["gain"] for scene in ("first", "quiet")] == [0, -9]


@pytest.mark.parametrize("options", [{"effects": ["delay"], "preset": None}, {"effects": [], "preset": "Hall"}])
def test_a_save_leaves_an_options_effects_where_they_are(write, options):
    write("set/a.solfege", ACID)
    write(SET_FILE, SAVED)
    liveset = LiveSet([FOLDER], overrides=Options.parse(bpm=None, instrument=None, **options))
    liveset.refresh()
    liveset.settings.apply(add_effect(liveset.settings, MASTER, *chain("crush")))
    before = effects_of(liveset, MASTER)
    liveset.settings.save()
    assert effects_of(liveset, MASTER) == before
    assert effects_of(open_set(FOLDER), MASTER) == chain("reverb", "crush")


@pytest.mark.parametrize(("setting", "errors"), [('"a/cutoff" = 900', 0), ('"a/gain" = 99', 1), ('"b/gain" = 0', 1)])
def test_a_scene_may_name_what_an_option_has_replaced(write, setting, errors):
    write("set/a.solfege", ACID)
    write(SET_FILE, f"version = 3\n[scenes.s]\nset = {{ {setting} }}\n")
    assert len(open_set(FOLDER, instrument="organ").settings.reading.errors) == errors


def test_a_scenes_value_waits_for_an_effect_that_is_commented_out(write):
    score = ACID + "Effect: lowpass\n"
    write("set/a.solfege", score)
    write(SET_FILE, 'version = 3\n[scenes.s]\nset = { "a/lowpass/q" = 3 }\n')
    liveset = edited(open_set(FOLDER), "a.solfege", ACID)
    liveset.settings.save()
    reopened = open_set(FOLDER)
    assert places(liveset.settings.reading) == places(reopened.settings.reading) == []
    in_scene = channel_of(edited(reopened, "a.solfege", score), "a.solfege", scene="s")
    assert panels_of(in_scene)["lowpass"].values["q"] == 3


def test_a_line_for_an_effect_of_the_set_applies_to_it(write):
    write("set/a.solfege", ACID + "Effect: lowpass\n")
    write(SET_FILE, 'version = 3\n[tracks."a.solfege"]\neffects = [{ type = "lowpass" }]\n"lowpass-2/q" = 3\n')
    liveset = open_set(FOLDER)
    liveset.settings.save()
    for one in (liveset, open_set(FOLDER)):
        assert effects_of(one, "a.solfege") == chain("lowpass", "lowpass:q=3")


@pytest.mark.parametrize("field", ["delay/wet", "organ/click"])
def test_a_line_for_a_panel_that_is_not_there_gets_a_warning(write, field):
    write("set/a.solfege", ACID)
    write(SET_FILE, f'version = 3\n[tracks."a.solfege"]\n"{field}" = 3\n')
    (warning,) = open_set(FOLDER).settings.reading.diagnostics
    assert warning.message == f"'a.solfege' has no {field.partition('/')[0]}, so its {field} is not used"


def test_loading_a_take_leaves_the_names_and_the_settings_that_wait(write):
    write("set/a.solfege", ACID.replace("acid", "organ"))
    write("set/b.solfege", "do")
    write(SET_FILE, 'version = 3\n[scenes.s]\nplay = ["a"]\nset = { "a/pan" = 5 }\n')
    liveset = open_set(FOLDER)
    turn_control(liveset, "a/click", 77)
    edited(liveset, "a.solfege", ACID).settings.save()
    before, take = stored(), bundle_of_set(liveset)
    turn(liveset, "a.solfege", gain=-9)
    files, settle = loading(take, liveset)
    liveset.change_files(files)
    liveset.settings.apply(settle())
    liveset.settings.save()
    assert stored()["scenes"] == before["scenes"]
    assert stored()["tracks"]["a.solfege"] == {"organ/click": 77, "number": 1}


def test_an_effect_that_is_moved_past_an_options_is_saved(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, SAVED)
    settings = open_set(FOLDER, fx=["delay"]).settings
    settings.apply(add_effect(settings, MASTER, *chain("drive")))
    settings.save()
    settings.apply(move_effect(settings, MASTER, list(settings.mix.channel(MASTER).effects)[-1], -1))
    assert settings.unsaved
    settings.save()
    assert tuple(settings.mix.channel(MASTER).effects.values()) == chain("reverb", "drive", "delay")
    assert not settings.unsaved


@pytest.mark.parametrize("address", ["a/cutoff", "a/acid/cutoff"])
def test_keeping_a_scene_keeps_the_values_that_an_option_hides(write, address):
    write("set/a.solfege", ACID)
    write(SET_FILE, f'version = 3\n[scenes.old]\nset = {{ "{address}" = 900 }}\n')
    settings = open_set(FOLDER, instrument="organ").settings
    settings.apply(keep_scene(settings, "old", "new", ()))
    settings.save()
    assert stored()["scenes"] == {"old": {"set": {address: 900}}, "new": {"set": {address: 900}}}


def test_a_lost_duck_is_not_pointed_at_a_file_for_its_ending_alone(write):
    write("set/arp.solfege", ACID + "Effect: duck:source=drums.solfege")
    write("set/kit.solfege", 'Instrument: drums\nname: drums\n"bd*4"')
    (warning,) = open_set(FOLDER).parts["arp.solfege"].reading.diagnostics
    assert warning.hint == "did you mean 'drums'?"
