"""Tab, in a real shell."""

import os
import sys
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_commands_options_names_and_files_are_completed(write, terminal, private_home, monkeypatch, shell):
    require(shell)
    write("tune.solfege", "do")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("HOME", str(private_home))
    terminal.tmux("new", "-d", "-x", "100", "-y", "30", shell, "--norc" if shell == "bash" else "-f")
    terminal.press(f"tuiseq --install-completion && . ~/.{shell}rc && echo $((6*7))ready", "Enter")
    terminal.wait_for_text("42ready")
    for typed, completed in LINES.items():
        terminal.press("C-u", f"tuiseq {typed}", "Tab")
        terminal.wait_for_text(f"tuiseq {completed}")
