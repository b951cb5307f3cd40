"""The keys that read and write the user's files."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.liveset.heard import effects_of
from tests.measure import peak_hz, rms, sine
from tests.ui.conftest import DRONE
from tuiseq.saved import presets

pytestmark = pytest.mark.anyio
QUICK = "Instrument: sine\nSpeed: 480\nla4"
NASTY = "<b>&[red]'; --"


async def test_saving_the_set_keeps_comments_and_renders_what_was_heard(start, write):
    player = await start({"a.solfege": DRONE, "tuiseq.toml": "# mine\nversion = 1 # stays\n"})
    await player.press("<", "ctrl+s")
    await player.hears_level(-5)
    text = Path("set/tuiseq.toml").read_text()
    assert text.startswith("# mine\nversion = 3 # stays\n") and not player.state.unsaved
    assert rms(tuiseq.render("set", seconds=1, tail=0)) == pytest.approx(0.125 * 10 ** (-8.01 / 20), rel=0.01)
    write("set/tuiseq.toml", text.replace("-5", "-20"))
    await player.hears_level(-20)


@pytest.mark.parametrize(("answer", "ends", "saved"), [("escape", False, False), ("q", True, False), ("s", True, True)])
async def test_quitting_with_unsaved_settings_asks(start, answer, ends, saved):
    player = await start()
    await player.press("m", "q")
    await player.sees("not saved")
    await player.pilot.press(answer)
    await player.until(lambda: player.app._exit or player.app.screen is player.app.main_screen)
    await player.until(lambda: player.app._exit == ends)
    assert Path("set/tuiseq.toml").exists() == saved


async def test_ctrl_c_asks_once_even_from_a_dialog(start):
    player = await start()
    await player.press("m", "a", "ctrl+c")
    await player.sees("not saved")
    await player.pilot.press("ctrl+c")
    await player.until(lambda: player.app._exit)


async def test_a_broken_set_file_is_not_saved_over(start):
    player = await start({"a.solfege": DRONE, "tuiseq.toml": "version = [oops"})
    await player.press("m", "ctrl+s")
    await player.sees("Mend that")
    assert Path("set/tuiseq.toml").read_text() == "version = [oops"


async def test_a_preset_is_saved_overwritten_loaded_and_deleted(start):
    player = await start()
    await player.enter("a", "gain")
    await player.press("<", "p", "ctrl+s", *NASTY, "enter", "enter")
    (path,) = presets.user_folder().iterdir()
    await player.press("<", "p", "ctrl+s", "enter", "enter")
    await player.sees(f"You have a preset called {NASTY}")
    assert json.loads(path.read_text())["effects"][0]["db"] == -5
    await player.press("o", "p", "ctrl+n")
    await player.hears_level(0)
    await player.enter("p", "[red]")
    await player.hears_level(-10)
    await player.press("<")
    await player.enter("p", "hall")
    await player.sees("in no preset")
    await player.press("escape")
    await player.hears_level(-15)
    await player.enter("p", "hall")
    await player.press("d")
    assert effects_of(player.state.liveset, "a.solfege")[0].type == "reverb"
    await player.press("p", *"[red]", "ctrl+d", "escape")
    assert path.exists()
    await player.press("p", *"[red]", "ctrl+d", "d")
    assert not path.exists()


async def test_a_damaged_preset_leaves_the_chain(start):
    presets.user_folder().mkdir(parents=True)
    (presets.user_folder() / "bent.json").write_text(
        '{"version": 1, "name": "b", "effects": [{"type": "gain", "db": 99}]}'
    )
    player = await start()
    await player.enter("p", "bent")
    await player.sees("effects[1].db")
    await player.hears_level(0)


async def test_the_editor_saves_in_the_files_own_encoding_and_is_heard(start):
    player = await start({"a.solfege": f"% é\n{QUICK}".replace("\n", "\r\n").encode("cp1252")})
    await player.press("e", "delete", "L", "ctrl+s")
    await player.hears_pitch(880)
    assert Path("set/a.solfege").read_bytes() == b"% \xe9\r\nInstrument: sine\r\nSpeed: 480\r\nLa4"
    await player.press("q", "escape")
    await player.sees("not saved")
    await player.press("d", "m")
    await player.hears_silence()


@pytest.mark.parametrize(("answer", "first"), [("escape", "% theirs"), ("r", "% theirs"), ("o", " Instrument")])
async def test_the_editor_does_not_overwrite_a_change_made_outside(start, write, answer, first):
    player = await start()
    await player.press("e", "up", "space")
    write("set/a.solfege", f"% theirs\n{DRONE}")
    await player.press("ctrl+s")
    await player.sees("was changed outside")
    await player.press(answer)
    assert Path("set/a.solfege").read_text().startswith(first)
    assert ("% theirs" in player.screen()) == (answer == "r")


async def test_recording(start):
    player = await start()
    await player.press("r")
    await player.sees("● REC 00:01")
    await player.press("r")
    await player.sees("Recorded to")
    (path,) = Path("set").glob("*.wav")
    audio, rate = soundfile.read(path)
    assert len(audio) >= rate and peak_hz(audio[:, 0], rate) == pytest.approx(440, abs=0.1)
    assert abs(np.diff(audio[rate // 10 :, 0], 2)).max() < 1e-3, "no block is missing"


async def test_the_live_input_plays_through_its_rack(start, server):
    soundfile.write("guitar.wav", sine(300, 90, amplitude=0.125), 44100)
    server.run("paplay", "--device=mic", "--latency-msec=100", "guitar.wav")
    player = await start({"a.solfege": "rest4 do/99 rest999"}, live_input="default")
    await player.hears_level(0)
    await player.press("2")
    await player.enter("a", "ringmod")
    await player.press("down", ">", ">", ">", ">", ">", "up")
    await player.enter("enter", "1")
    await player.hears(lambda audio: rms(audio) < 0.05)
    await player.press("!")
    await player.hears_silence()


async def test_the_device_picker_moves_the_sound(start, server):
    with server.alsa_config.open("a") as config:
        config.write('pcm.other { type pulse\n device mic\n hint.description "x" }\n')
    player = await start()
    for name, sounds in (("other", False), ("system", True)):
        await player.press("o")
        await player.sees("channels")
        await player.press(*name, "enter")
        await player.until(lambda s=sounds: (rms(server.heard()[-4410:]) > 0.01) == s)
        await player.hears_pitch(440)
    assert player.performance.output.name == "default"


async def test_a_speed_that_the_sets_tempo_overrules_is_reported(start, write):
    player = await start({"a.solfege": DRONE, "tuiseq.toml": "version = 1\ntempo = 110"})
    write("set/a.solfege", f"Speed: 140\n{DRONE}")
    await player.sees("a.solfege asks for 140 bpm")


async def test_a_score_that_states_no_speed_is_not_said_to_ask_for_one(start, write):
    player = await start({"a.solfege": f"Speed: 140\n{DRONE}", "tuiseq.toml": "version = 1\ntempo = 110"})
    write("set/a.solfege", DRONE.replace("la", "La"))
    await player.until(lambda: "La400" in player.state.liveset.readings[0].source.text)
    await player.settle()
    assert "asks for" not in player.screen()


async def test_a_score_beside_the_settings_of_others_is_saved_and_goes_on_playing(start):
    others = 'version = 3\nsong = "one@8"\n\n[scenes.one]\nplay = ["b.solfege"]\n'
    player = await start({"a.solfege": DRONE, "b.solfege": "do", "tuiseq.toml": others}, paths=["set/a.solfege"])
    await player.press("<", "ctrl+s", "s", "home")
    await player.hears_level(-5)
    assert Path("set/tuiseq.toml").read_text().startswith(others) and not player.state.unsaved


@pytest.mark.parametrize("comment", ["% 日本語".encode("shift-jis"), "% é ".encode() + b"\xff"])
async def test_a_nudge_leaves_the_bytes_of_a_comment(start, comment):
    player = await start({"a.solfege": comment + b"\nla4\n"})
    await player.press("e", "ctrl+up")
    assert Path("set/a.solfege").read_bytes() == comment + b"\nsi4\n"


async def test_a_rename_keeps_the_sound_the_selection_and_the_undo(start):
    toml = 'version = 1\n[tracks."z.solfege"]\ngain = -5'
    player = await start({"b.solfege": "rest4 do/99 rest999", "z.solfege": DRONE, "tuiseq.toml": toml})
    await player.press("2", "<")
    await player.hears_level(-10)
    Path("set/z.solfege").rename("set/a.solfege")
    await player.sees("'z.solfege' is now 'a.solfege'")
    await player.press("u")
    await player.hears_level(-5)
    assert player.state.selected.label == "a" and "set*" in player.screen()
    await player.press("ctrl+s")
    await player.until(lambda: "set*" not in player.screen() and "is now" not in player.screen())


async def test_undo_and_redo_while_the_scrollbar_comes_and_goes(start, every_frame):
    player = await start({"a.solfege": f"% {'long ' * 20}\n{DRONE}"}, (80, 19))
    await player.press("e", "pagedown", *["enter"] * 12)
    assert player.app.focused.show_vertical_scrollbar
    await player.press(*["ctrl+z"] * 12, *["ctrl+y"] * 12, *["ctrl+z"] * 12, "m")
    assert player.app.focused.text.endswith(f"{DRONE}m")


async def test_a_key_waits_until_the_editor_has_its_size(start, every_frame, monkeypatch):
    monkeypatch.setattr("textual.screen.UPDATE_PERIOD", 0.3)  # as on a busy machine
    player = await start({"a.solfege": DRONE})
    await player.press("e", "pagedown", "m")
    assert player.app.focused.text == f"{DRONE}m"
