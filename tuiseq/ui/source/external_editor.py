"""Hands the terminal to the user's own editor."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from textual.app import App, SuspendNotSupported

from tuiseq.disk.errors import failure, reason
from tuiseq.score import InputError


def run_external_editor(app: App[object], path: Path) -> None:
    usual = filter(shutil.which, ("nano", "vi", "notepad"))
    editor = os.environ.get("VISUAL") or os.environ.get("EDITOR") or next(usual, "")
    if not editor:
        raise InputError.of("no editor was found", "set EDITOR to yours")
    ours = signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the editor
    try:
        with app.suspend():
            problem = _run(editor, path.absolute())
    except SuspendNotSupported:
        problem = "this terminal cannot be handed over"
    finally:
        signal.signal(signal.SIGINT, ours)
    if problem:
        raise failure(editor, f"cannot run this editor: {problem}")


def _run(editor: str, path: Path) -> str:
    """Runs the editor. It returns any problem, since Textual does not take the terminal back after an exception."""
    try:
        words = [word.strip('"') for word in shlex.split(editor, posix=sys.platform != "win32")]
        # On Windows, `code` is a .cmd file, which only `which` finds.
        subprocess.run([shutil.which(words[0]) or words[0], *words[1:], str(path)], check=False)
    except OSError as error:
        return reason(error)
    except (ValueError, IndexError) as error:
        return str(error)
    return ""
