"""Gathers the commands, and turns every way of ending into an exit code."""

import gc
import glob
import importlib
import io
import os
import signal
import sys
from collections.abc import Iterable
from typing import Annotated, NoReturn

import typer

from tuiseq.cli.terminal import record_crash, say, take_own_stderr
from tuiseq.score import InputError, did_you_mean, quote

# The module of each, and its function or its group of commands. Only the one that is called is loaded.
COMMANDS = {
    "play": ("play", "play"),
    "render": ("render", "render"),
    "check": ("check", "check"),
    "export": ("export", "export"),
    "new": ("new", "new"),
    "list": ("listing", "list_things"),
    "library": ("library", "app"),
}


def _app(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(overview)
    for name in names:
        module, member = COMMANDS[name]
        command = getattr(importlib.import_module(f"tuiseq.cli.{module}"), member)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tuiseq {version('tuiseq')}")
        raise typer.Exit


def overview(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """A live-coding sequencer: edit a score in any editor, save, and hear it on the next bar.

    `tuiseq` alone plays the demo, and `tuiseq PATH...` is short for `tuiseq play PATH...`.
    """


def _interrupt(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)


def _refuse_a_misspelt_command(word: str) -> None:
    if word.isalpha() and not os.path.lexists(word) and (hint := did_you_mean(word, COMMANDS)):
        say(f"error: {quote(word)} is neither a command nor a file; {hint}")
        sys.exit(2)


def _expanded(word: str) -> list[str]:
    """The shells of Windows leave wildcards to the program. Brackets are plain letters there."""
    if word.startswith("-") or not {"*", "?"} & set(word):
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207 - pathlib's takes no absolute pattern


def main() -> NoReturn:
    arguments = sys.argv[1:]
    if sys.platform == "win32":
        arguments = [name for word in arguments for name in _expanded(word)]
    if not arguments or arguments[0] not in (*COMMANDS, "-h", "--help", "--version"):
        _refuse_a_misspelt_command(arguments[0] if arguments else "")
        arguments.insert(0, "play")
    take_own_stderr()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    # Ending by exception removes half-written files and stops the audio process.
    for signal_name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, signal_name) and signal.getsignal(getattr(signal, signal_name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, signal_name), _interrupt)
    # numpy's linear algebra is never used, and its pool of threads takes time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and scores make many objects and few cycles, so the collector need not look as often.
    gc.set_threshold(50_000, 10, 10)
    try:
        _app(arguments[:1] if arguments[0] in COMMANDS else COMMANDS)(arguments, prog_name="tuiseq")
    except InputError as error:
        say(str(error))
    except Exception as error:
        say(record_crash(error))
    sys.exit(1)
