"""Keys that arrive together, in a real terminal, do what they would do one by one."""

from pathlib import Path

import pytest

from tests.waiting import wait_for


@pytest.mark.parametrize(
    ("keys", "saved"),
    [
        ("T 90 Enter 3 m", ["tempo = 90.0", '"c.dj"]\nvoice = "sine', "mute = true"]),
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
