from pathlib import Path

import pytest
from textual.events import Paste

from tests.ui.conftest import DRONE

pytestmark = [pytest.mark.anyio, pytest.mark.usefixtures("every_frame")]


def styled(player, attribute):
    """The pane's words that are drawn with this, by the rows of the screen."""
    region, rows = player.app.main_screen.editor.region, player.app.screen._compositor.render_strips()
    strips = (strip.crop(region.x, region.right) for strip in rows[region.y : region.bottom])
    found = ("".join(part.text for part in strip if getattr(part.style, attribute, None)) for strip in strips)
    return [text for text in found if text.strip()]


async def test_what_sounds_stays_lit_in_moved_text_and_where_a_name_is_used(start):
    player = await start({"a.dj": "local\n   Long = duration(seconds:300 [a])\n   Other = b\nin\n   [Long Other]\nend"})
    await player.press("e", "up", "up", *"% x", "enter", *["down"] * 4, "end", *["left"] * 11, *"c ", "end")
    assert "[c Long Other]" in player.screen() and player.state.editing.unsaved
    await player.until(lambda: styled(player, "reverse") == ["a", "Long"])


async def test_it_opens_at_the_music_follows_the_track_and_keeps_its_undo_and_cursor(start):
    long = "Instrument: sine\n" + "do4\n" * 60 + "la400\n" + "re4\n" * 60
    player = await start({"a.solfege": long, "b.solfege": "rest99 mi"})
    editor = player.app.main_screen.editor
    await player.enter("G", "61")
    await player.hears_pitch(440)
    await player.press("e")
    assert editor.cursor_location == (61, 0) and "la400" in player.screen() and editor.size.height >= 28
    await player.press("delete", "L", "ctrl+n")
    assert editor.text == "rest99 mi"
    await player.press("ctrl+b", "ctrl+s", "escape", "e")
    assert editor.cursor_location == (61, 1) and "La400" in editor.text
    await player.press("ctrl+z", "ctrl+z")
    assert editor.text == long
    await player.press("ctrl+n", "escape", "escape")
    assert editor.text == long and player.state.selected.label == "a"
    await player.press("ctrl+o", "N", "s")
    assert Path("set/a-2.solfege").read_text() == long


async def test_errors_completion_and_help_come_before_a_save(start):
    player = await start(size=(80, 24))
    await player.press("e", "down", *"Effect: rev")
    await player.until(lambda: player.screen().count("reverb") == 2)  # in the list, and in the line of help
    await player.press("enter", "enter", *"wet: 300")
    await player.sees("a.solfege:4:6: error")
    await player.until(lambda: styled(player, "underline") == ["300"])
    await player.press("backspace")
    await player.until(lambda: "error" not in player.screen() and "0 to 100" in player.screen())
    assert Path("set/a.solfege").read_text() == DRONE
    player.app.notify("Look here " * 5, severity="error")
    await player.sees("Look here")
    assert player.place_of("Look here")[1] >= player.app.main_screen.editor.region.bottom


async def test_typing_aids(start):
    player = await start({"a.dj": "[a]"})
    editor = player.app.main_screen.editor
    await player.press("e", "end", "ctrl+u", *"local", "enter", *"A = [a b]", "enter", *"in", "enter", *"{[")
    await player.press("backspace", "backspace", *"[A A", "end", "enter", *"end", "up", "ctrl+underscore")
    assert editor.text == "local\n   A = [a b]\nin\n   % [A A]\nend"
    await player.press("ctrl+underscore", "end", Paste("\r\n% \x1b[2J\x1c"))
    assert editor.text == "local\n   A = [a b]\nin\n   [A A]\n% [2J \nend"


async def test_a_nudge_is_heard_and_the_performance_stays_in_reach(start):
    scenes = 'version = 2\n[scenes.quiet]\nset = { "a/gain" = -10 }\n'
    player = await start({"a.solfege": "Instrument: sine\nSpeed: 480\nla4", "tuiseq.toml": scenes})
    await player.press("e", "ctrl+up")
    await player.hears_pitch(493.9)
    await player.press("ctrl+t")
    await player.hears_silence()
    await player.press("ctrl+o", "m", "f2")
    await player.hears_level(-10)
    await player.press("ctrl+g")
    await player.hears_silence()
    await player.press("ctrl+@")
    await player.hears_pitch(493.9)
    assert player.state.editing.text == Path("set/a.solfege").read_text() == "Instrument: sine\nSpeed: 480\nsi4"
