"""Seeded keys, pastes, undos, clicks and resizes. `TUISEQ_RANDOM_SEEDS=0:40 pytest` on this file makes a long run."""

import os
import random

import pytest
from textual.events import MouseDown, MouseMove, MouseScrollUp, MouseUp, Paste, Resize
from textual.geometry import Size

from tuiseq.ui.main_screen import ACTIONS

pytestmark = pytest.mark.anyio
SEEDS = range(*map(int, os.environ.get("TUISEQ_RANDOM_SEEDS", "0:1").split(":")))
MOVES = 200 if len(SEEDS) > 1 else 50

FILES = {
    "a.solfege": 'Key: A minor\nInstrument: pluck\n"<0 2>(3,8) [4 | 6]"\nEffect: delay\nwet: 25\nInstrument: saw\ndo',
    "c.solfege": 'Chords: "<i V>"\nriff = "0 2"\nnumbers: chords\nSection: one\nriff\nSection: two\n"x"\nSpeed: 90',
    "b.dj": "local\n   Tune = [a b#4 silence]\nin\n   [Tune transpose(semitones:~2 Tune)]\nend\n",
    "é 🎵.rtttl": "Café 🎵:d=8,o=5,b=120:c,e.,16g#,4c6\r\n",
    "tuiseq.toml": 'version = 2\n[scenes.one]\nplay = ["b"]\nset = { "b/gain" = -3 }\n',
}
WITH_BUSES = FILES | {
    "d.solfege": 'Instrument: drums\n"bd*2, hh*4"\nhh gain: -6\noutput: beat\nsend delay: "0 60"',
    "mix.solfege": "Bus: beat\nEffect: compressor\nsend reverb: sine(0 40 2)\nBus: master\nEffect: saturate\n",
    "tuiseq.toml": FILES["tuiseq.toml"] + "[buses.hall]\ngain = -3\n",
}
WORDS = [
    "Bus: ",
    "output: ",
    "send hall: ",
    "Instrument: ",
    "Effect: re",
    "Key: D ",
    '"bd*4, <',
    "local",
    "in",
    "end",
    "wave('",
    "gain: -",
    "sine(",
    "Do8",
]
PASTES = [
    *FILES.values(),
    "",
    "\r",
    "\n" * 40,
    "\t\t",
    "e\u0301👩‍👩‍👧漢",
    "\x00\x1b[2J\x85\u2028",
    "[/] [b]",
    "la " * 400,
]
LETTERS = "abcdefg rsnoyl0189[](){}<>\"'%#:=,.~*?|-é\u0301🎵漢"
MOVING = "up down left right home end pageup pagedown ctrl+left ctrl+right shift+up shift+left shift+end enter tab"
ERASING = "backspace delete ctrl+w ctrl+u ctrl+k ctrl+x ctrl+v f6 f7 ctrl+shift+k ctrl+d escape f1"
MIXING = ["z", "j", "k", "k", "tab", "up", "down", "down", "left", "right", ">", "~", "d", "m", "s", "ctrl+f"]
PLAIN_KEYS = f"{MOVING} {ERASING}".split()
PANE_KEYS = [action.key.names[0] for action in ACTIONS if action.key.while_editing]
SCREEN_KEYS = [action.key.names[0] for action in ACTIONS if action.key.while_playing and action.method != "quit"]


def move(luck, player):
    """Some keys, or a paste."""
    some, paste = luck.randint(1, 6), [Paste(luck.choice(PASTES))]
    anywhere = [luck.choices(PLAIN_KEYS, k=some), luck.choices(LETTERS, k=some), paste]
    if player.app.screen is not player.app.main_screen:
        paste[0].text = paste[0].text.replace("/", "")  # it may name a file, which must be in the test's folder
        return luck.choice([*anywhere, ["enter"], ["down"] * some, ["escape"], luck.choices("ddsslotfr", k=some)])
    if player.state.editing:
        undos = [luck.choice(["ctrl+z", "ctrl+y"])] * some
        own = [[luck.choice(PANE_KEYS)], [luck.choice(PANE_KEYS)], [*luck.choice(WORDS)], undos, ["escape", "d"]]
        return luck.choice([*anywhere, *own, ["ctrl+o", luck.choice(SCREEN_KEYS)]])
    own = [["e"], [luck.choice("nNRD{}uU")], [luck.choice("uU")] * some, [luck.choice(SCREEN_KEYS)]]
    return luck.choice([*own, luck.choices(MIXING, k=2 * some)])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("has_buses", [False, True], ids=["plain", "buses"])
async def test_nothing_makes_the_screen_fail(start, every_frame, caplog, monkeypatch, private_home, seed, has_buses):
    monkeypatch.setenv("HOME", str(private_home))
    files = WITH_BUSES if has_buses else FILES if seed % 4 < 3 else {}
    luck, player = random.Random(seed), await start(files, cue="split" if files is WITH_BUSES else None)
    app, editor = player.app, player.app.main_screen.editor
    for _ in range(MOVES):
        if (chance := luck.random()) < 0.02:
            size = app._driver._size = Size(*luck.choice([(80, 24), (120, 36), (200, 50), (40, 10), (20, 5)]))
            app.post_message(Resize(size, size))
        elif chance < 0.08:
            x, y = luck.randrange(app.size.width), luck.randrange(app.size.height)
            # Not by the pilot, which would wait for an idle process.
            for kind in luck.choice([(MouseDown, MouseUp), (MouseDown, MouseMove, MouseUp), (MouseScrollUp,)]):
                y = max(y - 3 * (kind is MouseMove), 0)
                app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))
        else:
            await player.send(*move(luck, player))
        assert app._exception is None and not [record for record in caplog.records if record.exc_info]
        if app._exit:  # the palette has a Quit
            return
        if draft := player.state.editing:
            assert draft.text == editor.text and editor.cursor_location == editor.clamp_visitable(
                editor.cursor_location
            )
        numbers = [channel.number for channel in player.state.channels]
        assert len(set(numbers)) == len(numbers)
