import os
import re
from pathlib import Path

import pytest
from rich.style import Style
from textual.events import Click

from tests.sets import EARLIER
from tuiseq.ui.app import TuiseqApp
from tuiseq.ui.footer import REMARK_SECONDS
from tuiseq.ui.main_screen import ACTIONS

pytestmark = pytest.mark.anyio
DEMO = {path.name: path.read_text("utf-8") for path in (EARLIER / "demo").iterdir()}


@pytest.mark.parametrize("size", [(80, 24), (120, 36), (200, 50)], ids=str)
async def test_the_layout(start, size):
    """TUISEQ_NEW_SNAPSHOTS=1 writes the snapshots anew."""
    player = await start(DEMO, size)
    await player.press("!", "home")
    await player.until(lambda: not any(status.output_peak > 1e-6 for status in player.performance.recent))
    await player.press("5", "tab")
    await player.wait(0.6)
    screen = re.sub(r"DSP .*", "DSP", re.sub(" +DSP", " DSP", player.screen())) + "\n"
    snapshot = Path(__file__).with_name("snapshots") / "{}x{}.txt".format(*size)
    if os.environ.get("TUISEQ_NEW_SNAPSHOTS"):
        snapshot.write_text(screen, "utf-8")
    assert screen == snapshot.read_text("utf-8")


async def test_a_remark_fades_from_a_paused_screen(start, monkeypatch):
    player = await start()
    await player.press("space", "ctrl+l")
    await player.sees("There is no MIDI input")
    monkeypatch.setattr("tuiseq.ui.footer.REMARK_SECONDS", REMARK_SECONDS)
    await player.until(lambda: player.screen().split("\n")[-1].startswith(" space play"))


async def test_32_tracks_and_10000_lines_through_every_size(start, every_frame):
    files = {"a.solfege": "Speed: 200\n" + "do re mi fa\n" * 10_000, "b.solfege": "Instrument: sine\nla\n" * 31}
    player = await start(files, (80, 24))
    await player.press("space", "home", "[")
    await player.sees("10001 do re mi fa")
    await player.press("pageup", "pageup", "pageup", "pagedown")
    assert "10001 do" not in player.screen()
    await player.press("k", "k")
    for size in [(20, 6), (1, 1), (250, 70), (47, 13), (80, 24)]:
        await player.pilot.resize_terminal(*size)
        await player.press("v", "tab")
    for text in ("▸32", "master", "bpm", "? help"):
        await player.sees(text)


async def test_the_views_show_the_sound(start):
    player = await start(size=(80, 28))
    await player.sees("Press e, change a note")
    await player.press("j", "k")
    await player.until(lambda: re.search("[▀▄]{30}", player.screen()) and "Press e" not in player.screen())
    await player.press("v")
    await player.until(lambda: "Scope" in player.screen() and len(set(re.findall("[⠁-⣿]", player.screen()))) > 4)
    await player.press("v")
    await player.until(lambda: "Spectrum" in player.screen() and "█" in player.screen())
    assert player.place_of(" 100 ")[0] + 5 < player.place_of("█")[0] < player.place_of(" 1k ")[0]
    await player.press("v")
    assert not re.search("Roll|Scope|Spectrum", player.screen())


async def test_help_and_the_palette_know_every_key(start):
    player = await start(size=(130, 50))
    await player.press("?")
    top = player.screen()
    await player.press("end")
    await player.sees("here in four bars")
    assert [action.key.help for action in ACTIONS if action.key.help not in top + player.screen()] == []
    await player.press("escape", "ctrl+p", *"mute the")
    await player.sees("Tracks: m")
    await player.press("enter")
    await player.hears_silence()


async def test_the_theme_is_kept_for_the_next_start(start):
    player = await start()
    await player.press("ctrl+p", *"theme")
    await player.sees("Choose the colours")
    await player.press("enter", *"nord")
    await player.until(lambda: "nord" in player.screen() and "gruvbox" not in player.screen())
    await player.until(lambda: player.screen().count("nord") == 2)
    await player.press("enter")
    await player.until(lambda: TuiseqApp(player.state).theme == "nord")


def click(widget, **meta):
    """On the widget's last row, without waiting for the screen to catch up."""
    x, y = widget.region.bottom_left
    widget.post_message(Click(widget, 0, 0, 0, 0, 1, False, False, False, x, y - 1, Style(meta=meta)))


async def test_clicks_that_come_too_late_do_nothing(start):
    player = await start()
    await player.press("ctrl+p", *"theme")
    await player.sees("Choose the colours")
    click(player.app.screen.query_one("CommandList"), option=500)
    await player.press("space")
    for _ in range(2):
        click(player.app.screen)
    await player.until(lambda: player.app.screen is player.app.main_screen)
    await player.press("a", *"reverb")
    click(player.app.screen.options, option=12)
    await player.press("enter")
    await player.sees("● 1 reverb")


async def test_a_double_click_runs_a_command_once(start):
    player = await start()
    await player.press("ctrl+p", *"theme")
    await player.until(lambda: "Choose the colours" in player.screen() and "Quit" not in player.screen())
    commands = player.app.screen.query_one("CommandList")
    for _ in range(2):
        click(commands, option=0)
    await player.sees("gruvbox")
    await player.press("escape")
    assert player.app.screen is player.app.main_screen


@pytest.mark.parametrize("when", ["while_playing", "while_editing"])
def test_no_key_does_two_things(when):
    names = [name for action in ACTIONS if getattr(action.key, when) for name in action.key.names]
    assert len(names) == len(set(names))


async def test_errors_show_in_place_and_users_text_stays_text(start, write):
    player = await start({"[b]x.solfege": "Title: [red]\x1b[2J\nla4"})
    write("set/[b]x.solfege", "Title: [red]\x1b[2J\nla4 sool# lx")
    for text in ("[b]x.solfege:2:11: error", "^ ", "Title: [red]\ufffd[2J", "playing the last good save"):
        await player.sees(text)
    await player.press("e")
    assert "Title: [red]\ufffd[2J" in player.screen()
