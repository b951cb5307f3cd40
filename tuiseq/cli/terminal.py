"""Messages and progress, on stderr."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from tuiseq.wording import printable

_COLOURS = {"error": "31", "warning": "33", "hint": "36"}


def take_own_stderr() -> None:
    """Moves `sys.stderr` to a copy of descriptor 2, so that the original can be shut while a noisy library runs."""
    with suppress(OSError, AttributeError):
        own = open(os.dup(2), "w", 1, sys.stderr.encoding, "replace", closefd=False)  # noqa: SIM115
        sys.__stderr__ = sys.stderr = own  # type: ignore[misc]


def say(message: str) -> None:
    """Prints a message on stderr. Any text from the user must have been through `printable` already."""
    if sys.stderr.isatty() and _wants_colour():
        message = re.sub(r"\b(error|warning|hint):", lambda m: f"\x1b[1;{_COLOURS[m[1]]}m{m[0]}\x1b[0m", message)
    print(message, file=sys.stderr, flush=True)


def _wants_colour() -> bool:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return not plain and (sys.platform != "win32" or "WT_SESSION" in os.environ)


@contextmanager
def progress_bar(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the amount done. The bar is drawn only if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich import progress
    from rich.console import Console

    label_column = progress.TextColumn("{task.description}", markup=False)
    columns = label_column, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn()
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(printable(label), total=total)
        yield lambda done: bar.update(task, completed=done)


def log_faults_to_file() -> None:
    """Logs the faults that do not stop the music to a file. By default their tracebacks would go to the terminal."""
    import logging.handlers
    import threading

    from tuiseq.disk import places

    handler: logging.Handler = logging.NullHandler()
    with suppress(OSError):
        places.log_folder().mkdir(parents=True, exist_ok=True)
        path = places.log_folder() / "tuiseq.log"
        handler = logging.handlers.RotatingFileHandler(path, "a", 1_000_000, 1, "utf-8", errors="replace")
    logging.raiseExceptions = False
    logging.basicConfig(handlers=[handler], format="%(asctime)s %(name)s: %(message)s")
    threading.excepthook = lambda fault: logging.error("a thread failed", exc_info=fault.exc_value)


def record_crash(error: BaseException) -> str:
    """Writes the traceback of a fault of ours to a file, and returns what to tell the user."""
    import traceback

    from tuiseq.disk import places

    message = printable(f"error: tuiseq failed unexpectedly: {error!r}"[:300])
    path = places.log_folder() / "crash.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(traceback.format_exception(error)), "utf-8", "replace")
    except OSError:
        return message
    return f"{message}\n  hint: please report it, with the details in {printable(str(path))}"
