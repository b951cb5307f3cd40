import json
import os
import subprocess
import sys
from pathlib import Path

from tests.requirements import require
from tests.test_docs import example

# Each has one error, behind characters that take one unit of UTF-16, or two, or that are written in two pieces.
FILES = {
    "a.solfege": "% é🎵\r\nInstrument: piano\r\ndo ré re\u0301 mu\r\n",
    "b.rtttl": "Cafe\u0301 🎵:d=4,o=5,b=90:c,8x,e\n",
    "c.dj": "local X = 'e\u0301🎵' in [instrument(name:org [a])] end\n",
    "tuiseq.toml": 'version = 2\nscenes = { "é🎵" = { play = ["c"] } }\ntempo = 5000\n',
}


def coloured(text, numbers, codec, unit):
    """The words of the protocol's tokens, each with its kind."""
    from tuiseq.lsp.server import TOKEN_TYPES  # here, since every worker would spend a second on it

    lines, line, start, kinds = text.splitlines(), 0, 0, list(TOKEN_TYPES)
    for down, right, length, kind, _ in zip(*[iter(numbers)] * 5, strict=True):
        line, start = line + down, right + start * (not down)
        yield lines[line].encode(codec)[unit * start : unit * (start + length)].decode(codec), kinds[kind]


def test_neovim_with_the_lines_of_the_docs(write, monkeypatch, private_home):
    require("nvim")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for name, text in FILES.items():
        write(name, text)
    setup, client = write("init.lua", example("writing.md", "lua")), Path(__file__).with_name("client.lua")
    command = ["nvim", "--headless", "-n", "-i", "NONE", "-u", setup, "-S", client]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=True)
    found = json.loads(done.stdout)
    assert "fault" not in found and not done.stderr and found["servers"] == 1
    assert [found[name]["errors"][0][0] for name in FILES] == ["mu", "8x", "org", "tempo"]
    assert "did you mean 'organ'?" in found["c.dj"]["errors"][0][1]
    assert found["completed"] == FILES["c.dj"].strip().replace("org", "organ")
    assert found["help"]["contents"]["value"].startswith("organ: ")
    codec, unit = {"utf-16": ("utf-16-le", 2), "utf-8": ("utf-8", 1)}[found["encoding"]]  # the latter, a newer Neovim
    assert found["help"]["range"]["start"]["character"] * unit == len(
        found["completed"].split("organ")[0].encode(codec)
    )
    colours = {name: set(coloured(text, found[name]["colours"], codec, unit)) for name, text in FILES.items()}
    assert {("% é🎵", "comment"), ("ré", "note"), ("re\u0301", "note")} <= colours["a.solfege"]
    assert ("c", "note") in colours["b.rtttl"]
    assert {("'e\u0301🎵'", "text"), ("in", "keyword"), ("a", "note")} <= colours["c.dj"]
