"""The text of a score, and places in it."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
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


class Spliced(NamedTuple):
    """A text that is put together from pieces of a source, as a pattern is from the names in it."""

    text: str
    span: Span  # of the text as it was written, with the names through which that was reached
    pieces: tuple[tuple[int, Span], ...] = ()  # where each starts in `text`, and its place. Empty if there is only one
    seeds: tuple[tuple[int, int], ...] = ()  # for each bracket that stands for a name, its place in `text` and a seed

    @classmethod
    def at(cls, text: str, offset: int) -> "Spliced":
        return cls(text, Span(offset, offset + len(text)))

    def locate(self, place: tuple[int, int]) -> Span:
        """Where a part of the text is written. One that reaches over several pieces is cut to its first."""
        first, span = (
            self.pieces[bisect_right(self.pieces, place[0], key=itemgetter(0)) - 1] if self.pieces else (0, self.span)
        )
        start, end = (min(span.start + offset - first, span.end) for offset in place)
        return Span(start, end).through(span.uses)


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
