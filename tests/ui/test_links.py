"""A stranger's set, whose links and names lead out of its folder."""

from pathlib import Path

import pytest
import soundfile

from tests.measure import RATE, sine
from tests.ui.conftest import DRONE

pytestmark = pytest.mark.anyio


def outside():
    return {path: path.is_file() and path.read_bytes() for path in Path("outside").rglob("*")}


@pytest.fixture(autouse=True)
def folders(private_home):
    Path("outside").mkdir()
    Path("set").mkdir()


def link(name, target):
    Path("set", name).symlink_to(Path("outside", target).absolute())


async def test_a_take_does_not_replace_a_sample_in_a_linked_pack(start):
    link("samples", ".")
    soundfile.write("outside/hit.wav", sine(300), RATE)
    player = await start({"a.solfege": "Instrument: sampler\nfile: samples/hit.wav\ndo4"})
    await player.press("K", "enter")
    soundfile.write("outside/hit.wav", sine(500), RATE)
    before = outside()
    await player.press("B", "tab")
    await player.sees("set 1")
    await player.press("enter")
    await player.sees("lies outside")
    assert outside() == before


@pytest.mark.parametrize("name", ["../outside/loop.wav", "linked/loop.wav"])
async def test_a_file_outside_the_set_is_neither_moved_nor_renamed_nor_copied(start, name):
    link("linked", ".")
    soundfile.write("outside/loop.wav", sine(300), RATE)
    before, player = outside(), await start({"tuiseq.toml": f'version = 2\n[tracks."{name}"]'})
    await player.press("N", "R", *"other", "enter", "D")
    await player.sees("Its file lies outside the set, and stays")
    assert not player.state.liveset.parts
    await player.press("u")
    assert list(player.state.liveset.parts) == [name] and outside() == before


async def test_a_linked_folder_of_deleted_files_is_not_used(start):
    link("deleted", ".")
    player = await start()
    await player.press("D")
    await player.sees("this is a link")
    assert Path("set/a.solfege").read_text() == DRONE and not outside()


@pytest.mark.parametrize("is_there", [False, True])
@pytest.mark.parametrize("keys", [("m", "ctrl+s"), ("0", "e", *"# a", "enter", "ctrl+s")], ids=["set", "pane"])
async def test_the_set_file_is_not_saved_through_a_link(start, write, is_there, keys):
    link("tuiseq.toml", "theirs.toml")
    if is_there:
        write("outside/theirs.toml", "version = 2\n")
    before, player = outside(), await start()
    await player.press(*keys)
    await player.sees("is now a file of its own")
    assert outside() == before and not Path("set/tuiseq.toml").is_symlink()


@pytest.mark.parametrize("is_there", [False, True])
async def test_a_score_is_saved_through_its_link_if_that_leads_to_one(start, write, is_there):
    link("a.solfege", "shared.solfege")
    write("outside/shared.solfege", "la")
    player = await start({})
    await player.press("e", *"do ")
    if not is_there:
        Path("outside/shared.solfege").unlink()
    await player.press("ctrl+s")
    assert Path("set/a.solfege").read_text() == "do la"
    assert Path("set/a.solfege").is_symlink() == bool(outside()) == is_there
