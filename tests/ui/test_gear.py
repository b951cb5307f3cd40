"""A MIDI keyboard, knobs and pads, through a real port."""

from pathlib import Path

import pytest

from tests.liveset.heard import as_stored
from tuiseq.playback.gear_messages import GearOptions

pytestmark = pytest.mark.anyio

SET = "version = 2  # mine\n[scenes.all]\n[scenes.drop]\n"
REST = "Instrument: {}\nSpeed: 600\npausa"


async def test_keys_knobs_and_pads(studio, start):
    studio.jack()
    keys = studio.controller()
    files = {"a.solfege": REST.format("sine"), "b.solfege": REST.format("organ"), "tuiseq.toml": SET}
    player = await start(files, gear=GearOptions(midi_in=("KEYS",)))
    keys.send("904564", "b0407f", "804500")
    await player.hears_level(0)

    await player.press("ctrl+l")
    await player.sees("a.solfege/gain")
    assert player.app.focused  # or its keys would be held back
    keys.send("b14a05")
    await player.sees("a.solfege/gain is on cc 74 channel 2")
    keys.send("b14a06", "b04a7f")
    await player.sees("turn the knob up to meet 0 dB")
    assert player.state.mix.channel("a.solfege").levels["gain"] == 0
    keys.send("b14a60", "b14a70", "b14a40")
    await player.hears_level(-24)

    for key, touch, learnt in (
        ("m", ["b0307f", "b03000"], "button 48"),
        ("f3", ["992450"], "scenes/drop is on note 36"),
    ):
        await player.press("ctrl+l", key)
        keys.send(*touch)
        await player.sees(learnt)
    keys.send("892400", "b0307f", "b03000")
    await player.hears_silence()
    keys.send("b0307f", "b03000", "992450")
    await player.until(lambda: player.state.scene == "drop")
    await player.hears_level(-24)  # and the pad played no note

    keys.send("b04000")
    await player.hears_silence()
    await player.press("j", "ctrl+s")
    keys.send("905164")
    await player.until(lambda: player.performance.status.peaks["b.solfege"] > 0.01)
    saved = Path("set/tuiseq.toml").read_text()
    assert (
        "# mine" in saved
        and (
            '[midi]\n"a.solfege/gain" = "cc 74 channel 2"\n"a.solfege/mute" = "button 48 channel 1"\n'
            '"scenes/drop" = "note 36 channel 10"\n'
        )
        in saved
    )
    await player.press("k", "ctrl+l", "x")
    assert list(as_stored(player.state.liveset).controllers) == ["a.solfege/mute", "scenes/drop"]


async def test_without_a_port_the_set_plays_and_the_screen_says_so(start, real_process):
    player = await start({"a.solfege": "Instrument: sine\nla400", "b.solfege": "Instrument: midi:cc43=5\nla"})
    await player.sees("There is no MIDI system")
    await player.hears_pitch(440)
    await player.press("ctrl+l")
    await player.sees("start with --midi-in NAME")
    await player.press("j")
    assert "cc43" in player.screen() and "cc42" not in player.screen()


async def test_a_tempo_from_outside_is_shown_and_is_no_change_to_save(studio, start):
    studio.jack()
    studio.run("jack_midi_clock", "-b", 150, port="jack_midi_clock:")
    studio.call("jack_transport", stdin="play\nquit\n")
    player = await start(gear=GearOptions(midi_in=("mclk",), sync="midi"))
    await player.until(lambda: abs(player.state.mix.tempo - 150) < 5 and "(MIDI clock)" in player.screen())
    await player.enter("T", "60")
    await player.sees("The MIDI clock sets the tempo")
    assert player.state.mix.tempo > 140 and not player.state.unsaved


async def test_a_knob_is_learnt_for_a_send_in_the_mixer(studio, start):
    studio.jack()
    keys = studio.controller()
    player = await start({"a.solfege": REST.format("sine")}, gear=GearOptions(midi_in=("KEYS",)))
    await player.press("z", "down", "down", "ctrl+l")
    await player.sees("Turn a knob for")
    keys.send("b14a00")
    await player.sees("is on cc 74 channel 2")
    keys.send("b14a00", "b14a01", "b14a7f")
    await player.until(lambda: player.level("a", "send_reverb") == 100)
