"""Does what docs/tutorial.md says, in a real terminal, and looks for what it promises."""

import re
import shlex
from pathlib import Path

import mido
import pytest
import soundfile

from tests.measure import RATE, centroid, lufs, part
from tests.sets import open_set
from tuiseq.settings.addresses import LIVE_INPUT, MASTER

TUTORIAL = (Path(__file__).parents[1] / "docs/tutorial.md").read_text("utf-8")
STEP = re.compile(r"```(\w+)\n(.*?)```|^\| (`[^|]+) \| ([^\n]+) \|$", re.DOTALL | re.MULTILINE)
NAMED_KEYS = {"Enter": "Enter", "Tab": "Tab", "Ctrl+S": "C-s", "←": "Left", "F2": "F2", "F3": "F3"}


def press(terminal, key):
    if key == "Esc":  # it would join up with a key that came at once, so the pane must be seen to open and to close
        terminal.wait_for_text("esc close")
        terminal.press("Escape")
        terminal.wait_for_text("? help")
    elif key in NAMED_KEYS:
        terminal.press(NAMED_KEYS[key])
    else:
        terminal.press("-l", key)


def follow(terminal, cli):
    for language, block, keys, outcome in STEP.findall(TUTORIAL):
        for command, *arguments in map(shlex.split, block.splitlines() if language == "sh" else ()):
            if command == "mkdir":
                Path(*arguments).mkdir()
            elif "-o" in arguments:
                assert terminal.exit_code() == 0 and "warning" not in cli(*arguments).err
            else:
                terminal.run(*arguments)
                terminal.wait_for_text("Press n to add a track")
        if block and language != "sh":
            terminal.press("-l", block.replace("\n", "\r"))
        for key in re.findall("`(.+?)`", keys):
            press(terminal, key)
        for promised in re.findall(r"\*(.+?)\*", outcome):
            terminal.wait_for_text(promised)


def test_the_tutorial_leads_to_a_performed_track(server, terminal, cli):
    follow(terminal, cli)
    written = [block for language, block, *_ in STEP.findall(TUTORIAL) if language not in ("", "sh")]
    assert [Path("song", name).read_text() for name in ("beat.solfege", "tune.rtttl")] == written
    mix = open_set(Path("song")).mix
    tune, tracks = mix.channel("tune.rtttl"), mix.channels.keys() - {MASTER, LIVE_INPUT}
    assert (tune.levels["gain"], tune.instrument.type, next(iter(tune.effects)).type, tune.muted) == (
        -2,
        "pluck",
        "tape",
        False,
    )
    assert [sum(mix.plays_any(name, [track]) for track in tracks) for name in ("break", "drop")] == [2, 4]

    (recording,) = Path("song").glob("*.wav")
    assert lufs(*soundfile.read(recording)) > -30 and abs(server.heard()).max() > 0.1
    song, bar = soundfile.read("song.flac")[0], 240 / 122
    assert 12 * bar < len(song) / RATE < 12 * bar + 10
    assert centroid(part(song[:, 0], 3 * bar, 4 * bar)) > 1.5 * centroid(part(song[:, 0], 0, bar))
    assert lufs(part(song, 4 * bar, 12 * bar)) > lufs(part(song, 0, 4 * bar)) + 3
    assert mido.MidiFile("song.mid").length == pytest.approx(12 * bar, abs=0.5)
