"""The Flipper Music Format: RTTTL's notes, under a line for each default."""

import re

from tuiseq.notation.rtttl.tunes import Tune
from tuiseq.score import Report, Span

FILE_TYPE = re.compile(r"^[ \t]*Filetype: *Flipper Music Format", re.IGNORECASE | re.MULTILINE)
_LINE = re.compile(r"^[ \t]*(bpm|duration|octave)[ \t]*:[ \t]*(.*)|.+", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*#\s.*", re.MULTILINE)


def find_flipper_tune(text: str, report: Report) -> tuple[str, list[Tune]]:
    """The text with its defaults as RTTTL writes them, each in the place of its line, and the one tune."""
    notes = re.search(r"^[ \t]*Notes[ \t]*:", text, re.IGNORECASE | re.MULTILINE)
    if not notes:
        report.error(Span(0, 0), "this Flipper file has no line of notes", "it looks like  Notes: C, 8E, P, 2G#4.")
        return text, []
    head = _LINE.sub(
        lambda line: (f"{line[1][0]}={line[2]}," if line[1] else "").ljust(len(line[0])), text[: notes.start()]
    )
    text = head + _COMMENT.sub(lambda comment: " " * len(comment[0]), text[notes.start() :])
    return text, [Tune("", Span(0, notes.start()), Span(notes.end(), len(text)), dots_multiply=True)]
