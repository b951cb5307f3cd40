"""Translates between a file's name on the disk, and that name as a score or `tuiseq.toml` writes it.

They differ because text is read with composed accents and plain spaces, and a name may have neither.
"""

import os
import string
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote

from tuiseq.disk.reading import names_in
from tuiseq.notation.decoding import decode


def written_name(folder: Path, relative: PurePath) -> str:
    """The name that a score uses for a file in a folder. It is percent-encoded if it would match another file."""
    name = relative.as_posix()
    if (read := _as_read(name)) != name and os.path.lexists(other := file_named(folder, read)):
        with suppress(OSError):
            if os.path.samestat(other.lstat(), (folder / name).lstat()):
                return read
        return _percent_encoded(name)
    return read


def file_named(folder: Path, name: str) -> Path:
    """The path in a folder that a written name refers to. The file need not exist."""
    if os.path.lexists(folder / name):
        return folder / name
    for part in PurePath(name).parts:
        entries = () if os.path.lexists(folder / part) else names_in(folder)
        unusual = (entry for entry in entries if not entry.isascii())
        folder /= next((entry for entry in unusual if part in (_as_read(entry), _percent_encoded(entry))), part)
    return folder


def _as_read(name: str) -> str:
    return name if name.isascii() and name.isprintable() else decode(os.fsencode(name))


def _percent_encoded(name: str) -> str:
    return quote(os.fsencode(name), safe=string.punctuation + " ")
