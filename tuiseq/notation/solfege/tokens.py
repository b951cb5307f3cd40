"""Says what each word of a solfège text is."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.instruments import PIANO, Instrument, stand_in_for
from tuiseq.notation.solfege.layout import FREE_TEXT, LEXEME, Line, field_named, landmarks, line_of
from tuiseq.notation.solfege.lines import VoiceLines
from tuiseq.notation.solfege.words import Command, read_word
from tuiseq.notation.tokens import Excerpt, Tokens, token
from tuiseq.score import DYNAMICS, Span
from tuiseq.score.tokens import Kind, Scope, Token

_LEXEME_OR_COMMA = re.compile(f"{LEXEME.pattern}|,")  # to the reader, a comma is a space
_PART_OF_SIGN = re.compile(r"(?P<digits>[0-9/.]+)|[^0-9/.\s]+")


class SolfegeTokens(Tokens):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._landmarks = list(landmarks(text))
        self._lines = [found for found in self._landmarks if found["name"]]
        self._scopes: dict[int, tuple[Scope, Scope]] = {}  # by a line's number: its own, and that of the music under it

    @cached_property
    def portuguese(self) -> bool:
        return is_portuguese(self.text)

    def lines(self) -> Iterator[tuple[Line, Scope]]:
        """Each `Name: value` line, with what it belongs to."""
        return ((line_of(found), self._scopes_of(number)[0]) for number, found in enumerate(self._lines))

    def scan(self, excerpt: Excerpt) -> Iterator[Token]:
        first = bisect_left(self._landmarks, excerpt.first, key=re.Match.end)
        last = bisect_right(self._landmarks, excerpt.last, key=re.Match.start)
        done = self._landmarks[first - 1].end() if first else 0
        number = bisect_right(self._lines, done, key=re.Match.end) - 1
        scope = self._scopes_of(number)[1]
        for found in self._landmarks[first:last]:
            yield from _music(excerpt, done, found.start(), scope)
            if found["name"]:
                own, scope = self._scopes_of(number := number + 1)
                yield from _line(excerpt, line_of(found), own)
            elif self.text[found.start()] == "%":
                yield token("comment", *found.span(), scope)
            else:
                yield from excerpt.quoted(*found.span(), scope)
            done = found.end()
        yield from _music(excerpt, done, excerpt.last, scope)

    def _scopes_of(self, number: int) -> tuple[Scope, Scope]:
        """The scopes of a line and of the music under it. Number -1 stands for the top of the file."""
        if number not in self._scopes:
            top = next((n for n in range(number, -1, -1) if self._starts_a_voice(n)), -1)
            end = next((n for n in range(top + 1, len(self._lines)) if self._starts_a_voice(n)), len(self._lines))
            written = tuple((found["name"], found["text"]) for found in self._lines[max(top, 0) : end])
            self._scopes |= enumerate(_scopes_in_voice(written, is_named=top >= 0), top)
        return self._scopes[number]

    def _starts_a_voice(self, number: int) -> bool:
        return field_named(self._lines[number]["name"]) == "instrument"


@lru_cache(64)  # a keystroke changes the lines of one voice at most
def _scopes_in_voice(written: tuple[tuple[str, str], ...], is_named: bool) -> list[tuple[Scope, Scope]]:
    """Goes through the names and values of one voice's lines as the reader does, but without the disk."""
    lines = [Line(name, text, 0, Span(0, 0), 0) for name, text in written]
    instrument = stand_in_for(lines.pop(0)) if is_named else Instrument.built_in(PIANO.type)
    voice = VoiceLines(instrument.patch)
    music = Scope("solfege", instrument=instrument.patch.type * is_named, parameters=voice.parameters)
    scopes = [(music._replace(field="instrument"), music)]
    for line in lines:
        own = music._replace(field=line.field or "")
        with suppress(Problem):
            if panel := voice.panel_for(line):
                own = music._replace(panel=panel.patch.type, parameter=panel.parameters[line.plain_name])
                voice.set(panel, line)
            elif line.field == "effect":
                voice.add_effect(line)
        music = music._replace(parameters=voice.parameters) if line.field == "effect" else music
        scopes.append((own, music))
    drums = plays_drums(voice.instrument.patch)
    return [(own._replace(drums=drums), music._replace(drums=drums)) for own, music in scopes]


def _line(excerpt: Excerpt, line: Line, scope: Scope) -> Iterator[Token]:
    yield token("header", *line.name_span, scope)
    yield excerpt.stripped("joiner", line.name_span.end, line.text_start, scope)
    start, scope = line.text_start, scope._replace(syntax="value", start=line.text_start)
    end = line.end if scope.field in FREE_TEXT else start + line.text.find(line.value) + len(line.value)
    if not scope.field:
        yield from excerpt.value(start, end, scope)
    elif scope.field in FREE_TEXT:
        yield excerpt.stripped("text", start, end, scope)
    elif scope.field in ("instrument", "effect"):
        yield from excerpt.patch("instrument" if scope.field == "instrument" else "effect", start, end, scope)
    else:
        yield from (excerpt.key if scope.field == "key" else excerpt.words)(start, end, scope)
    yield excerpt.stripped("comment", end, line.end, scope)


def _music(excerpt: Excerpt, start: int, end: int, scope: Scope) -> Iterator[Token]:
    for found in excerpt.matches(_LEXEME_OR_COMMA, start, end):
        first, last = found.span()
        if found.lastindex:
            kind, size = _meaning(found[0])
            yield token(kind, first, first + size, scope)
            if first + size < last:
                yield token("length", first + size, last, scope)
        elif found[0] in (">", "(3"):
            yield token("operator", first, last, scope)
        else:
            for part in _PART_OF_SIGN.finditer(excerpt.text, first, last):
                yield token("length" if part.lastgroup else "sign", *part.span(), scope)


@lru_cache(1024)
def _meaning(word: str) -> tuple[Kind, int]:
    """The kind of a word, and the number of its characters that come before its length."""
    name = word.rstrip("0123456789/.")
    if word in DYNAMICS or not name:
        return "keyword", len(name)
    for tried in (name, word):  # the digits of `drum26` are no length
        with suppress(Problem):
            if isinstance(meaning := read_word(tried), Command):
                return "keyword", len(tried)
            return "rest" if meaning.degree is None and meaning.drum is None else "note", len(tried)
    return "unknown", len(word)
