"""What to tell the user when the system refuses a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tuiseq.score import InputError
from tuiseq.wording import printable


def reason(error: OSError) -> str:
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]


def failure(path: Path | str, problem: str) -> InputError:
    return InputError(printable(f"{path}: error: {problem}"))


def cannot_read(error: OSError) -> str:
    return f"cannot read it: {reason(error)}"


@contextmanager
def explaining_read_errors(path: Path) -> Iterator[None]:
    """Turns a failure to read this file into a message for the user."""
    try:
        yield
    except OSError as error:
        raise failure(path, cannot_read(error)) from error
