"""Breaks a source into rows that fit the screen."""

from bisect import bisect_right
from typing import NamedTuple

from rich.cells import cell_len

from tuiseq.score import Source


class TextRow(NamedTuple):
    start: int
    end: int
    number: int  # the number of its line, or 0 if the row continues a line


class Wrapped:
    """A source wrapped to a width, after a comma or a space where possible. An RTTTL tune is one long line."""

    def __init__(self, source: Source, width: int) -> None:
        self.source, self.width = source, width
        self.rows: list[TextRow] = []
        text, ends = source.text, [start - 1 for start in source.line_starts[1:]] + [len(source.text)]
        for number, (start, end) in enumerate(zip(source.line_starts, ends, strict=True), 1):
            while (cut := _break(text, start, end, max(width, 2))) < end:
                self.rows.append(TextRow(start, cut, number))
                start, number = cut, 0
            self.rows.append(TextRow(start, end, number))
        self._starts = [row.start for row in self.rows]

    def row_of(self, offset: int) -> int:
        return bisect_right(self._starts, offset) - 1


def _break(text: str, start: int, end: int, width: int) -> int:
    limit = min(end, start + width)
    while not text[start:limit].isascii() and cell_len(text[start:limit]) > width:
        limit -= 1
    if limit == end:
        return end
    return max(text.rfind(",", start + width // 2, limit), text.rfind(" ", start + width // 2, limit)) + 1 or limit
