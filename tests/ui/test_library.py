from pathlib import Path

import mido
import pytest
import soundfile

from tests.measure import amplitude_at, peak_hz
from tuiseq.library.database import Database, default_path
from tuiseq.library.takes import Takes

pytestmark = pytest.mark.anyio
NASTY = "<b>&[red]'; --"


async def test_songs_are_added_searched_heard_and_joined_to_the_set(start, write):
    write("songs/a.solfege", f"Title: {NASTY}\nInstrument: sine\nmi99")
    write("songs/b.solfege", "Title: Étude\nInstrument: sine\nLa99")
    write("songs/c.dj", "[a")
    player = await start()
    await player.press("B")
    await player.enter("ctrl+o", "songs")
    await player.hears_pitch(329.6)
    await player.until(lambda: "▄▄▄▄" in player.screen().replace("▀", "▄"))
    assert player.screen().count(NASTY) == 2
    assert "c.dj:1:" in player.screen()
    await player.press("down")
    await player.hears_silence()
    write("songs/c.dj", "[c]")
    await player.press("ctrl+r")
    await player.hears_pitch(329.6)
    await player.press(*"etu")
    await player.hears_pitch(880)
    await player.press("enter")
    await player.hears(lambda audio: min(amplitude_at(audio[0], hz, player.rate) for hz in (440, 880)) > 0.1)
    assert Path("set/b.solfege").read_text() == Path("songs/b.solfege").read_text()


async def test_takes_are_kept_heard_rated_renamed_rendered_and_deleted(start):
    player = await start({"a.solfege": "Instrument: sine\nla16"})
    takes = Takes(Database())
    await player.press("K", "enter", "<", "K", "enter", "<", "B", "tab")
    await player.hears_level(-5)
    await player.press("ctrl+k", "up")
    await player.hears_level(0)
    await player.press("ctrl+l", "ctrl+n", *NASTY, "enter", "ctrl+s")
    await player.sees("Takes by date")
    assert [(take.name, take.liking) for take in takes.search()] == [(NASTY, 1), ("set 2", -1)]
    await player.press("ctrl+r", *"t.flac", "enter")
    await player.sees("Wrote")
    await player.sees("LUFS")
    assert peak_hz(soundfile.read("t.flac")[0][:44100, 0]) == pytest.approx(440, abs=0.1)
    await player.press("ctrl+d", "d", "escape")
    assert [take.name for take in takes.search()] == ["set 2"]
    await player.hears_level(-10)


async def test_a_song_that_loads_as_the_library_closes_is_not_played(start):
    player = await start()
    await player.press("B")
    preview = player.app.screen.query_one("PreviewPane")
    await player.press("escape")
    await player.until(lambda: not preview.is_running)
    preview.show(player.state.liveset)
    assert player.performance.status.playing


async def test_export_asks_before_overwriting(start, write):
    old = write("set.mid", "old")
    player = await start()
    await player.press("X", *"midi", "enter", "enter")
    await player.sees("set.mid exists")
    await player.press("o")
    await player.sees("Wrote")
    assert mido.MidiFile(old).length == pytest.approx(200)


async def test_a_damaged_library_does_not_stop_the_music(start):
    player = await start()
    default_path().write_text("not a database at all")
    await player.press("B")
    await player.sees("damaged")
    await player.hears_pitch(440)


async def test_an_export_does_not_join_the_music_unasked(start, monkeypatch):
    player = await start({"a.solfege": "Instrument: sine\nla4"}, paths=[Path("set").absolute()])
    monkeypatch.chdir("set")
    await player.press("X", *"rtttl", "enter", "enter")
    await player.until(Path("exports/set.rtttl").exists)
    await player.press("X", *"rtttl", "enter", *"b.rtttl", "enter")
    await player.sees("plays with the set")
    await player.press("e")
    await player.until(lambda: Path("exports/b.rtttl").exists() and len(player.app.workers) == 1)
    assert not list(Path().glob("*.rtttl"))


@pytest.mark.parametrize("drops_it", [False, True])
async def test_quitting_waits_for_an_export(start, drops_it):
    player = await start({"a.solfege": "Instrument: sine\nla8000"} if drops_it else None)  # too long to finish first
    await player.send("X", *"audio", "enter", "enter", "q")
    await player.sees("Still writing set.wav")
    await player.send(*"q" * drops_it)
    await player.until(lambda: player.app._exit)
    await player.end()
    await player.until(lambda: not player.state.exports)
    assert [path.name for path in Path().iterdir() if path.is_file()] == ["set.wav"] * (not drops_it)
    told = " ".join([player.state.remark[0], *(notice.text for notice in player.performance.notices)])
    assert ("set.wav was not written" if drops_it else "Wrote") in told
