"""The table of notations, and the one way in to all of them."""

from collections.abc import Callable
from dataclasses import dataclass

from tuiseq.notation import rtttl
from tuiseq.notation.context import Context
from tuiseq.notation.decoding import decode
from tuiseq.notation.limits import MAX_BYTES
from tuiseq.score import Reading, Report, Score, Source, TooManyErrors


@dataclass(frozen=True)
class Notation:
    extensions: tuple[str, ...]
    read: Callable[[str, Report, Context], Score | None]


NOTATIONS = {"rtttl": Notation((".rtttl", ".rtx"), rtttl.read)}
EXTENSIONS = tuple(extension for notation in NOTATIONS.values() for extension in notation.extensions)


def read(data: bytes, name: str, context: Context, notation: str | None = None) -> Reading:
    """Read a score. Bad input gives diagnostics, never an exception."""
    if len(data) > MAX_BYTES:
        return Reading.refusal(name, f"the file is larger than {MAX_BYTES // 1_000_000} MB", "split it into parts")
    source = Source(name, decode(data))
    if "\0" in source.text:
        return Reading.refusal(name, "this is not a text file", "save a score as plain text, in UTF-8")
    notation = notation or "rtttl"
    report = Report()
    try:
        score = NOTATIONS[notation].read(source.text, report, context)
    except TooManyErrors:
        score = None
    return Reading(source, notation, None if report.failed else score, report.diagnostics)
