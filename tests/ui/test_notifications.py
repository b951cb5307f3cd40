import re

import pytest

from tuiseq.ui.app import TuiseqApp
from tuiseq.ui.dialogs import complain

pytestmark = pytest.mark.anyio
SCORE = "".join(f"% {n:02} {'word ' * 7}end\n" for n in range(60)) + "Instrument: sine\nla400\n"
LONG = "first [b]\x1b " + "and so on, " * 40 + "\nlast"
_notify = TuiseqApp.notify


def code(player):
    return set(re.findall(r"% \d\d (?:word ){7}end", player.screen()))


@pytest.mark.parametrize("size", [(80, 24), (200, 50)], ids=str)
@pytest.mark.parametrize("keys", ["j k", "j k v v v"], ids=["with views", "without"])
async def test_a_notification_hides_no_code(start, size, keys):
    player = await start({"a.solfege": SCORE}, size)
    await player.press(*keys.split(), *["pageup"] * 12)
    before = code(player)
    assert len(before) >= 4
    for text, end in (("A short one", "A short one"), (LONG, "▌ last")):
        complain(player.app, text)
        await player.sees(end)
        await player.settle()
        assert before <= code(player)
    assert "first [b]\ufffd" in player.screen()


async def test_notifications_stack_fade_and_close_on_a_click(start):
    player = await start()
    _notify(player.app, "Brief", timeout=1)
    player.app.notify("Lasting")
    player.app.notify("Lasting")
    await player.sees("Brief")
    await player.until(lambda: "Brief" not in player.screen())
    assert player.screen().count("Lasting") == 1
    await player.click("Lasting")
    assert "Lasting" not in player.screen()
