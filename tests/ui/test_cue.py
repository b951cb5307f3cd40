"""The cue on the screen. The player hears what the room does."""

import pytest

from tuiseq.settings.addresses import CUE
from tuiseq.ui.source.lights import lit_in

pytestmark = pytest.mark.anyio
SCORE = "Instrument: sine\nla4\n"
REWRITE = ["home", "delete", "L"]


def lit(player):
    part = player.state.liveset.parts["a.solfege"]
    text = part.reading.source.text
    return [text[span.start : span.end] for span in lit_in(player.state, part, text)]


async def test_without_a_cue_the_key_tells_how_to_get_one(start):
    player = await start()
    await player.press("ctrl+f")
    await player.sees("--cue 3,4 or --cue split")
    await player.press("ctrl+j")
    await player.sees("No save is held")
    assert "m s c" not in player.screen()


async def test_the_cued_input_has_no_saves_to_hold(start):
    player = await start(cue="split", live_input="default")
    await player.press("j", "ctrl+f")
    await player.sees("input is cued.")


async def test_a_save_is_held_in_plain_sight_until_it_is_released_from_the_pane(start):
    player = await start({"a.solfege": SCORE}, (80, 24), cue="split")
    await player.press("e", "ctrl+f")
    await player.sees("a.solfege (saves wait for Ctrl+J)")
    await player.press(*REWRITE, "ctrl+s")
    await player.sees("HELD  Ctrl+J releases a.solfege")
    await player.until(lambda: lit(player) == ["La4"])
    await player.until(lambda: not player.performance.status.landing_in)
    await player.hears_pitch(440)
    for keys in (["escape"], ["z"], ["ctrl+f"], ["e"]):
        await player.press(*keys)
        assert "HELD  Ctrl+J" in player.screen()
    assert "m s H" in player.screen()
    await player.press("ctrl+j")
    await player.hears_pitch(880)
    assert "HELD" not in player.screen()


async def test_a_release_just_after_a_save_takes_that_save_along(start):
    player = await start({"a.solfege": SCORE}, cue="split")
    await player.press("ctrl+f", "e", *REWRITE, "ctrl+s", "ctrl+j")
    await player.hears_pitch(880)
    assert not player.performance.headphones.held


async def test_a_broken_save_is_not_released(start, write):
    player = await start({"a.solfege": SCORE}, cue="split")
    await player.press("ctrl+f")
    write("set/a.solfege", "Instrument: sine\ndo4\n")
    await player.sees("HELD")
    write("set/a.solfege", "Instrument: sine\ndo4 lx\n")
    await player.sees("a.solfege:2:5: error")
    await player.click("HELD")
    await player.sees("mend it and save, then release it")
    await player.hears_pitch(440)


async def test_the_lamps_cue_a_muted_track_and_the_mixer_meters_the_cue(start):
    player = await start({"a.solfege": SCORE + "send delay: 1\n"}, cue="split")
    await player.press("m")
    await player.click("M s c", right=4)
    assert player.state.liveset.cued == {"a.solfege"}
    await player.until(lambda: CUE + "a.solfege" in player.performance.status.positions)
    await player.press("z")
    await player.until(lambda: any(line.split("│")[-2:-1] == ["  -18.1"] for line in player.screen().split("\n")))
    assert "1 cued" in player.screen()
    await player.click("s  C", right=3)
    assert not player.state.liveset.cued
    await player.press("2", "ctrl+f")
    await player.sees("cue a track that feeds it")
