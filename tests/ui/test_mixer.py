import re
from pathlib import Path

import pytest

from tests.measure import rms
from tests.sets import open_set
from tests.ui.conftest import DRONE
from tuiseq.settings.addresses import bus_identity
from tuiseq.ui.mixer import drawing, widget

pytestmark = pytest.mark.anyio
SILENT = "Instrument: sine\nrest400\n"
SET = {"a.solfege": DRONE + "output: beat\n", "b.solfege": SILENT, "mix.solfege": "Bus: beat\n"}
LARGE = {f"t{n:02}.solfege": SILENT for n in range(1, 17)} | {"mix.solfege": "Bus: p\nBus: q\nBus: r\nBus: last\n"}


def cells(player, row):
    """The text of each strip on the row of the mixer that has this name."""
    found = re.search(rf"│ *{row}[ ↑↓]│(.*)│", player.screen())
    return [cell.strip() for cell in found[1].split("│") if cell.strip()]


def place(player, row, strip):
    """A place on a named row of a strip, which is counted from 0."""
    y, line = next((y, line) for y, line in enumerate(player.screen().split("\n")) if re.search(rf"│ *{row} │", line))
    start = re.search(rf"│ *{row} │", line).end() - 1
    return [x for x, character in enumerate(line) if character == "│" and x >= start][strip] + 2, y


async def test_the_keys_of_the_rack_turn_the_selected_cell(start):
    player = await start(SET, (80, 24))
    await player.press("z", "left", "<", ".")
    await player.hears_level(-5.9)
    await player.press("tab", "tab", "<")
    await player.hears_level(-10.9)
    await player.press("0", "right")
    await player.hears_level(-9.9)
    assert cells(player, "gain") == ["-5.9 dB", "0 dB", "-5 dB", "+1 dB"]
    await player.press("d", "3", "m")
    await player.hears_silence()
    await player.press("u", "1", "down")
    await player.enter("enter", "100")
    await player.hears(lambda audio: rms(audio[0]) < 1e-6 < rms(audio[1]))
    assert cells(player, "pan")[0].endswith("R100")
    await player.press("ctrl+l")
    await player.sees("There is no MIDI input")


async def test_a_send_brings_its_bus_and_is_undone_and_saved(start):
    player = await start(SET, (80, 24))
    await player.press("z", "down", "down", "right", "right")
    assert [one.label for one in player.state.channels] == ["a", "b", "beat", "reverb", "master"]
    await player.press("4", "u")
    assert player.state.selected.label == "beat"
    await player.press("right")
    assert player.state.selected.label == "beat"  # although the row that was selected last has come back
    await player.press("j", "k", "k", "up", "up", "up", ">", "ctrl+s")
    mix = open_set(Path("set")).mix
    assert mix.channel(bus_identity("beat")).levels["send_reverb"] == 5
    assert mix.channel("b.solfege").levels["output"] == player.level("b", "output") != "master"


async def test_a_bus_is_offered_no_route_that_closes_a_circle(start):
    player = await start(SET | {"mix.solfege": "Bus: beat\noutput: all\nBus: all\n"})
    await player.press("z", "4", "up")
    await player.enter("enter", "beat")
    await player.sees("that would close a circle")
    await player.press("escape")
    await player.enter("enter", "mastr")
    await player.sees("there is no bus 'mastr'")
    await player.press("escape", "up", "right")
    assert player.level("all", "send_delay") == 5
    assert len(cells(player, "beat")) == 2  # only the tracks, now that it feeds the delay too
    await player.press("escape")
    assert "levels" in player.screen()


async def test_moving_values_and_those_of_the_scene_are_marked(start):
    toml = 'version = 2\nscene = "one"\n[scenes.one]\nset = { "a/gain" = -3 }\n'
    player = await start({"a.solfege": DRONE, "tuiseq.toml": toml}, (80, 24))
    await player.press("z")
    assert re.fullmatch("◆ +-3 dB", cells(player, "gain")[0])
    assert "◆ set by one" in player.screen()
    await player.press("down", "~")
    assert "sine(-" in player.screen()
    first = cells(player, "pan")[0]
    await player.until(lambda: cells(player, "pan")[0] != first)
    assert "~" in cells(player, "pan")[0]
    await player.press("~")
    assert player.level("a", "pan") == 0


async def test_the_meters_give_peaks_loudness_and_limiting(start):
    player = await start(size=(80, 24))
    await player.press("z")
    # A sine of amplitude 1/8 on both sides: -18.06 dB, and at 440 Hz the K filter's -0.691 is left.
    await player.until(lambda: cells(player, "peak") == ["-18.1", "-18.1"])
    await player.until(lambda: re.search(r"-18\.[78] LUFS", player.screen()))
    await player.press("m")
    await player.hears_silence()
    assert cells(player, "peak")[0] == "-18.1"
    await player.until(lambda: cells(player, "peak") == ["·", "·"])
    await player.press("m", *">>>", "0", *">>>>")
    await player.until(lambda: re.search(r"limit -1[45]", player.screen()))
    await player.press("z")
    assert re.search(r"master.*LUFS", player.screen())


async def test_the_mouse_selects_drags_turns_and_switches(start):
    player = await start(SET, (80, 24))
    await player.press("z")
    x, y = place(player, "gain", 2)
    await player.drag((x, y - 2))
    assert (player.state.selected.label, player.level("beat", "gain")) == ("beat", 0)
    await player.drag((x, y - 6), down=2)
    gain = player.level("beat", "gain")
    assert -15 < gain < -5
    await player.hears_level(gain)
    await player.press("u")
    await player.hears_level(0)
    await player.drag(place(player, "delay", 1), right=4)
    assert player.level("b", "send_delay") == 20
    await player.turn_wheel(place(player, "gain", 0), up=False)
    await player.hears_level(-1)
    await player.click("m  s")
    await player.hears_silence()
    await player.click("M  s", right=3)
    assert player.level("a", "solo") is True


async def test_the_wheel_keeps_its_send_when_the_new_bus_shifts_the_strips(start):
    player = await start(SET, (80, 24))
    await player.press("z")
    x, y = place(player, "reverb", 2)
    for _ in range(3):
        await player.turn_wheel((x - 3, y), up=True)
    assert place(player, "reverb", 2)[0] < x - 3
    assert player.level("b", "send_reverb") == 15


async def test_a_small_screen_scrolls_the_strips_and_the_sends_but_keeps_the_master(start):
    player = await start(LARGE, (80, 24))
    await player.press("z")
    assert "13›" in player.screen()
    assert "last" not in player.screen()
    await player.press("1", "6", "up", "up", "right")
    assert player.level("t16", "send_last") == 5
    assert cells(player, "last")[-1].endswith("5%")
    assert all(text in player.screen() for text in ("‹9", "t16", "LUFS"))
    await player.click("‹9")
    assert "t16" not in player.screen()
    await player.turn_wheel(player.place_of("t06"), up=True)
    assert "‹2" in player.screen()


async def test_a_wide_screen_has_the_mixer_beside_the_rack_and_tall_faders_when_it_is_open(start):
    player = await start(SET, (200, 50))
    assert player.place_of("Mixer")[1] == player.place_of("┏ levels")[1]
    await player.drag(place(player, "pan", 1))
    await player.press("right")
    assert player.level("b", "pan") == 2
    await player.press("z")
    assert player.place_of("gain │")[1] - player.place_of("+12 │")[1] >= 16
    assert "Instrument: sine" in player.screen()


async def test_the_keys_for_effects_never_act_on_a_hidden_rack(start):
    player = await start()
    await player.enter("a", "gain")
    await player.press("z", "x")
    await player.sees("z goes back")
    await player.enter("a", "crush")
    assert "● 1 gain" in player.screen()
    assert "● 2 crush" in player.screen()


async def test_a_turn_draws_one_strip_again_and_a_meter_none(start, monkeypatch):
    player, drawn, draw_strip = await start(SET), [], drawing.draw_strip
    await player.press("z")
    monkeypatch.setattr(widget.drawing, "draw_strip", lambda one, *rest: drawn.append(one) or draw_strip(one, *rest))
    await player.press("<")
    await player.until(lambda: cells(player, "peak")[0] == "-23.1")
    assert [strip.track.label for strip in drawn] == ["a"]


async def test_the_mixer_goes_through_every_size_and_names_stay_text(start, every_frame):
    player = await start({"[b]漢字漢字漢字.solfege": DRONE, "blank.solfege": "", "x.solfege": "Song: a\nSection: a\n"})
    await player.press("z")
    for size in [(20, 6), (1, 1), (250, 70), (47, 13), (160, 36), (80, 24)]:
        await player.pilot.resize_terminal(*size)
        await player.press("down", "j", "z", "z")
    await player.sees("[b]漢字")
    await player.press("2", "right")
    await player.sees("blank has no fader")
