from pathlib import Path

import pytest
import soundfile

from tests.liveset.heard import as_stored, effects_of
from tests.measure import amplitude_at, rms, sine
from tests.sets import open_set

pytestmark = pytest.mark.anyio


async def test_normal_fine_and_coarse_steps_typing_and_reset(start):
    player = await start()
    for keys, decibels in [("left left right", -1), ("< < >", -6), ("comma comma comma .", -6.2), ("d", 0)]:
        await player.press(*keys.split())
        await player.hears_level(decibels)
    await player.enter("enter", "99")
    await player.sees("from -60 to 12 dB")
    await player.press("ctrl+u", *"-12 dB", "enter")
    await player.hears_level(-12)
    await player.press("down", "down", "up")
    await player.enter("enter", "100")
    await player.hears(lambda audio: rms(audio[0]) < 1e-6 and rms(audio[1]) > 0.01)


async def test_adding_moving_bypassing_and_removing_with_undo_and_redo(start):
    player = await start()
    await player.enter("a", "gain")
    await player.enter("enter", "-10")
    await player.hears_level(-10)
    await player.enter("A", "distortion")
    await player.enter("enter", "2")
    squared = -18.06 - 1.25  # 0.125² against 0.125, and the RMS of sin² against that of sin
    for keys, decibels in [
        ("", squared - 10),
        ("L", squared - 20),
        ("H", squared - 10),
        ("b", -10),
        ("b tab x", squared),
        ("u", squared - 10),
        ("ctrl+z", -10),
        ("U ctrl+y", squared),
        ("l h shift+tab tab delete", 0),
    ]:
        await player.press(*keys.split())
        await player.hears_level(decibels)


async def test_the_masters_channel_and_gains_are_found_by_name(start):
    player = await start(
        {"a.solfege": "Instrument: sine\nla400", "tuiseq.toml": 'version = 1\n[tracks."a.solfege"]\npan = -100'}
    )
    for name, value, decibels in [("master input", "left", 3.01), ("input_gain", "-9", -5.99), ("output", "3", -2.99)]:
        await player.enter("/", name)
        await player.enter("enter", value)
        await player.hears_level(decibels)
    assert player.screen().split("output gain")[1].split("\n")[1].count("━") > 4


async def test_drawbars_by_key_and_by_mouse(start):
    player = await start({"a.solfege": "Instrument: organ\nla400"})
    await player.press("tab")
    await player.enter("enter", "00 8000 000")
    await player.hears(lambda audio: amplitude_at(audio[0], 220, player.rate) < 1e-4)
    await player.press("right", "right", "right", "right")
    await player.hears(
        lambda a: abs(amplitude_at(a[0], 220, player.rate) / amplitude_at(a[0], 440, player.rate) - 0.5) < 0.01
    )
    await player.click("┏ organ", right=26, down=1)
    await player.hears(lambda audio: amplitude_at(audio[0], 3520, player.rate) > 0.06)


async def test_a_slider_follows_a_drag_and_a_lamp_bypasses(start):
    player = await start()
    await player.click("a effect")
    await player.press(*"gai")
    await player.click("gain  ")
    x, y = player.place_of(" db ", right=4)
    await player.pilot.mouse_down(offset=(x + 6, y))
    await player.pilot.hover(offset=(x - 3, y))
    await player.pilot.mouse_up(offset=(x - 3, y))
    await player.hears_level(-60)
    await player.click("● 1 gain")
    await player.hears_level(0)


async def test_a_search_that_finds_nothing_adds_nothing(start):
    player = await start()
    await player.press("a", *"zzz", "pagedown", "pageup", "down", "enter", "escape")
    assert player.app.screen is player.app.main_screen and not effects_of(player.state.liveset, "a.solfege")


async def test_the_curve_of_an_eq_is_beside_its_sliders(start):
    player = await start()
    await player.enter("a", "eq")

    def rows_of_the_curve():
        lines = player.screen().splitlines()
        return [y for y, line in enumerate(lines) if any("⠀" < c <= "⣿" for c in "".join(line.split("┃")[1:2]))]

    (flat,) = rows_of_the_curve()
    await player.press(*["right"] * 12)
    assert min(rows_of_the_curve()) < flat == max(rows_of_the_curve())
    await player.press(*["left"] * 24)
    assert min(rows_of_the_curve()) >= flat and max(rows_of_the_curve()) > flat + 1


async def test_a_cutoff_steps_by_octaves_and_its_curve_follows(start):
    player = await start()
    await player.enter("a", "lowpass")
    curve = player.screen().split("0.707")[1]
    await player.press(">", "right")
    assert "2 kHz" in player.screen() and player.screen().split("0.707")[1] != curve


async def test_an_audio_track_is_given_its_bars_and_a_sampler_its_file_in_the_rack(start, write):
    soundfile.write(write("set/a, b.wav", ""), sine(300, 1.5), 44100)
    player = await start({"tuiseq.toml": 'version = 2\ntempo = 240\n[tracks."a, b.wav"]', "z.solfege": "rest4 do/64"})
    await player.press("2", "down", "down", "right", "right", "~")
    await player.sees("The bars cannot move")
    await player.press("1")
    await player.enter("i", "sampler")
    await player.sees("has no file")
    await player.press("tab")
    await player.enter("enter", "a, b.wav")
    await player.press("ctrl+s")
    tracks = open_set(Path("set")).mix.channels
    assert tracks["a, b.wav"].levels["bars"] == 2 and tracks["z.solfege"].instrument.values["file"] == "a, b.wav"


async def test_the_oldest_undos_are_forgotten(start, monkeypatch):
    monkeypatch.setattr("tuiseq.playback.history.MOST_UNDOS", 2)
    player = await start()
    await player.press("left", "down", "left", "down", "left", *"uuu")
    track = as_stored(player.state.liveset).tracks["a.solfege"]
    assert track.levels == {"gain": -1}
