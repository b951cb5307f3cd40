"""What scenes and knobs have for an instrument, when their track gets another."""

import pytest

from tests.liveset.heard import channel_of, panels_of, turn, turn_control
from tests.liveset.test_layers import ACID, FOLDER, SET_FILE, edited, stored
from tests.sets import open_set
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.controls import set_instrument
from tuiseq.liveset.edits.scenes import keep_scene, rename_scene
from tuiseq.liveset.edits.take_loading import loading
from tuiseq.settings.layers import KNOBS


def cutoffs_in(liveset, scene):
    panels = panels_of(channel_of(liveset, "a.solfege", scene=scene))
    return [name for name, patch in panels.items() if patch.values.get("cutoff") == 900]


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize(
    ("lines", "panels"), [("synth", ["synth"]), ("organ", []), ("organ\nEffect: lowpass", ["lowpass"])]
)
def test_an_address_without_a_panel_follows_the_scores_instrument(write, lines, panels, is_turned):
    write("set/a.solfege", ACID)
    write(SET_FILE, f'version = 3\n[scenes.s]\nset = {{ "a/cutoff" = {500 if is_turned else 900} }}\n')
    liveset = open_set(FOLDER)
    turn_control(liveset, "a/cutoff", 900, "s")
    edited(liveset, "a.solfege", ACID.replace("acid", lines))
    assert liveset.settings.unsaved == is_turned
    liveset.settings.save()
    reopened = open_set(FOLDER)
    assert stored()["scenes"] == {"s": {"set": {"a/cutoff": 900}}}
    assert cutoffs_in(liveset, "s") == cutoffs_in(reopened, "s") == panels
    assert liveset.settings.reading.describe() == reopened.settings.reading.describe()
    assert cutoffs_in(edited(liveset, "a.solfege", ACID), "s") == ["acid"]
    assert not liveset.settings.unsaved


def test_a_knob_without_a_panel_follows_the_scores_instrument(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, 'version = 3\n[midi]\n"a/cutoff" = "cc 74"\n')
    settings = edited(open_set(FOLDER), "a.solfege", ACID.replace("acid", "synth")).settings
    assert list(settings.layer(KNOBS)) == [settings.names.address("a/synth/cutoff")]


def test_a_scene_that_was_deleted_stays_so_under_another_instrument(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, 'version = 3\n[scenes.s]\nset = { "a/cutoff" = 900 }\n')
    liveset = open_set(FOLDER)
    liveset.settings.apply(rename_scene(liveset.settings.layers, liveset.mix.song.scenes, "s", None))
    assert not edited(liveset, "a.solfege", ACID.replace("acid", "synth")).settings.layer("s")


def test_a_new_scene_inherits_a_value_that_plays_on_an_options_instrument(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, 'version = 3\n[scenes.old]\nset = { "a/cutoff" = 900 }\n')
    liveset = open_set(FOLDER, instrument="synth")
    turn_control(liveset, "a/attack", 77)
    liveset.settings.apply(keep_scene(liveset.settings, "old", "new", ()))
    liveset.settings.save()
    assert stored()["scenes"] == {"old": {"set": {"a/cutoff": 900}}, "new": {"set": {"a/cutoff": 900}}}


@pytest.mark.parametrize(
    ("written", "chosen", "saved", "panels"),
    [
        ("a/cutoff", "synth", "a/cutoff", ["synth"]),
        ("a/cutoff", "organ", "a/acid/cutoff", []),
        ("a/acid/cutoff", "synth", "a/acid/cutoff", []),
    ],
)
def test_choosing_an_instrument_keeps_the_scenes_values(write, written, chosen, saved, panels):
    write("set/a.solfege", ACID)
    write(SET_FILE, f'version = 3\n[scenes.s]\nset = {{ "{written}" = 900 }}\n')
    liveset = open_set(FOLDER)
    settings = liveset.settings
    undo = settings.apply(set_instrument(settings, "a.solfege", INSTRUMENTS.patch(chosen)))
    assert cutoffs_in(liveset, "s") == panels
    redo = settings.apply(undo)
    assert cutoffs_in(liveset, "s") == ["acid"] and not settings.unsaved
    settings.apply(redo)
    settings.apply(keep_scene(settings, "s", "new", ()))
    settings.save()
    assert stored()["scenes"] == {"s": {"set": {saved: 900}}, "new": {"set": {saved: 900}}}
    reopened = open_set(FOLDER)
    assert cutoffs_in(reopened, "s") == panels and not reopened.settings.reading.errors
    turn(reopened, "a.solfege", instrument=None)
    assert cutoffs_in(reopened, "s") == ["acid"]


def test_a_chosen_instrument_overwrites_no_value_that_waited_for_it(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, 'version = 3\n[scenes.s]\nset = { "a/synth/cutoff" = 900, "a/cutoff" = 500 }\n')
    turn(liveset := open_set(FOLDER), "a.solfege", instrument=INSTRUMENTS.patch("synth"))
    liveset.settings.save()
    assert stored()["scenes"] == {"s": {"set": {"a/synth/cutoff": 900, "a/acid/cutoff": 500}}}


@pytest.mark.parametrize("chosen", ["synth organ acid", "organ synth"])
def test_a_short_address_that_waits_moves_on_to_the_next_instrument(write, chosen):
    write("set/a.solfege", ACID)
    write(SET_FILE, 'version = 3\n[scenes.s]\nset = { "a/cutoff" = 900 }\n')
    liveset = open_set(FOLDER)
    for name in chosen.split():
        turn(liveset, "a.solfege", instrument=INSTRUMENTS.patch(name))
    liveset.settings.save()
    assert cutoffs_in(liveset, "s") == [name]
    assert stored()["scenes"] == {"s": {"set": {"a/cutoff": 900}}}


def test_a_take_holds_the_values_that_wait_for_an_instrument(write):
    write("set/a.solfege", ACID)
    write(SET_FILE, 'version = 3\n[scenes.s]\nset = { "a/cutoff" = 900 }\n')
    turn(liveset := open_set(FOLDER), "a.solfege", instrument=INSTRUMENTS.patch("organ"))
    files, settle = loading(bundle_of_set(liveset), other := open_set(FOLDER))
    other.change_files(files)
    other.settings.apply(settle())
    assert cutoffs_in(other, "s") == []
    turn(other, "a.solfege", instrument=None)
    assert cutoffs_in(other, "s") == ["acid"]
