"""The text of a score, and places in it."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Span(NamedTuple):
    """The characters `text[start:end]` of a source."""

    start: int
    end: int

    @property
    def uses(self) -> tuple["Span", ...]:
        """The places of the names through which this music was reached, such as variables in DJ."""
        return ()

    def through(self, uses: tuple["Span", ...]) -> "Span":
        if not uses:
            return self
        span = _Reached(*self)
        span.uses = uses + self.uses
        return span


class _Reached(Span):
    uses: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Source:
    name: str
    text: str

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of a character, both counted from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start : end if end >= 0 else None]
