"""Syntax colours, which follow from the kinds of the readers' tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tuiseq.notation.reading import NOTATIONS, tokens_of
from tuiseq.notation.tokens import Tokens
from tuiseq.score.tokens import Kind, Token

TOML = "toml"
LONGEST_LINE = 4000  # the editor pane colours no more of one

_KINDS: dict[str, tuple[Kind, ...]] = {
    "comment": ("comment",),
    "name": ("header", "name"),
    "keyword": ("keyword", "wave", "operator"),
    "text": ("text", "quote", "instrument", "effect", "tonic", "scale", "file", "value"),
    "number": ("number", "length", "factor", "argument"),
    "rest": ("rest", "field"),
    "note": ("note", "index"),
    "sign": ("sign",),
}
_COLOURS = {kind: colour for colour, kinds in _KINDS.items() for kind in kinds}
# Where a syntax has another colour for a kind.
_EXCEPTIONS = {("pattern", "value"): "note", ("rtttl", "field"): "keyword", ("rtttl", "value"): "keyword"}
_EXCEPTIONS |= {("dj", kind): "" for kind in ("instrument", "tonic", "file")}
_NUMBER = re.compile(r"[-+~]?\.?[0-9]")
# `tuiseq.toml` has no reader of ours, so its colours go by the look of a word.
_TOML = re.compile(
    r"""(?mx) (?P<text>"[^"\n]*"?|'[^'\n]*'?) | (?P<comment>\#.*) | (?P<name>^[ \t]*\[[^#\n]*\])
    | (?P<note>[\w-]+(?=[ \t]*=)) | (?P<number>-?\b[\d.]+|\btrue\b|\bfalse\b)"""
)


class Coloured(NamedTuple):
    start: int
    end: int
    colour: str  # one of those of `_KINDS`


class Colours:
    """The colours of one text. A text in no known notation has none."""

    def __init__(self, text: str, notation: str | None) -> None:
        self.text, self._notation = text, notation
        self.tokens: Tokens | None = tokens_of(text, notation) if notation and notation in NOTATIONS else None

    def between(self, start: int, end: int) -> list[Coloured]:
        """The coloured stretches from one offset to another, in order. Neighbours of one colour are joined."""
        found: list[Coloured] = []
        for first, last, colour in self._touching(start, end):
            first, last = first if first > start else start, last if last < end else end
            if found and found[-1][1] == first and found[-1][2] == colour:
                first = found.pop()[0]
            if colour and first < last:
                found.append(Coloured(first, last, colour))
        return found

    def _touching(self, start: int, end: int) -> Iterator[tuple[int, int, str]]:
        if self._notation == TOML:
            yield from ((*one.span(), one.lastgroup or "") for one in _TOML.finditer(self.text, start, end))
        colour = ""
        for token in self.tokens.between(start, end) if self.tokens else ():
            colour = colour if token.kind == "joiner" else self._colour_of(token)
            yield token.span[0], token.span[1], colour

    def _colour_of(self, token: Token) -> str:
        kind, span, scope = token
        if scope.quote == "'":
            return "text"
        if kind == "value" and scope.syntax in ("value", "dj"):
            return "number" if _NUMBER.match(self.text, span.start) else "text" * (scope.syntax == "value")
        return _EXCEPTIONS.get((scope.syntax, kind), _COLOURS.get(kind, ""))
