"""`tuiseq new`"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from tuiseq.cli.terminal import say
from tuiseq.liveset.templates import copy_set
from tuiseq.score import printable


def new(folder: Annotated[Path, typer.Argument(metavar="DIR", help="It is made if it is missing.")]) -> None:
    """Write a small set to start from. Nothing is overwritten."""
    names = ", ".join(path.name for path in copy_set("starter", folder))
    say(printable(f"Wrote {names}. Now run: tuiseq play {shlex.quote(str(folder))}"))
