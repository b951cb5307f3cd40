"""Tracks that come, go, move and change their names."""

import tomllib
from pathlib import Path

import pytest
import soundfile

import tuiseq
from tests.liveset.heard import as_stored
from tests.measure import amplitude_at, peak_hz, rms, sine
from tests.sets import open_set
from tests.ui.conftest import DRONE
from tests.waiting import wait_for
from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.liveset.bundle import bundle_of_set
from tuiseq.liveset.edits.take_loading import loading
from tuiseq.saved.earlier_versions import versions_folder
from tuiseq.ui.views.roll import shown_voices

pytestmark = pytest.mark.anyio
HIGH = "Instrument: sine\nLa400\n"


def files():
    return {path.relative_to("set").as_posix(): path.read_bytes() for path in Path("set").rglob("*") if path.is_file()}


def tracks(player):
    return {channel.number: channel.label for channel in player.state.channels[:-1]}


async def test_a_piece_is_written_performed_recorded_and_opened_again(start):
    player = await start({})
    await player.sees("Press n to add a track")
    for name in ("drums", "bass", "chords"):
        await player.enter("n", name)
    await player.enter("n", "blank")
    await player.press(*"tune", "enter", *"Ins", "tab", *"sin", "enter", "enter", *"La99", "ctrl+s", "escape")
    assert Path("set/tune.solfege").read_text() == "Instrument: sine\nLa99"
    await player.press("g", "g", "r", "C", *"all", "enter", *"1m2m3m", "C", *"alone", "enter")
    await player.hears(lambda audio: abs(rms(audio) / amplitude_at(audio[0], 880, player.rate) - 0.5**0.5) < 0.01)
    await player.press("e", "f2")
    await player.until(lambda: player.state.scene == "all")
    await player.hears(lambda audio: rms(audio) > 1.3 * amplitude_at(audio[0], 880, player.rate) * 0.5**0.5)
    await player.press("escape", "r")
    await player.sees("Recorded to")
    await player.press("ctrl+s")
    (recording,) = Path("set").glob("*.wav")
    assert rms(soundfile.read(recording)[0]) > 0.05
    await player.app.action_quit()

    again = await start({})
    assert tracks(again) == {1: "drums", 2: "bass", 3: "chords", 4: "tune"} and not again.state.unsaved
    assert [(name, scene.play) for name, scene in as_stored(again.state.liveset).scenes.items()][1:] == [
        ("alone", ("tune.solfege",))
    ]


async def test_each_change_is_undone_and_redone_with_its_files_and_settings(start):
    saved = 'version = 2\n[tracks."a.solfege"]\ngain = -5\n[scenes.one]\nplay = ["a", "b"]\nset = { "a/pan" = 0 }\n'
    player = await start({"a.solfege": DRONE, "b.solfege": "rest99 do", "tuiseq.toml": saved})

    def now():
        mix = player.state.mix
        gains = {
            one.number: (one.label, mix.channel(one.identity).levels["gain"]) for one in player.state.channels[:-1]
        }
        scenes = as_stored(player.state.liveset).scenes.values()
        return files(), gains, [(scene.play, scene.set) for scene in scenes]

    steps = [now()]
    for keys in (["R", *"low", "enter"], "N", "{", "1D", ["n", *"lead", "enter"]):
        await player.press(*keys)
        steps.append(now())
    scenes = [(("low", "b"), {"low/pan": 0})]
    assert steps[1][1:] == ({1: ("low", -5), 2: ("b", 0)}, scenes)
    assert steps[3][1] == {1: ("low", -5), 2: ("low-2", -5), 3: ("b", 0)}
    assert steps[4][1] == {2: ("low-2", -5), 3: ("b", 0)} and steps[4][0]["deleted/low.solfege"] == DRONE.encode()
    assert tracks(player) == {1: "lead", 2: "low-2", 3: "b"}
    for key, order in (("u", steps[-2::-1]), ("U", steps[1:])):
        for step in order:
            await player.press(key)
            assert now() == step


async def test_a_deleted_score_is_never_lost(start, write):
    player = await start({"a.solfege": DRONE, "deleted/a.solfege": HIGH})
    await player.press("D")
    await player.hears_silence()
    write("set/a.solfege", "% another\nrest99 do")
    await player.press("u")
    await player.sees("there is a file of this name")
    assert len(set(files().values())) == 3
    await player.enter("n", "a-2.solfege")
    await player.hears_pitch(440)


def test_a_set_whose_settings_were_not_saved_after_a_delete_still_plays(write, cli):
    write("set/a.solfege", "do")
    write("set/deleted/b.solfege", "re")
    scenes = '[scenes.one]\nplay = ["a", "b.solfege"]\nset = { "b/pan" = 9 }'
    write("set/tuiseq.toml", f'version = 2\n[tracks."b.solfege"]\ngain = -3\n{scenes}')
    assert "it is in deleted/" in cli("check", "set").err


async def test_numbers_stay_and_names_sort_as_people_sort_them(start, write):
    player = await start({f"{name}.solfege": DRONE for name in ("t10", "T9", "Éa", "f")})
    assert tracks(player) == {1: "Éa", 2: "f", 3: "T9", 4: "t10"}
    write("set/a.solfege", DRONE)
    # It is listed while it is still empty. Unless its notes are read before the same ones go, that is a rename.
    await player.until(lambda: tracks(player).get(5) == "a" and player.state.channels[4].voice)
    Path("set/f.solfege").unlink()
    await player.until(lambda: tracks(player) == {1: "Éa", 3: "T9", 4: "t10", 5: "a"})
    await player.press("4", "2")
    assert player.state.selected.label == "t10" and "There is no track 2" in player.screen()
    await player.press("D")
    assert player.state.selected.label == "T9"
    await player.press("u")
    assert player.state.selected.label == "t10" and "Undone: t10.solfege" in player.screen()


async def test_one_voice_of_a_file_is_copied_renamed_and_deleted(start):
    both = f"Speed: 90\n{DRONE}{HIGH}"
    player = await start({"a.solfege": both})
    await player.press("2", "N", "2", "D")
    assert files()["a-2.solfege"].decode() == f"Speed: 90\n{HIGH}"
    assert files()["a.solfege"].decode() == f"Speed: 90\n{DRONE}"
    await player.enter("n", "bring")
    assert [files()[name].decode() for name in files() if name != "a.solfege"] == [f"Speed: 90\n{HIGH}"] * 2
    await player.press("u", "u", "u", "2", "R", "t", *"top", "enter")
    assert files() == {"a.solfege": both.encode()} and tracks(player)[2] == "top"


async def test_a_new_track_takes_the_key_and_time_of_the_set_and_a_sample_is_copied_in(start):
    soundfile.write("it's.wav", sine(300, 2), 44100)
    player = await start({"a.solfege": "Key: Eb dorian\nSpeed: 90\nMeter: 3/4\nrest99 do"})
    await player.enter("n", "bass")
    score = read_score(Path("set/bass.solfege"), ReadOptions()).score
    assert (score.key_in_use.name, score.bpm, score.meter) == ("Eb dorian", 90, (3, 4))
    await player.press("u", "n", *"sample", "enter", *"another", "enter", *"it's.wav", "enter")
    assert set(files()) == {"a.solfege", "it's.wav", "it-s.solfege"}
    assert peak_hz(tuiseq.render("set", seconds=1)[:, 0]) == pytest.approx(300, abs=1)


async def test_a_take_is_loaded_and_that_is_undone(start, write):
    player = await start({"a.solfege": DRONE})
    await player.press("<", "K", "enter", "<", "R", *"b", "enter")
    write("set/a.solfege", HIGH)
    await player.until(lambda: len(tracks(player)) == 2)
    before = files()
    await player.press("B", "tab")
    await player.sees("set 1")
    await player.press("enter", "l")
    await player.hears_level(-5)
    assert tracks(player) == {1: "a"} and files()["deleted/a.solfege"] == HIGH.encode()
    await player.press("u")
    assert files() == before and tracks(player) == {1: "b", 2: "a"}
    await player.press("2", "m")
    await player.hears_level(-10)


def test_a_score_that_is_not_there_yet_opens_ready_to_write(terminal, no_sound):
    terminal.run("new.dj", size=(80, 24))
    terminal.wait_for_text("Type a list of notes")
    assert not Path("new.dj").exists()
    terminal.press("[", "c", "Space", "e", "C-s")
    wait_for(Path("new.dj").exists)
    assert Path("new.dj").read_text() == "[c e]"


async def test_a_voice_that_has_yet_to_land_can_be_selected(start, write):
    player = await start({"a.solfege": DRONE, "tuiseq.toml": 'version = 2\nquantize = "loop"'})
    write("set/a.solfege", DRONE + HIGH)
    await player.until(lambda: len(tracks(player)) == 2)
    await player.press("2")
    assert "▸2" in player.screen() and [voice.legs[0].lane for voice in shown_voices(player.state, 80)] == [0]


async def test_an_undo_that_is_refused_can_be_tried_again(start, write):
    player = await start({"a.solfege": DRONE, "b.solfege": HIGH})
    await player.press("<", "D")
    write("set/a.solfege", "do")
    await player.press("u")
    await player.sees("press u again")
    Path("set/a.solfege").unlink()
    await player.until(lambda: len(tracks(player)) == 1)
    await player.press("u", "2", "m")
    await player.hears_level(-5)
    assert files() == {"a.solfege": DRONE.encode(), "b.solfege": HIGH.encode()}


@pytest.mark.parametrize("saved", ["", "tempo = 140"])
async def test_every_new_track_takes_the_tempo(start, saved):
    player = await start({"a.solfege": "Speed: 140\ndo", "tuiseq.toml": f"version = 2\n{saved}"})
    for name in ("bass", "chords", "drums"):
        await player.enter("n", name)
    assert [read_score(path, ReadOptions()).score.bpm for path in Path("set").glob("*.solfege")] == [140] * 4


async def test_loading_a_take_keeps_the_settings_that_it_replaces(start):
    player = await start()
    await player.press("K", "enter", "C", *"saved", "enter", "ctrl+s", "C", *"unsaved", "enter", "B", "tab")
    await player.sees("set 1")
    await player.press("enter")
    folder = versions_folder(Path("set/tuiseq.toml"))
    await player.sees(folder.name)
    await player.press("ctrl+s")
    assert "scenes" not in Path("set/tuiseq.toml").read_text()
    kept = [("take" in path.name, [*tomllib.loads(path.read_text()).get("scenes", ())]) for path in folder.iterdir()]
    assert sorted(kept) == [(False, []), (False, ["saved"]), (True, ["saved", "unsaved"])]


def test_a_take_replaces_a_score_that_was_saved_a_moment_ago(write):
    liveset = open_set(write("set/a.solfege", DRONE).parent)
    take = bundle_of_set(liveset)
    write("set/a.solfege", HIGH)
    assert [step.path.name for step in loading(take, liveset)[0].steps] == ["a.solfege"] * 2
