"""Work that was not saved when a run was cut off."""

from pathlib import Path

import pytest

from tests.ui.conftest import DRONE
from tuiseq.disk import places
from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.disk.audio.growing import GrowingFile
from tuiseq.export.exporting import export

pytestmark = pytest.mark.anyio
SAVED = 'version = 2\ntempo = 100\n[scenes.old]\nplay = ["a"]\n'
FILES = {"a.solfege": DRONE, "tuiseq.toml": SAVED}
TYPED = DRONE.replace("la", "do la")


def records():
    return list((places.state_folder() / "unsaved").glob("*.json"))


def scenes(player):
    return list(player.state.mix.song.scenes)


def typed(player):
    return [draft.text for draft in player.state.drafts.values() if draft.unsaved]


@pytest.fixture
async def cut_off(start):
    """A run that made a scene, turned the gain and typed, and saved none of it."""
    player = await start(FILES)
    await player.press("C", *"mine", "enter", "<", "e", *"do ")
    await player.end()


async def test_it_comes_back_and_one_undo_declines_it(start, cut_off):
    player = await start({})
    await player.sees("Brought back what you had not saved: the settings, the text of a.solfege")
    assert "set*" in player.screen() and (scenes(player), typed(player)) == (["old", "mine"], [TYPED])
    await player.hears_level(-5)
    await player.press("u")
    assert "set*" not in player.screen() and (scenes(player), typed(player)) == (["old"], [])
    await player.sees("U brings it back")
    await player.hears_level(0)
    await player.until(lambda: not records())
    await player.press("U")
    assert (scenes(player), typed(player)) == (["old", "mine"], [TYPED])
    assert {path.name: path.read_text() for path in Path("set").iterdir()} == FILES


async def test_it_comes_back_again_after_a_second_cut(start, cut_off):
    await (await start({})).end()
    player = await start({})
    assert (scenes(player), typed(player), len(records())) == (["old", "mine"], [TYPED], 1)


async def test_quitting_without_saving_discards_it(start, cut_off):
    player = await start({})
    await player.send("q", "d", "q")
    await player.until(lambda: player.app._exit)
    await player.end()
    player = await start({})
    assert (scenes(player), typed(player), player.state.banner, records()) == (["old"], [], "", [])


async def test_it_follows_a_renamed_folder_and_a_renamed_score(start, cut_off):
    Path("set/a.solfege").rename("set/b.solfege")
    player = await start({}, paths=[Path("set").rename("song")])
    await player.press("e", "ctrl+s")
    assert Path("song/b.solfege").read_text() == TYPED and scenes(player) == ["old", "mine"]


async def test_the_text_outlives_a_rename_of_the_folder_while_it_is_typed(start):
    player = await start(FILES)
    await player.press("e", *"do ")
    Path("set").rename("song")
    await player.until(lambda: player.state.liveset.readings[0].errors)
    await player.end()
    assert typed(await start({}, paths=["song"])) == [TYPED]


async def test_it_follows_a_folder_that_was_empty_when_it_was_opened(start):
    player = await start({})
    await player.press("n", *"bass", "enter", "C", *"mine", "enter")
    await player.end()
    assert scenes(await start({}, paths=[Path("set").rename("song")])) == ["mine"]


async def test_the_text_of_a_deleted_score_can_be_saved_again(start, cut_off):
    Path("set/a.solfege").unlink()
    player = await start({})
    await player.press("e", "ctrl+s")
    assert Path("set/a.solfege").read_text() == TYPED


async def test_what_was_edited_in_between_is_kept_too(start, cut_off):
    edits = {"a.solfege": f"{DRONE}% theirs", "tuiseq.toml": SAVED.replace("100", "90") + "[scenes.theirs]"}
    player = await start(edits)
    assert set(scenes(player)) == {"old", "theirs", "mine"} and player.state.mix.tempo == 90
    await player.press("e", "ctrl+s")
    await player.sees("was changed outside")
    await player.press("o")
    assert [Path("set", name).read_text() for name in ("a.solfege", "deleted/a.solfege")] == [TYPED, edits["a.solfege"]]


async def test_settings_wait_until_a_broken_set_file_is_mended(start, cut_off):
    player = await start({"tuiseq.toml": SAVED + "[oops"})
    await player.sees("not saved come back")
    await player.press("e", "ctrl+s")
    await player.end()
    assert Path("set/a.solfege").read_text() == TYPED and scenes(await start({"tuiseq.toml": SAVED})) == ["old", "mine"]


async def test_two_runs_of_one_set_keep_their_work_apart(start):
    first = await start(FILES)
    await first.enter("C", "first")
    await first.until(records)
    second = await start({})
    await second.enter("C", "second")
    assert scenes(second) == ["old", "second"]
    await second.end()
    await first.end()
    for _ in range(2):
        player = await start({})
        await player.press("ctrl+s")
        await player.end()
    assert set(scenes(player)) == {"old", "first", "second"} and not records()


async def test_a_midi_file_that_was_added_comes_back(start):
    player = await start(FILES)
    export(player.state.liveset, Path("set/loop.mid"))
    await player.enter("n", "loop.mid")
    before = list(player.state.liveset.parts)
    await player.end()
    assert len(before) == 2 and list((await start({})).state.liveset.parts) == before


async def test_a_record_that_cannot_be_read_is_named_and_left(start, cut_off):
    (record,) = records()
    record.write_text(record.read_text().replace('"version": 1', '"version": 99', 1))
    player = await start({})
    await player.sees("cannot be")
    await player.end()
    assert records() == [record]


async def with_a_backed_up_effect(start):
    player = await start(FILES)
    await player.press("a", *"lowpass", "enter")
    player.recovery.keep()
    return player


async def test_a_save_removes_the_backup(start):
    player = await with_a_backed_up_effect(start)
    await player.press("ctrl+s")
    await player.sees("Saved")
    player.recovery.keep()
    assert records() == []


async def test_a_kill_just_after_a_save_does_not_add_the_saved_effect_again(start):
    player = await with_a_backed_up_effect(start)
    backups = {path: path.read_bytes() for path in records()}
    await player.press("ctrl+s")
    await player.sees("Saved")
    await player.end()
    for path, data in backups.items():
        path.write_bytes(data)
    player = await start({})
    assert len(backups) == 1
    assert player.state.banner == ""
    assert player.state.settings.as_text(player.state.settings.lasting).count("lowpass") == 1


async def test_work_that_was_saved_some_other_way_leaves_nothing_to_undo(start):
    player = await start(FILES)
    await player.press("e", *"do ")
    await player.end()
    player = await start({"a.solfege": TYPED})
    assert not player.state.banner and not records()
    await player.press("u")
    await player.sees("othing to undo")


@pytest.mark.parametrize("opened", ["set/low.solfege", "set"])
async def test_it_follows_a_score_that_was_opened_alone_and_renamed(start, opened):
    player = await start({"a.solfege": DRONE, "b.solfege": "rest999 do"}, paths=["set/a.solfege"])
    await player.press("R", *"low", "enter", "<")
    await player.end()
    other = await start({}, paths=["set/b.solfege"])
    assert not other.state.banner
    await (await start({}, paths=[opened])).hears_level(-5)


async def test_a_recording_that_a_kill_left_in_the_state_folder_is_pointed_out(start, write):
    recording = GrowingFile(write("set/take.wav", ""), AudioFormat(".wav", 44100, 24))
    Path("set/take.wav").rename("stashed.wav")
    assert recording.move_if_taken()
    Path("stashed.wav").rename("set/take.wav")
    player = await start()
    assert player.state.banner.startswith("take.wav was cut short here") and player.state.banner.endswith("recordings")
