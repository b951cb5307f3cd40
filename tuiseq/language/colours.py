"""Syntax colours, which follow from the kinds of the readers' tokens."""

import re
from functools import lru_cache
from typing import TypeAlias

from tuiseq.notation.reading import NOTATIONS, tokens_of
from tuiseq.notation.tokens import Tokens
from tuiseq.score.tokens import Kind

TOML = "toml"
LONGEST_LINE = 4000  # the editor pane colours no more of one

_KINDS: dict[str, tuple[Kind, ...]] = {
    "comment": ("comment",),
    "name": ("header", "name"),
    "keyword": ("keyword", "wave", "operator"),
    "text": ("text", "quote", "instrument", "effect", "tonic", "scale", "file", "value", "section", "bus"),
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


Coloured: TypeAlias = tuple[int, int, str]  # the start and the end of a stretch, and one of the colours of `_KINDS`


class Colours:
    """The colours of one text. A text in no known notation has none."""

    def __init__(self, text: str, notation: str | None) -> None:
        self.text, self._notation = text, notation
        self.tokens: Tokens | None = tokens_of(text, notation) if notation and notation in NOTATIONS else None
        self.between = lru_cache(512)(self._between)  # the same lines are drawn again whenever a note lights up

    def _between(self, start: int, end: int) -> list[Coloured]:
        """The coloured stretches from one offset to another, in order. Neighbours of one colour are joined."""
        if self._notation == TOML:
            return [(*one.span(), one.lastgroup or "") for one in _TOML.finditer(self.text, start, end)]
        found: list[Coloured] = []
        done, before = -1, ""
        for kind, (first, last), scope in self.tokens.between(start, end) if self.tokens else ():
            if scope.quote == "'":
                colour = "text"
            elif kind == "value" and scope.syntax in ("value", "dj"):
                colour = "number" if _NUMBER.match(self.text, first) else "text" * (scope.syntax == "value")
            else:
                colour = before if kind == "joiner" else _EXCEPTIONS.get((scope.syntax, kind), _COLOURS.get(kind, ""))
            first, last = first if first > start else start, last if last < end else end
            if colour and first < last:
                found.append((found.pop()[0] if first == done and colour == before else first, last, colour))
                done = last
            before = colour
        return found
