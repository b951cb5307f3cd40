"""What to tell the user when the system refuses a file."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from tuiseq.score import InputError


def reason(error: OSError) -> str:
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]


def failure(path: Path | str, problem: str) -> InputError:
    return InputError.of(problem, place=path)


def cannot_read(error: OSError) -> str:
    return f"cannot read it: {reason(error)}"


@contextmanager
def explaining_errors(path: Path | str, problem: str) -> Iterator[None]:
    """Turns an `OSError` into a message for the user, such as `a.wav: error: cannot write it: permission denied`."""
    try:
        yield
    except OSError as error:
        raise failure(path, f"{problem}: {reason(error)}") from error


def explaining_read_errors(path: Path) -> AbstractContextManager[None]:
    return explaining_errors(path, "cannot read it")
