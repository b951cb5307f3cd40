"""`tuiseq new`"""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from tuiseq.cli.terminal import say
from tuiseq.saved.templates import copy_set
from tuiseq.score import printable


def new(folder: Annotated[Path, typer.Argument(metavar="DIR", help="It is made if it is missing.")]) -> None:
    """Write a small set to start from. Nothing is overwritten."""
    names = ", ".join(path.name for path in copy_set("starter", folder))
    typed = f'"{folder}"' if sys.platform == "win32" else shlex.quote(str(folder))
    say(printable(f"Wrote {names}. Now run: tuiseq play {typed}"))
