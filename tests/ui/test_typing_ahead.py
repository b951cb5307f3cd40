"""Keys that arrive together, in a real terminal, do what they would do one by one."""

from pathlib import Path

import pytest

from tests.waiting import wait_for


@pytest.mark.parametrize(
    ("keys", "saved"),
    [
        ("T 90 Enter 3 m", ["tempo = 90\n", '"c.dj"]\nmute = true']),
        ("T 90 Enter + + T Escape +", ["tempo = 93"]),
        ("a delay Enter b a crush Enter H", ['{ type = "crush" },\n    { type = "delay", enabled = false }']),
        ("Enter x Enter BSpace 6 Enter Down Enter 40 Enter", ["gain = 6", "pan = 40"]),
        ("p C-s one Enter two Enter m", ["mute = true"]),
        ("e Space BSpace Escape m", ["mute = true"]),
    ],
)
def test_keys_around_dialogs(write, server, terminal, keys, saved):
    for name in "abc":
        write(f"set/{name}.dj", "[a]")
    terminal.run("set")
    terminal.wait_for_text("▶")
    # A terminal sends Escape and a letter together as Alt and that letter.
    terminal.press(*keys.replace("Escape", "\x1b[27u").split(), "C-s")
    wait_for(Path("set/tuiseq.toml").exists, explain=terminal.screen)
    text = Path("set/tuiseq.toml").read_text()
    assert [part for part in saved if part not in text] == [], text


@pytest.mark.parametrize(
    ("sent", "tempo"),
    [
        (["\x1b[57442;5u", "\x1b[111;5u", "\x1b[57441;2u", "\x1b[61;2;43u", "\x1b[27u"], 121),
        (["\x1b[111;5u", "\x1b[57413u", "\x1b[27u", "\x1b[57413;;43u"], 122),
        (["\x1b[27u", "\x1b[57412u"], 119),
    ],
    ids=["shift alone", "keypad plus", "keypad minus"],
)
def test_keys_of_the_kitty_protocol(write, terminal, no_sound, sent, tempo):
    terminal.run(str(write("a.solfege", "la400")))
    terminal.wait_for_text("▶")
    terminal.press("e")
    terminal.press("-l", "".join(sent))
    terminal.press("C-s")
    wait_for(Path("tuiseq.toml").exists, explain=terminal.screen)
    assert f"tempo = {tempo}" in Path("tuiseq.toml").read_text() and Path("a.solfege").read_text() == "la400"
