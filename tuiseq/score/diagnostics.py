"""Errors and warnings, and how they are shown."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from tuiseq.score.model import Score
from tuiseq.score.source import Source, Span
from tuiseq.wording import printable

MAX_OF_EACH_SEVERITY = 100
MAX_DESCRIBED = 20
EXCERPT_WIDTH = 100

Severity = Literal["error", "warning"]


class InputError(Exception):
    """A problem in what the user gave. The message is complete, and safe to print."""

    place = reason = ""  # the parts of a message that `of` has made. The reason is the problem with its hint

    @classmethod
    def of(cls, problem: str, hint: str = "", place: object = "") -> "InputError":
        where, reason = printable(str(place)), printable(f"{problem}; {hint}" if hint else problem)
        error = cls(f"{where}: error: {reason}" if where else f"error: {reason}")
        error.place, error.reason = where, reason
        return error

    @property
    def unlabelled(self) -> str:
        """The message without the word "error", to quote in another."""
        return f"{self.place}: {self.reason}" if self.place else self.reason or str(self)


class TooMuchMusic(InputError):
    """Raised where the bars that were asked for are past a limit."""

    def __init__(self, how_much: str) -> None:
        self.diagnostic = Diagnostic("error", Span(0, 0), f"this would be more than {how_much}", "ask for fewer --bars")
        super().__init__(f"error: {self.diagnostic.with_hint}")


class TooManyErrors(Exception):
    """Stops a reader whose text is not worth reading further."""


@dataclass(frozen=True)
class Diagnostic:
    severity: Severity
    span: Span
    message: str
    hint: str = ""

    @property
    def with_hint(self) -> str:
        return f"{self.message}; {self.hint}" if self.hint else self.message

    def headline(self, source: Source) -> str:
        line, column = source.locate(self.span.start)
        return printable(f"{source.name}:{line}:{column}: {self.severity}: {self.message}")

    def describe(self, source: Source) -> str:
        """The headline, the line of text with carets under the place, and the hint."""
        rows = [self.headline(source), *self._excerpt(source)]
        if self.hint:
            rows.append(f"  hint: {printable(self.hint)}")
        return "\n".join(rows)

    def _excerpt(self, source: Source) -> list[str]:
        number, column = source.locate(self.span.start)
        line = source.line(number)
        if not line.strip():
            return []
        first = max(0, min(column - EXCERPT_WIDTH // 2, len(line) - EXCERPT_WIDTH))
        last = first + EXCERPT_WIDTH
        before = ("…" if first else "") + line[first : column - 1]
        rest = line[column - 1 : last]
        carets = "^" * max(1, _cells(rest[: self.span.end - self.span.start]))
        return [
            f"  {number} | {printable(before + rest)}{'…' if last < len(line) else ''}",
            f"  {' ' * len(str(number))} | {' ' * _cells(before)}{carets}",
        ]


def _cells(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") - bool(unicodedata.combining(c)) for c in text)


class Report:
    """Collects the diagnostics of one file. A place that is reached many times is reported once."""

    def __init__(self) -> None:
        self._errors: dict[Diagnostic, None] = {}
        self._warnings: dict[Diagnostic, None] = {}

    @property
    def failed(self) -> bool:
        return bool(self._errors)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted([*self._errors, *self._warnings], key=lambda found: found.span.start))

    def error(self, span: Span, message: str, hint: str = "") -> None:
        self._errors[Diagnostic("error", span, message, hint)] = None
        if len(self._errors) >= MAX_OF_EACH_SEVERITY:
            raise TooManyErrors

    def adopt(self, other: "Report") -> None:
        self._errors |= other._errors
        self._warnings |= other._warnings

    def warn(self, span: Span, message: str, hint: str = "") -> None:
        if len(self._warnings) < MAX_OF_EACH_SEVERITY:
            self._warnings[Diagnostic("warning", span, message, hint)] = None


@dataclass(frozen=True)
class Reading:
    """What came of reading one file. There is a score unless there is an error."""

    source: Source
    notation: str | None
    score: Score | None
    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def refusal(cls, name: str, message: str, hint: str = "") -> "Reading":
        """The reading of a file that is refused whole, and has no text to point into."""
        return cls(Source(name, ""), None, None, (Diagnostic("error", Span(0, 0), message, hint),))

    @property
    def errors(self) -> list[Diagnostic]:
        return [found for found in self.diagnostics if found.severity == "error"]

    def written_out(self, write_out: Callable[[Score], Score]) -> "Reading":
        """The reading with its score's notes worked out, or with an error if those are too many."""
        try:
            return replace(self, score=self.score and write_out(self.score))
        except TooMuchMusic as error:
            return replace(self, score=None, diagnostics=(error.diagnostic,))

    def describe(self) -> str:
        shown = sorted(self.diagnostics, key=lambda found: found.severity != "error")[:MAX_DESCRIBED]
        rows = [found.describe(self.source) for found in sorted(shown, key=lambda found: found.span.start)]
        if hidden := len(self.diagnostics) - len(shown):
            rows.append(f"{printable(self.source.name)}: and {hidden} more")
        return "\n".join(rows)
