"""Scenes, the song, waiting mutes and note effects on the screen."""

import os
import signal
import tomllib
from pathlib import Path

import pytest

import tuiseq
from tests.liveset.heard import as_stored, effects_of
from tests.measure import RATE, amplitude_at, peak_hz
from tests.ui.conftest import DRONE
from tuiseq.liveset.edits.controls import set_value
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.song import SongPosition

pytestmark = pytest.mark.anyio

A, C = 440, 523.3
TRACKS = {"a.solfege": DRONE, "c.solfege": DRONE.replace("la", "Do")}
SCENES = '[scenes.one]\nplay = ["a.solfege"]\n[scenes.two]\nplay = ["c.solfege"]\nset = { "c.solfege/gain" = -6 }\n'


def files(head='tempo = 480\nsong = "one@999 two@999"', scenes=SCENES):
    return {**TRACKS, "tuiseq.toml": f"version = 2\n{head}\n{scenes}"}


async def saved(player):
    await player.press("ctrl+s")
    await player.until(lambda: not player.state.unsaved)
    return tomllib.loads(Path("set/tuiseq.toml").read_text())


async def test_a_scene_waits_is_taken_back_and_lands(start):
    player = await start(files('tempo = 10\nsong = "one@9 two@9"'))
    await player.sees("F2▶one   F3 two")
    await player.press("f3")
    await player.sees("F2▶one   F3»two")
    await player.hears_pitch(A)
    await player.press("f3")
    await player.sees("song: two in 9 bars")
    await player.click("two")
    await player.sees("F3»two")
    await player.enter("T", "600")
    await player.sees("F2 one   F3▶two")
    await player.hears_pitch(C)
    await player.sees("f follows the song")


async def test_the_song_is_left_joined_and_gone_through_and_all_is_undone(start):
    player = await start(files())
    await player.press("f")
    await player.until(lambda: player.performance.place == SongPosition("one", None))
    await player.enter("G", "1500")
    await player.hears_pitch(C)
    await player.sees("▶ 150")
    await player.press("f2")
    await player.hears_pitch(A)
    await player.press("f")
    await player.sees("song: two in")
    for place in (SongPosition("one", None), SongPosition("two", 1), SongPosition("one", None), SongPosition("one", 0)):
        await player.press("u")
        await player.until(lambda place=place: player.performance.place == place)
    await player.press("U", "U")
    await player.hears_pitch(C)


async def test_scenes_are_kept_from_what_plays(start):
    player = await start(files("tempo = 480", ""))
    await player.press("2", "m")
    await player.enter("C", "[b]one")
    await player.sees("F2▶[b]one")
    await player.press("m", "left", "left", "1", "m")
    await player.enter("C", "two")
    await player.sees("F3▶two")
    await player.hears_level(-2)
    await player.press("f2")
    await player.hears_pitch(A)
    await player.hears_level(0)
    await player.enter("F", "two@2 tow")
    await player.sees("did you mean 'two'")
    await player.press(*["backspace"] * 3, *"[b]one", "enter")
    stored = await saved(player)
    assert stored["scenes"] == {
        "[b]one": {"play": ["a.solfege"]},
        "two": {"play": ["c.solfege"], "set": {"c.solfege/gain": -2}},
    }
    audio = tuiseq.render("set")[:, 0]
    assert [round(peak_hz(audio[at : at + RATE // 2])) for at in (0, RATE)] == [523, A]


async def test_keeping_a_scene_is_undone(start):
    player = await start(files())
    await player.press("left")
    await player.enter("C", "three")
    await player.sees("F4▶three")
    await player.press("u")
    await player.sees("song: two in")
    assert "three" not in player.screen().split("\n")[1]
    await player.hears_level(-1)


async def test_a_scene_is_renamed_and_deleted_and_the_song_follows(start):
    player = await start(files())
    await player.press("c", "ctrl+r", *"two", "enter")
    await player.sees("another scene has that name")
    await player.press("ctrl+u", *"first one", "enter")
    await player.sees("F2▶first one")
    assert (await saved(player))["song"] == "first one@999 two@999"
    await player.press("c", "ctrl+d")
    await player.sees("F2▶two")
    assert as_stored(player.state.liveset).values["song"] == "two@999"
    await player.press("u")
    await player.sees("F2▶first one")
    await player.hears_pitch(A)
    assert not player.state.unsaved


async def test_a_control_that_the_scene_sets_is_turned_in_the_scene(start):
    player = await start(files('tempo = 480\nscene = "two"'))
    await player.press("2")
    await player.sees("◆ set by two")
    await player.press("left", "down", "down", "down", "down", "right")
    await player.hears_pitch(2 * C)
    await player.hears_level(-7)
    stored = await saved(player)
    assert stored["scenes"]["two"]["set"] == {"c.solfege/gain": -7}
    assert stored["tracks"]["c.solfege"].keys() == {"octave"}


async def test_scenes_follow_an_effect_that_is_moved_or_removed(start):
    scenes = '[scenes.s]\nset = { "master/gain-2/db" = -6 }\n'
    scenes += '[master]\neffects = [{ type = "gain" }, { type = "gain", db = -1 }]'
    player = await start({"a.solfege": DRONE, "tuiseq.toml": f'version = 2\nscene = "s"\n{scenes}'})
    await player.press("0", "tab", "tab", "H")
    assert next(iter(as_stored(player.state.liveset).scenes.values())).set == {"master/gain/db": -6}
    await player.hears_level(-6)
    await player.press("x")
    await player.hears_level(0)
    assert not player.state.liveset.settings.reading.errors
    await player.press("u")
    await player.hears_level(-6)


@pytest.mark.parametrize(
    ("keys", "sets", "levels"),
    [
        (["tab", "H", "left"], {"master/gain/db": -6}, [-1, -2]),
        (["x"], {"master/gain/db": -6}, [-1]),
        (["tab", "x"], {}, [-2]),
    ],
)
async def test_keeping_a_scene_leaves_the_last_one_following_its_effects(start, keys, sets, levels):
    scenes = '[scenes.s]\nset = { "master/gain-2/db" = -6 }\n'
    scenes += '[master]\neffects = [{ type = "gain", db = -2 }, { type = "gain", db = -1 }]'
    player = await start({"a.solfege": DRONE, "tuiseq.toml": f'version = 2\nscene = "s"\n{scenes}'})
    await player.press("0", "tab", *keys)
    await player.enter("C", "next")
    assert next(iter(as_stored(player.state.liveset).scenes.values())).set == sets
    assert [effect.values["db"] for effect in effects_of(player.state.liveset, MASTER)] == levels
    assert not player.state.liveset.settings.reading.errors


async def test_a_mute_waits_until_the_boundary_or_the_plain_key(start):
    player = await start(files("tempo = 10", ""))
    await player.press("M")
    await player.sees("» a")
    await player.press("2", "m")
    await player.hears_pitch(A)
    await player.press("1", "m")
    await player.hears_silence()
    await player.press("M")
    await player.sees("» a")
    await player.enter("T", "600")
    await player.hears_pitch(A)
    await player.until(lambda: "»" not in player.screen())


@pytest.mark.parametrize("keys", [("M", "m"), ("m", "u"), ("m", "f2"), ("s", "s"), ("S", "u")])
async def test_a_resting_track_joins_in_and_leaves_the_scene_as_it_was(start, keys):
    player = await start(files())
    await player.press("2", keys[0])
    await player.hears(lambda audio: amplitude_at(audio[0], C, player.rate) > 0.1)
    await player.press(keys[1])
    await player.hears(lambda audio: amplitude_at(audio[0], C, player.rate) < 1e-3)
    await player.hears_pitch(A)
    assert not player.state.unsaved


async def test_a_new_track_says_that_it_rests_and_a_scene_of_all_has_no_list(start, write):
    player = await start(files())
    write("set/e.solfege", DRONE.replace("la", "Mi"))
    await player.sees("The new track e rests in one")
    await player.press("2", "m", "3", "m", "ctrl+s")
    await player.until(lambda: len(player.performance.status.brought_in) == 2)
    await player.enter("C", "all")
    scenes = (await saved(player))["scenes"]
    assert (scenes["one"], scenes["all"]) == ({"play": ["a.solfege"]}, {})
    await player.press("u")
    await player.until(lambda: player.state.scene == "one" and len(player.performance.status.brought_in) == 2)


async def test_a_wrong_scene_is_reported_while_the_music_goes_on(start, write):
    player = await start(files())
    write("set/tuiseq.toml", files(scenes=SCENES.replace("/gain", "/gian"))["tuiseq.toml"])
    await player.sees("did you mean 'gain'")
    await player.press("e", "f3")
    await player.hears_pitch(C)
    assert player.state.editing


async def test_a_take_opens_in_the_scene_that_was_launched(start, cli):
    player = await start(files())
    await player.press("f3")
    await player.hears_pitch(C)
    await player.press("m")
    await player.hears_pitch(A)
    await player.enter("K", "mine")
    await player.sees("Kept the take")
    cli("library", "render", "mine", "-o", "a.wav", "--bars", 2)
    audio = tuiseq.render("a.wav")[:RATE, 0]
    assert amplitude_at(audio, C) / amplitude_at(audio, A) == pytest.approx(0.5, abs=0.02)


async def test_a_note_effect_is_added_turned_and_seen(start):
    player = await start({"a.rtttl": "a:d=1,o=4,b=240:a"})
    await player.enter("a", "euclid")
    await player.sees("● · ● ● · ● ● ·")
    await player.press("left", "left")
    await player.sees("● · · ● · · ● ·")
    await player.press("left", "left", "left")
    await player.hears_silence()
    await player.press("x", "i", *"sine", "enter")
    await player.enter("a", "scale")
    await player.enter("enter", "E major")
    await player.enter("a", "transpose")
    await player.press("down", "right", "right")
    await player.hears_pitch(554.4)


async def test_keys_that_come_before_the_audio_process_answers_mean_the_same(start, real_process):
    player = await start(files("tempo = 480", ""))
    os.kill(player.performance.supervisor.process.pid, signal.SIGSTOP)
    await player.press("2", "m")
    await player.enter("C", "one")
    await player.press("m", "1", "m")
    await player.enter("C", "two")
    assert [scene.play for scene in as_stored(player.state.liveset).scenes.values()] == [("a.solfege",), ("c.solfege",)]
    await player.sees("restarted")
    await player.hears_pitch(C)


async def test_a_scene_says_that_it_keeps_an_options_values_for_one_run(start):
    player = await start(instrument="saw")
    await player.enter("C", "first")
    assert "will not save" not in player.screen()
    await player.press("tab", "right")
    await player.enter("C", "second")
    await player.sees("Ctrl+S will not save what this scene sets")


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(
    ("turned_on", "kept_on", "undone_on"),
    [
        ("acid", "acid", "synth"),
        ("acid", "acid", "organ"),  # which has no cutoff
        ("synth", "organ", "acid"),
        ("organ\nEffect: lowpass", "organ\nEffect: lowpass", "acid\nEffect: lowpass"),
    ],
)
async def test_undo_follows_a_short_address_to_a_new_instrument(start, write, turned_on, kept_on, undone_on, is_saved):
    scenes = 'version = 3\nscene = "s"\n[scenes.s]\nset = { "a/cutoff" = 700 }\n'
    player = await start({"a.solfege": DRONE.replace("sine", turned_on), "tuiseq.toml": scenes})
    history, settings = player.state.history, player.state.liveset.settings

    async def play_on(lines):
        write("set/a.solfege", DRONE.replace("sine", lines))
        await player.until(lambda: settings.mix.channel("a.solfege").instrument.type == lines.split()[0])

    async def cutoffs():
        if is_saved:
            await saved(player)
        return {name: scene.set for name, scene in as_stored(player.state.liveset).scenes.items()}

    history.do(set_value(settings, settings.names.address("a/cutoff"), 900, "s"))
    await play_on(kept_on)
    await player.enter("C", "mine")
    await play_on(undone_on)
    steps = [await cutoffs()]
    for key in "uuUU":
        await player.press(key)
        steps.append(await cutoffs())
    old, turned = {"a/cutoff": 700}, {"a/cutoff": 900}
    both = {"s": old, "mine": turned}
    assert steps == [both, {"s": turned}, {"s": old}, {"s": turned}, both]


async def test_a_preset_says_that_scenes_lose_the_effects_it_replaces(start):
    settings = '[tracks."a.solfege"]\neffects = [{ type = "crush" }]\n[scenes.s]\nset = { "a/crush/enabled" = false }\n'
    player = await start({"a.solfege": DRONE, "tuiseq.toml": f"version = 3\n{settings}"})
    await player.enter("p", "cloud")
    await player.sees("Scenes lost their values")
