from pathlib import Path

import pytest

from tests.banks import two_programs
from tests.measure import amplitude_at
from tests.midi_files import duet, key, meter, midi, note, track

pytestmark = pytest.mark.anyio


async def test_a_midi_file_is_added_revoiced_and_written_as_a_score(start):
    player = await start({"own.sf2": two_programs(), "tune.mid": duet(), "a.solfege": "rest4 do\nmute: on"})

    async def hears(*wanted):
        every = 441, 660.7, 882
        await player.hears(lambda a: {hz for hz in every if amplitude_at(a[0], hz, player.rate) > 0.05} == {*wanted})

    await player.enter("n", "tune")
    await hears(441, 660.7)
    await player.sees("Duet · 0:08 · 4/4")
    await player.enter("i", "bugle")
    await player.sees("gm: Bugle [b]")
    await player.press("home")
    await hears(882, 660.7)
    await player.press("m")
    await player.enter("C", "verse")
    await player.press("ctrl+s", "e", "enter")
    await player.sees("Instrument: trumpet")
    await player.press("escape", "home", "ctrl+s")
    await hears(660.7)
    saved, liveset = Path("set/tuiseq.toml").read_text(), player.state.liveset
    assert 'play = ["tune.solfege:2"]' in saved and "tune.mid" not in saved and '"gm/program" = 56' in saved
    assert not any(reading.diagnostics for reading in liveset.readings)
    assert (
        Path("set/tune.solfege").read_text().startswith("Title: Duet") and Path("set/tune.mid").read_bytes() == duet()
    )
    await player.press("u", "home")
    assert "tune.mid" in liveset.parts and not Path("set/tune.solfege").exists()
    await hears(660.7)


async def test_a_midi_files_changes_are_shown(start):
    data = midi(track((0, key(1)), (4, meter(3)), (7, key(2)), *note(62, 0, 10)))
    player = await start({"tune.mid": data, "tuiseq.toml": 'version = 3\n[tracks."tune.mid"]'})
    await player.sees("4/4, 3/4 · G major, D major")


async def test_an_abc_file_is_named_with_the_way_in(start):
    player = await start({"tune.abc": "X:1\nK:G\nGABc|"}, paths=[Path("set/tune.abc")])
    await player.sees("ABC notation")
    await player.sees("abc2midi")
