"""Says what each word of a ring tone is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

from tuiseq.notation.problem import Problem
from tuiseq.notation.rtttl.tunes import COMMENT, colons_in
from tuiseq.notation.rtttl.words import NOTE, Defaults, apply_default
from tuiseq.notation.tokens import Excerpt, Tokens, token
from tuiseq.score import Report, Span
from tuiseq.score.tokens import Kind, Scope, Token

_ITEM = re.compile(r"(?P<name>[^\W\d]+) *(?P<equals>=) *(?P<value>[\w.]*)|(?P<word>[\w#.♯♭]+)|[,:]")
_LINE_WITH_COLON = re.compile(r"^[^:\n]*:", re.MULTILINE)
_LOOKED_BACK = 10_000  # characters, for the defaults
_SCOPE = Scope("rtttl")


class RtttlTokens(Tokens):
    def octave_at(self, at: int) -> int:
        """The octave of a note at this place that names none."""
        first, defaults = max(at - _LOOKED_BACK, 0), Defaults()
        first = self.text.rfind(":", first, max(self.text.rfind(":", first, at), first)) + 1 or first
        last = self.text.find(",", self.text.rfind("=", first, at) + 1 or first, at)  # most of the rest is notes
        for item in (one for one in _ITEM.finditer(self.text, first, at if last < 0 else last) if one["equals"]):
            with suppress(Problem):
                defaults = apply_default(defaults, item[0], Span(*item.span()), Report())
        return defaults.octave

    def scan(self, excerpt: Excerpt) -> Iterator[Token]:
        text, start = self.text, self.text.rfind("\n", 0, excerpt.first) + 1
        while start <= excerpt.last:
            end = line_end if (line_end := text.find("\n", start)) >= 0 else len(text)
            yield from self._line(excerpt, start, end)
            start = end + 1

    @cached_property
    def _first_colon(self) -> int:
        lines = (line for line in _LINE_WITH_COLON.finditer(self.text) if not COMMENT.match(line[0]))
        return next((line.end() - 1 for line in lines), len(self.text))

    def _line(self, excerpt: Excerpt, start: int, end: int) -> Iterator[Token]:
        if COMMENT.match(self.text, start, end):
            yield excerpt.stripped("comment", start, end, _SCOPE)
            return
        name_end, defaults_end = colons_in(self.text, Span(start, end))
        if name_end < 0:  # the first tune is still being typed, or this line goes on from the one above
            is_first = end >= self._first_colon >= start or self._first_colon == len(self.text)
            is_named = defaults_end >= 0 and "=" not in self.text[start:defaults_end]
            name_end = defaults_end if is_named else end if is_first and defaults_end < 0 else start
            defaults_end = end if is_first and is_named else start
        yield excerpt.stripped("name", start, name_end, _SCOPE)
        for item in excerpt.matches(_ITEM, name_end, end):
            first = item.start()
            for kind, start, end, scope in _pieces(item[0], first < defaults_end):
                yield token(kind, first + start, first + end, scope)


@lru_cache(1024)
def _pieces(written: str, is_default: bool) -> list[tuple[Kind, int, int, Scope]]:
    """The tokens of one item, with offsets from its start. `is_default` if it stands between the colons."""
    item, end = _ITEM.fullmatch(written), len(written)
    if item and item["equals"]:
        scope = _SCOPE._replace(field=item["name"].lower())
        groups: dict[str, Kind] = {"name": "field", "equals": "joiner", "value": "value"}
        return [(kind, *item.span(group), scope) for group, kind in groups.items()]
    if written in ",:":
        return [("sign", 0, end, _SCOPE)]
    if is_default and written.isalpha():
        return [("field", 0, end, _SCOPE._replace(field=written.lower()))]
    note, letter = NOTE.fullmatch(written.lower()), end - len(written.lstrip("0123456789"))
    sound: tuple[Kind, int, int, Scope]
    sound = "unknown" if not note else "rest" if note[2] == "p" else "note", letter, end, _SCOPE
    return [("length", 0, letter, _SCOPE), sound] if letter else [sound]
