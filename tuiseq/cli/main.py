"""Gathers the commands, and turns every way of ending into an exit code."""

import gc
import glob
import importlib
import io
import os
import signal
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from tuiseq.cli.completion import mend_zsh_script
from tuiseq.cli.terminal import record_crash, say, take_own_stderr
from tuiseq.score import InputError
from tuiseq.wording import did_you_mean, quote

# Each command's module, and its function or group of subcommands. Only the command that is called is imported.
COMMANDS = {
    "play": ("play", "play"),
    "render": ("render", "render"),
    "check": ("check", "check"),
    "export": ("export", "export"),
    "new": ("new", "new"),
    "list": ("listing", "list_things"),
    "library": ("library", "app"),
    "lsp": ("lsp", "lsp"),
}
OWN_OPTIONS = ("-h", "--help", "--version", "--install-completion", "--show-completion")


def _in_full(arguments: list[str]) -> list[str]:
    """Spells the arguments out: adds `play` if no command is given, and turns `help` into `--help`."""
    first = arguments[0] if arguments else ""
    if first == "help" and not os.path.lexists(first):
        return [*(word for word in arguments if word != "help"), "--help"]
    if first in (*COMMANDS, *OWN_OPTIONS) and not _is_music_called_lsp(arguments):
        return arguments
    return ["play", *arguments]


def _is_music_called_lsp(arguments: list[str]) -> bool:
    """Whether `tuiseq lsp` means a score or a set called lsp. The server's own options always mean the server."""
    options = {word.partition("=")[0] for word in arguments}
    if arguments[0] != "lsp" or options & {"--stdio", "--clientProcessId", "--help", "-h"}:
        return False
    from tuiseq.disk.reading import names_in
    from tuiseq.disk.scores import is_score_name

    return Path("lsp").is_file() or any(map(is_score_name, names_in(Path("lsp"))))


class _CommandGroup(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # To complete a word, the shell gives those before it, which `main` does not see.
        return super().parse_args(ctx, _in_full(args) if args and ctx.resilient_parsing else args)


def _app(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        cls=_CommandGroup,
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
    `tuiseq help COMMAND` describes a command.
    """


def _interrupt(number: int, frame: object) -> NoReturn:
    raise SystemExit(128 + number)


def _refuse_a_misspelt_command(word: str) -> None:
    if word.isalpha() and not os.path.lexists(word) and (hint := did_you_mean(word, [*COMMANDS, "help"])):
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
    if arguments and arguments[0] not in (*COMMANDS, "help"):
        _refuse_a_misspelt_command(arguments[0])
    arguments = ["--help"] if os.environ.get("_TUISEQ_COMPLETE") else _in_full(arguments)
    if arguments[0].endswith("-completion"):
        mend_zsh_script()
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
    finally:
        gc.freeze()  # or the last collection would walk through all of numba, for a quarter of a second
    sys.exit(1)
