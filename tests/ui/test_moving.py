"""Patterns and moving values on the screen."""

import re
from functools import reduce
from pathlib import Path

import pytest

from tests.liveset.heard import as_stored
from tests.measure import envelope, rms
from tests.ui.conftest import DRONE
from tuiseq.catalog.catalog import EFFECTS
from tuiseq.saved.presets import find_preset
from tuiseq.ui.controls.control import Control

pytestmark = pytest.mark.anyio


def shown(player, control):
    return re.search(rf"{control} +\S+ +([^│┃]+)", player.screen())[1]


async def test_a_wave_is_put_on_seen_to_move_shifted_and_taken_off(start):
    player = await start()
    await player.press("left", "~")
    await player.sees("sine(")
    seen = set()
    await player.until(lambda: seen.add(shown(player, "gain")) or len(seen) > 5)
    await player.hears(lambda audio: (levels := envelope(audio[0], 0.05, player.rate))[0] > 1.1 * levels[-1])
    await player.press("~")
    await player.hears_level(-1)
    await player.press("enter", "ctrl+u", *"<-6 -12>", "enter")
    for decibels in (-6, -12):
        await player.hears_level(decibels)
    await player.press("left", "left")
    await player.sees("<-8 -14>")
    await player.hears_level(-14)
    await player.press("ctrl+s")
    await player.until(lambda: Path("set/tuiseq.toml").exists())
    assert 'gain = "<-8 -14>"' in Path("set/tuiseq.toml").read_text()


async def test_a_wrong_wave_is_explained_in_the_prompt(start):
    player = await start()
    await player.enter("enter", "sine(-9 0)")
    await player.sees("sine(low high bars)")


async def test_a_scores_effect_is_turned_and_bypassed_but_not_removed(start, write):
    player = await start({"a.solfege": f"{DRONE}Effect: gain\ndb: -6"})
    await player.hears_level(-6)
    await player.press("tab", "tab", "left", "x")
    await player.sees("is written in the score")
    await player.hears_level(-7)
    write("set/a.solfege", f"{DRONE}Effect: gain\ndb: -12")
    await player.hears_level(-12)
    await player.press("b")
    await player.hears_level(0)


async def test_the_octave_control_moves_the_notes_and_the_mute_can_move(start):
    player = await start({"a.solfege": 'Speed: 240\nInstrument: sine\n"a*2"'})
    await player.enter("/", "octave")
    await player.press("right")
    await player.hears_pitch(880)
    await player.press("down", "enter", "ctrl+u", *"<0 1>", "enter")
    await player.hears_silence()
    await player.hears_pitch(880)


async def test_a_beat_typed_into_a_running_set_plays_and_the_roll_names_its_drums(start):
    player = await start({"a.solfege": "rest"})
    await player.press("e", "ctrl+k", *'"bd*4, ~ sd ~ <sd!3 [sd sd ht lt]>, hh(X.x.X.x.X.x.X.xx)"', "ctrl+s", "escape")
    await player.hears(lambda audio: rms(audio) > 0.02)
    await player.until(lambda: re.findall(r"│(bd|sd|hh|lt|ht) ", player.screen()) == ["ht", "lt", "hh", "sd", "bd"])


async def test_m_gives_back_a_mute_that_moved_and_a_preset_holds_the_scores_effects(start):
    player = await start({"a.solfege": f"{DRONE}Effect: gain\ndb: -6"})
    await player.press("up", "up", "enter", "ctrl+u", *"<0!99 1>", "enter", "m")
    await player.hears_silence()
    await player.press("m")
    await player.sees("<0!99 1>")
    await player.press("p", "ctrl+s", *"mine", "enter", "enter")
    await player.sees("Saved")
    assert [(patch.type, patch.values["db"]) for patch in find_preset("mine").effects] == [("gain", -6)]
    await player.enter("p", "mine")
    await player.sees("Loaded mine")
    assert not as_stored(player.state.liveset).tracks["a.solfege"].effects


@pytest.mark.parametrize(
    ("spec", "steps", "wanted"),
    [
        ("lowpass:cutoff=sine(300 3000 8)", [6], "sine(600 6000 8)"),
        ("lowpass:cutoff=sine(2000 20000 8)", [1, 5, 5], "sine(2000 20000 8)"),
        ("gain:db=<0 18>", [5, 5, 5, -1], "<1 19>"),
        ("rotary:speed=<slow fast>", [1], "<slow fast>"),
    ],
)
def test_the_arrows_shift_a_range_and_never_squeeze_it(spec, steps, wanted):
    patch, name = EFFECTS.parse(spec), re.search(r":(\w+)", spec)[1]
    control = Control(EFFECTS[patch.type].parameter(name), patch.values[name], 0, None, print)
    assert reduce(control.nudged, steps, control.value) == wanted
