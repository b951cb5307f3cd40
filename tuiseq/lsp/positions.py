"""Converts between a document's offsets and the protocol's positions, which count the units of an encoding."""

import re
from bisect import bisect_left

from lsprotocol import types

from tuiseq.language.document import Document
from tuiseq.score import Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def lines_of(text: str) -> list[str]:
    """Splits a text at the protocol's three line ends only. Python, and so pygls, would split at more."""
    return re.split(r"\r\n|\r|\n", text)


class Positions:
    def __init__(self, document: Document, encoding: str) -> None:
        self._document, (self._codec, self._unit) = document, _CODECS[encoding]

    def units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def offset(self, position: types.Position) -> int:
        line = "".join(self._document.lines[position.line : position.line + 1])
        column = bisect_left(range(len(line)), position.character, key=lambda end: self.units(line[:end]))
        return self._document.offset((position.line, column))

    def range(self, span: Span) -> types.Range:
        start, end = map(self._document.place, span)
        return types.Range(*(types.Position(n, self.units(self._document.lines[n][:at])) for n, at in (start, end)))
