"""`tuiseq new`"""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from tuiseq.cli import completion
from tuiseq.cli.terminal import say
from tuiseq.saved.templates import copy_set, examples
from tuiseq.wording import did_you_mean, printable, quote


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="It is made if it is missing.")],
    example: Annotated[
        str, typer.Option("--from", metavar="NAME", help="One of `list examples`.", autocompletion=completion.examples)
    ] = "starter",
) -> None:
    """Write a small set to start from, or a copy of an example. Nothing is overwritten."""
    if example not in (known := examples()):
        styled = [name for name, about in known.items() if example.strip() and example.lower() in about.lower()]
        hint = did_you_mean(styled[0] if len(styled) == 1 else example, known, "see: tuiseq list examples")
        raise typer.BadParameter(f"there is no example {quote(example)}; {hint}", param_hint="'--from'")
    names = ", ".join(path.name for path in copy_set(example, folder))
    typed = f'"{folder}"' if sys.platform == "win32" else shlex.quote(str(folder))
    say(printable(f"Wrote {names}. Now run: tuiseq play {typed}"))
