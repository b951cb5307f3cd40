"""The text of a score, and places in it."""

import re
import unicodedata
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

# Control characters, direction overrides, and the surrogates that stand for undecodable bytes in file names.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """One line of a user's text, of the same length, with nothing that a terminal would obey."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\t", " ").replace("\n", " "))


def folded(text: str) -> str:
    """Text without its accents and capitals, for comparing."""
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c)).casefold()


def as_people_sort(name: str) -> tuple[list[str | int], str]:
    """A key: capitals and accents do not count, `a2` comes before `a10`, and `a.dj` before `a-2.dj`."""
    pieces = re.split("([0-9]{1,99})", folded(name).replace(".", "\0"))
    return [int(piece) if odd % 2 else piece for odd, piece in enumerate(pieces)], name


class Span(NamedTuple):
    """The characters `text[start:end]` of a source."""

    start: int
    end: int

    @property
    def uses(self) -> tuple["Span", ...]:
        """The names by which the music came here, as through a variable in DJ."""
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
