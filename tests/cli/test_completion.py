"""Tab, in a real shell."""

import os
import sys
from pathlib import Path

from tests.requirements import require

LINES = {
    "ren": "render",
    "help exp": "help export",
    "tun": "tune.solfege",
    "tune.solfege --quan": "tune.solfege --quantize",
    "render tun": "render tune.solfege",
    "list inst": "list instruments",
    "library resc": "library rescan",
    "play --instrument orga": "play --instrument organ",
    "play --fx reve": "play --fx reverb",
    "play --preset cathe": "play --preset cathedral",
}


def test_bash_completes_commands_options_names_and_files(write, terminal, private_home, monkeypatch):
    require("bash")
    write("tune.solfege", "do")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("HOME", str(private_home))
    terminal.tmux("new", "-d", "-x", "100", "-y", "30", "bash", "--norc")
    terminal.press("tuiseq --install-completion && . ~/.bashrc", "Enter")
    terminal.wait_for_text("completion installed")
    for typed, completed in LINES.items():
        terminal.press("C-u", f"tuiseq {typed}", "Tab")
        terminal.wait_for_text(f"tuiseq {completed}")
