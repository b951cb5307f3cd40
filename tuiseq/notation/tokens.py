"""Gives the tokens of any stretch of a text, and holds the parts of that work which the notations share.

Tokens are made only for the stretch that is asked for, and never while a score is read for playing. They come from the
readers' own lexers and look-ups, but nothing is refused: a text with errors has tokens too.
"""

import re
from collections.abc import Iterator
from typing import Literal

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS, setting_spans
from tuiseq.catalog.values import literals_of
from tuiseq.notation.patches import parameters_in
from tuiseq.pattern.moving import WAVES
from tuiseq.pattern.reader import OPERATORS, QUOTES, RESTS, lexer
from tuiseq.score import Key, Span
from tuiseq.score.tokens import Kind, Scope, Token
from tuiseq.wording import folded

_LONGEST_WORD = 200  # characters
_WAVE = re.compile(rf"(?i)\s*({'|'.join(WAVES)})\s*(?=\()")
_PLAIN = re.compile(r"(?P<word>-?\.?\w[\w./#♯♭-]*)|\S")
_NAME = re.compile(r"\s*(\w(?:[\w -]*[\w-])?)")
_TONIC = re.compile(r"\s*(\S+)")
_new = tuple.__new__  # several times quicker than the constructor of a named tuple


def token(kind: Kind, start: int, end: int, scope: Scope) -> Token:
    return _new(Token, (kind, _new(Span, (start, end)), scope))


class Tokens:
    """The tokens of one text. Each notation has a subclass."""

    def __init__(self, text: str) -> None:
        self.text = text

    def between(self, start: int, end: int) -> list[Token]:
        """The tokens that lie in a stretch or touch it, in order."""
        first, last = max(start - _LONGEST_WORD, 0), min(end + _LONGEST_WORD, len(self.text))
        line_end = self.text.find("\n", end, last)
        excerpt = Excerpt(
            self.text, self.text.rfind("\n", first, start) + 1 or first, last if line_end < 0 else line_end
        )
        return [one for one in self.scan(excerpt) if start <= one.span[1] > one.span[0] <= end]

    def scan(self, excerpt: "Excerpt") -> Iterator[Token]:
        """At least the tokens of an excerpt, in order. Empty ones and those outside it are dropped afterwards."""
        raise NotImplementedError

    def key_in(self, scope: Scope) -> Key | None:
        """The key that the text gives to the words of a scope, if the notation can tell that without reading it."""
        return None


class Excerpt:
    """The part of a text that is asked for. Each method tokenizes one construct, which may reach far beyond it."""

    def __init__(self, text: str, first: int, last: int) -> None:
        self.text, self.first, self.last = text, first, last

    def matches(self, look: re.Pattern[str], start: int, end: int) -> Iterator[re.Match[str]]:
        """The matches that lie both in a stretch and in the excerpt."""
        return look.finditer(self.text, max(start, self.first), min(end, self.last))

    def moves(self, start: int, end: int) -> bool:
        """Whether a stretch starts with a pattern or a wave."""
        return self.text.startswith(tuple(QUOTES), start, end) or bool(_WAVE.match(self.text, start, end))

    def stripped(self, kind: Kind, start: int, end: int, scope: Scope) -> Token:
        """A whole stretch as one token, without the spaces around it."""
        written = self.text[start:end]
        return token(kind, end - len(written.lstrip()), start + len(written.rstrip()), scope)

    def words(self, start: int, end: int, scope: Scope) -> Iterator[Token]:
        """Plain values and the signs between them."""
        return (
            token("value" if one.lastgroup else "sign", *one.span(), scope) for one in self.matches(_PLAIN, start, end)
        )

    def quoted(self, start: int, end: int, scope: Scope) -> Iterator[Token]:
        """A pattern, from its opening quote to its closing one, if it has one yet."""
        scope = scope._replace(syntax="pattern", start=start, quote=self.text[start])
        inner_end = end - (end > start + 1 and self.text[end - 1] in QUOTES)
        yield token("quote", start, start + 1, scope)
        yield from self.pattern(start + 1, inner_end, scope)
        yield token("quote", inner_end, end, scope)

    def pattern(self, start: int, end: int, scope: Scope) -> Iterator[Token]:
        """The mini-notation. Its words are notes, unless the scope makes them values."""
        text = self.text
        literals = literals_of(scope.parameter, text[start:end]) if scope.parameter else ()
        in_rhythm = text.rfind("(", start, self.first) > text.rfind(")", start, self.first)
        for found in self.matches(lexer(literals), start, end):
            word, (first, last) = found[0], found.span()
            before = text[first - 1] if first > start else " "
            if found.lastgroup == "grid":
                yield token("sign", first, first + 1, scope)
                yield token("argument", first + 1, last - 1, scope)
                yield token("sign", last - 1, last, scope)
            elif not found.lastgroup:
                in_rhythm = word == "(" or (in_rhythm and word != ")")
                kind: Kind = "rest" if word in RESTS else "operator" if word in OPERATORS else "sign"
                yield token("joiner" if in_rhythm and word == "," else kind, first, last, scope)
            elif in_rhythm:
                yield token("argument", first, last, scope)
            elif before in OPERATORS and before != "|" and (before != "_" or word[0].isdigit()):
                yield token("factor", first, last, scope)
            elif scope.parameter or scope.syntax == "value":
                yield token("value", first, last, scope)
            else:
                colon = first + len(word.partition(":")[0])
                yield token("index" if before == ":" else "note", first, colon, scope)
                if colon < last:
                    yield from (token("joiner", colon, colon + 1, scope), token("index", colon + 1, last, scope))

    def value(self, start: int, end: int, scope: Scope) -> Iterator[Token]:
        """The value of the scope's parameter: a file, a pattern, a wave or a plain value."""
        start, end = self.stripped("value", start, end, scope).span
        scope = scope._replace(syntax="value", start=start)
        if start >= end:
            return
        if scope.parameter and scope.parameter.name == "file":
            first = start + (self.text[start] in QUOTES)
            last = max(end - (self.text[end - 1] in QUOTES), first)
            yield from (token("quote", start, first, scope), token("file", first, last, scope))
            yield token("quote", last, end, scope)
        elif self.text[start] in QUOTES:
            yield from self.quoted(start, end, scope)
        elif wave := _WAVE.match(self.text, start, end):
            yield token("wave", *wave.span(1), scope)
            inside, count = scope._replace(wave=wave[1].lower()), 0
            for one in _PLAIN.finditer(self.text, wave.end(), min(end, self.last)):
                count += bool(one.lastgroup)  # the first two are the parameter's, and the third counts bars
                yield token("sign" if not one.lastgroup else "value" if count < 3 else "number", *one.span(), inside)
                inside = scope if one[0] == ")" else inside
        else:
            yield from self.pattern(start, end, scope)

    def patch(self, kind: Literal["instrument", "effect"], start: int, end: int, scope: Scope) -> Iterator[Token]:
        """An instrument or an effect as on the command line: `name:parameter=value,parameter=value`."""
        text = self.text
        colon = start + len(text[start:end].partition(":")[0])
        name = _NAME.match(text, start, colon)
        if name:
            yield token(kind, *name.span(1), scope)
        yield from self.words(name.end() if name else start, min(colon + 1, end), scope)
        panel = scope.instrument if kind == "instrument" else folded(name[1]) if name else ""
        known = parameters_in(INSTRUMENTS if kind == "instrument" else ALL_EFFECTS, panel)
        scope, done = scope._replace(panel=panel, parameters=known), colon + 1
        for first, last in setting_spans(text[start:end], done - start):
            first, last = start + first, start + last
            yield from self.words(done, first, scope)
            equals = first + len(text[first:last].partition("=")[0])
            own = scope._replace(parameter=known.get(text[first:equals].strip().lower()))
            yield self.stripped("field", first, equals, own)
            if equals < last:
                yield token("joiner", equals, equals + 1, own)
                yield from self.value(equals + 1, last, own)
            done = last
        yield from self.words(done, end, scope)

    def key(self, start: int, end: int, scope: Scope) -> Iterator[Token]:
        """A tonic, and the scale after it."""
        if tonic := _TONIC.match(self.text, start, end):
            yield token("tonic", *tonic.span(1), scope)
            if scale := _NAME.match(self.text, tonic.end(), end):
                yield token("scale", *scale.span(1), scope)
            yield from self.words((scale or tonic).end(), end, scope)
