"""How tuiseq starts its own modules as processes."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any, BinaryIO

# A child is detached from the terminal, so that Ctrl+C reaches only the interface, which then stops its children.
CHILD_OPTIONS: dict[str, Any] = {"start_new_session": True, "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0)}


def module_command(module: str) -> list[str]:
    # -P: a file in the user's folder must not be imported in place of a library.
    return [sys.executable, "-P", "-m", module]


def take_standard_output() -> BinaryIO:
    """Returns a private copy of the standard output, so that what a library prints goes to standard error instead."""
    own = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return own


def take_standard_input() -> BinaryIO:
    """Returns a private copy of the standard input.

    On Windows, loading a library hangs while another thread waits on the standard input itself.
    """
    own = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return own
