"""Writes users' files so that none is ever half written."""

import itertools
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tuiseq.disk.errors import explaining_errors, failure
from tuiseq.disk.reading import require_regular
from tuiseq.score import InputError
from tuiseq.wording import quote

_DEVICES = {"con", "prn", "aux", "nul"} | {f"{port}{n}" for port in ("com", "lpt") for n in range(10)}  # on Windows


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary file to write, which takes the place of `path` only if all goes well.

    A link is replaced, and never followed: in a stranger's set, it could lead to any of the user's files.
    """
    temporary = path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.part")
    try:
        with explaining_errors(path, "cannot write it"):
            if is_there := not path.is_symlink() and path.exists():
                require_regular(path)
                if not os.access(path, os.W_OK):
                    raise PermissionError("it is read-only")
            temporary.touch(exist_ok=False)
            yield temporary
            with temporary.open("r+b") as written:
                os.fsync(written.fileno())
            with suppress(OSError):
                if is_there:
                    shutil.copymode(path, temporary)
            _rename(temporary, path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _rename(source: Path, target: Path) -> None:
    # Windows refuses while anyone has the target open, as a watcher or a virus scanner does for a moment.
    for _ in range(20 * (sys.platform == "win32")):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(0.05)
    source.replace(target)


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def behind_link(path: Path) -> Path:
    """The file that a link leads to. A link that leads nowhere, or any other file, is returned as it is."""
    return Path(os.path.realpath(path)) if os.path.islink(path) and os.path.exists(path) else path  # noqa: PTH110, PTH114


def is_inside(path: Path, folder: Path) -> bool:
    """Whether a file lies in or under a folder, once links to folders are followed. The file itself may be a link."""
    return Path(os.path.realpath(path.parent)).is_relative_to(os.path.realpath(folder))


def _names_like(path: Path) -> Iterator[Path]:
    first, dot, rest = path.name.partition(".")
    yield path
    yield from (path.with_name(f"{first}-{number}{dot}{rest}") for number in itertools.count(2))


def free_beside(path: Path) -> Path:
    """This path if it is free, or else the first free one with a number: `a-2.wav`."""
    return next(candidate for candidate in _names_like(path) if not os.path.lexists(candidate))


def create_beside(path: Path, content: bytes = b"") -> Path:
    """Creates a file at this path or, if that is taken, at the first free one with a number. Returns its path."""
    with explaining_errors(path, "cannot write it"):
        for candidate in _names_like(path):
            with suppress(FileExistsError):
                candidate.touch(exist_ok=False)
                break
    try:
        write_whole(candidate, content)
    except InputError:
        candidate.unlink()
        raise
    return candidate


def make_folder(path: Path) -> None:
    with explaining_errors(path, "cannot make this folder"):
        path.mkdir(parents=True, exist_ok=True)


def refuse_to_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    for source in inputs:
        with suppress(OSError):
            if output.samefile(source):
                raise failure(output, "this is one of the inputs; give the output another name")


def safe_name(text: str) -> str:
    """A file name made from any text. It cannot leave its folder, hide, or name a Windows device."""
    kept = "".join(c if c.isalnum() or c in " _+#" else "-" for c in text)
    name = "-".join(filter(None, kept.split("-"))).strip(" -")[:60].strip() or "untitled"
    return f"{name}_" if name.lower() in _DEVICES else name


def check_file_name(text: str, ending: str = "") -> str:
    """Returns a typed file name with its ending, or raises. It must be valid on every system, since sets are shared."""
    if not text or text.startswith("."):
        raise ValueError("a name cannot be empty, or start with a dot")
    if wrong := next((sign for sign in text if sign in '/\\:*?"<>|' or not sign.isprintable()), None):
        raise ValueError(f"a file's name cannot hold {quote(wrong)}")
    if len((text + ending).encode()) > 200 or text.partition(".")[0].lower() in _DEVICES:
        raise ValueError("not every system allows this name: it is too long, or that of a device")
    return text + ending
