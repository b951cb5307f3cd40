from pathlib import Path

import pytest

from tests.banks import two_programs
from tests.measure import amplitude_at
from tests.midi_files import duet

pytestmark = pytest.mark.anyio


async def test_a_midi_file_is_shown_revoiced_and_written_as_a_score(start):
    files = {"own.sf2": two_programs(), "tune.mid": duet(), "tuiseq.toml": 'version = 1\n[tracks."tune.mid"]'}
    player = await start(files)

    async def hears(*wanted):
        every = 330.4, 441, 660.7, 882
        await player.hears(lambda a: {hz for hz in every if amplitude_at(a[0], hz, player.rate) > 0.05} == {*wanted})

    await hears(441, 660.7)
    await player.sees("Duet · 0:08 · 4/4")
    await player.enter("i", "bugle")
    await player.sees("gm: Bugle [b]")
    await player.press("home")
    await hears(882, 660.7)
    await player.press("e", "enter")
    await player.sees("Instrument: trumpet")
    assert Path("set/tune.solfege").read_text().count("Instrument: trumpet") == 2
    assert list(player.state.liveset.parts) == ["tune.solfege"] and Path("set/tune.mid").read_bytes() == duet()
    await player.press("escape", "ctrl+s")
    assert "tune.mid" not in Path("set/tuiseq.toml").read_text()
    await player.press("u")
    assert list(player.state.liveset.parts) == ["tune.mid"] and not Path("set/tune.solfege").exists()
