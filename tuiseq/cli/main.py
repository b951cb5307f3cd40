"""Gathers the commands, and turns every way of ending into an exit code."""

import io
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

from tuiseq.cli import check, export, library, listing, new, play, render
from tuiseq.cli.terminal import record_crash, say
from tuiseq.score import InputError

COMMANDS: dict[str, Callable[..., None]] = {
    "play": play.play,
    "render": render.render,
    "check": check.check,
    "export": export.export,
    "new": new.new,
    "list": listing.list_things,
}

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for name, command in COMMANDS.items():
    app.command(name)(command)
app.add_typer(library.app, name="library")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tuiseq {version('tuiseq')}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """A live-coding sequencer: edit a score in any editor, save, and hear it on the next bar.

    `tuiseq` alone plays the demo, and `tuiseq PATH...` is short for `tuiseq play PATH...`.
    """


def _interrupt(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)


def main() -> NoReturn:
    arguments = sys.argv[1:]
    if not arguments or arguments[0] not in (*COMMANDS, "library", "-h", "--help", "--version"):
        arguments.insert(0, "play")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Ending by exception removes half-written files and stops the audio process.
    for signal_name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, signal_name) and signal.getsignal(getattr(signal, signal_name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, signal_name), _interrupt)
    # numpy's linear algebra is never used, and its pool of threads takes time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(arguments, prog_name="tuiseq")
    except InputError as error:
        say(str(error))
    except Exception as error:
        say(record_crash(error))
    sys.exit(1)
