"""Tells the lines of the forms `Name: value` and `name = music` from the music between them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from tuiseq.catalog.routing import DRUM_PARAMETERS, named_control
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Span
from tuiseq.wording import folded

# The names of each header: the Portuguese one, the English one, and any others.
NAMES = {
    "title": ("Titulo", "Title"),
    "composer": ("Compositor", "Composer"),
    "meter": ("Tempo", "Meter", "Metre", "Time", "Time signature", "Compasso"),
    "unit": ("Nota", "Unit"),
    "bpm": ("Velocidade", "Speed", "BPM", "Andamento"),
    "key": ("Escala", "Key", "Key signature", "Tom", "Tonalidade", "Tonalidad", "Tonalita", "Tonalite"),
    "staves": ("Juntos", "Together"),
    "instrument": ("Instrumento", "Instrument"),
    "bus": ("Barramento", "Bus"),
    "effect": ("Efeito", "Effect"),
    "seed": ("Semente", "Seed"),
    "section": ("Seccao", "Section", "Secao", "Parte"),
    "song": ("Cancao", "Song"),
    "chords": ("Acordes", "Chords"),
    "lyrics": ("Letra", "Lyrics", "w"),
}
FIELDS = {name.lower(): field for field, names in NAMES.items() for name in names}
STARTS = ("instrument", "bus")  # the headers that end the voice or the bus above them
FREE_TEXT = ("title", "composer", "lyrics")  # the headers whose quotes and % are part of their value

# `do :|` ends a repeat, and is no header. A name may have two words, as `Key signature` and `send reverb` have.
_TWO_WORDS = r"[^\W_][\w-]*[ \t]+[^\W_][\w-]*"
_NAME = rf"[ \t]*(?P<name>cc[0-9]{{1,3}}|[^\W\d_][^\W\d]*|{_TWO_WORDS})[ \t]*:(?!\|)[ \t]*"
_OF_THE_MIXER = rf"send[ \t]+[\w-]+|[\w-]+[ \t]+(?:{'|'.join(DRUM_PARAMETERS)})"
HEADER = re.compile(rf"^{_NAME}(?P<text>.*)", re.MULTILINE)
# A quote that is left open ends at the next such line, so that it spoils no more. `bd:3` is none.
PATTERN = (
    rf"[{QUOTES}](?:[^{QUOTES}\n]++|\n(?![ \t]*(?:cc[0-9]+|[^\W\d]+|{_OF_THE_MIXER})[ \t]*:(?![0-9])"
    rf"|[ \t]*\w+[ \t]*=))*+[{QUOTES}]"
)
ONE_PATTERN = re.compile(PATTERN)
_FIRST_SIGN = re.compile(f"[:=%{QUOTES}]")  # of a line with a name, a comment or a pattern
_FREE_NAME = r"[ \t]*(?i:t[ií]tulo|title|compos(?:itor|er)|letra|lyrics|w)\b"
_LANDMARK = re.compile(
    rf"^(?P<free>(?={_FREE_NAME}))?{_NAME}(?P<text>(?(free)|(?:{PATTERN})?).*)"
    rf"|^[ \t]*(?P<defined>[^\W\d_][\w#]*)[ \t]*=[ \t]*(?P<definition>(?:{PATTERN}|[^%\n]|(?<=[0-9])%)*+)"
    rf"|%.*|{PATTERN}|[{QUOTES}].*",
    re.M,
)
_FACTOR, _NUMBERS = r"[0-9/]*\.{0,2}", r"[0-9]+(?:[,-][0-9]+)*"
# Such as `[Meter: 3/4]` among the notes.
CHANGE = re.compile(r"\[[ \t]*(?P<name>[^\W\d]+(?: [^\W\d]+)?)[ \t]*:(?!\|)[ \t]*(?P<text>[^\]\n%]*)(?P<end>\]?)")
_CHANGE = re.sub(r"\?P<\w+>", "?:", CHANGE.pattern)
_JUMP = r"(?:d\.?[cs]\.?|da[ \t]+capo|dal[ \t]+segno)(?:[ \t]+a[lo][ \t]+(?:fi(?:ne|m)|coda))?"
_SEVERAL_WORDS = rf"(?=[ADad][ .ACSacs\t])(?i:a[ \t]+tempo|{_JUMP})(?![^\s\]|:,%])"
_NOT_IN_A_WORD = rf"\s\[\]|:(){{}}%,{QUOTES}-"
LEXEME = re.compile(
    rf"(![^\s!|{QUOTES}]{{1,20}}!|{_SEVERAL_WORDS}|[^>.{_NOT_IN_A_WORD}][^{_NOT_IN_A_WORD}]*)"
    rf"|%.*|{PATTERN}{_FACTOR}|[{QUOTES}].*|{_CHANGE}|\[[0-9]+/[0-9]+\]|\{{/?"
    rf"|:\|+(?:\*[^\s|:]*)?(?::|\s*\[{_NUMBERS}|{_NUMBERS})?|\|+(?::|{_NUMBERS})?|\[{_NUMBERS}|\]{_FACTOR}|\([0-9]*|[^\s,]"
)
_BEFORE_REMARK = re.compile(rf"(?:{PATTERN}|[^%]|(?<=\S)%)*+")
_folded = lru_cache(512)(folded)


def field_named(name: str) -> str | None:
    """The header that a line's name stands for, if any."""
    return FIELDS.get(_folded(name))


class Line(NamedTuple):
    name: str
    text: str  # all that follows the colon
    start: int
    name_span: Span
    text_start: int
    defines: bool = False  # it has an equals sign in place of the colon

    @property
    def plain_name(self) -> str:
        return named.parameter.name if (named := named_control(self.name)) else _folded(self.name)

    @property
    def field(self) -> str | None:
        return None if self.defines else field_named(self.name)

    @property
    def end(self) -> int:
        return self.text_start + len(self.text)

    @property
    def value(self) -> str:
        return without_remark(self.text)

    @property
    def value_span(self) -> Span:
        return Span(self.text_start, self.end) if self.text.strip() else self.name_span


def landmarks(text: str) -> Iterator[re.Match[str]]:
    """Finds the lines of both forms, the comments and the patterns, and leaps over the plain notes between them."""
    done = 0
    while sign := _FIRST_SIGN.search(text, done):
        line_start = text.rfind("\n", done, sign.start()) + 1 or done
        found = _LANDMARK.match(text, line_start) or _LANDMARK.match(text, sign.start())
        done = (found or sign).end()
        if found:
            yield found


def line_of(found: re.Match[str]) -> Line:
    """The line that a landmark with a name or a definition stands for."""
    if found["defined"]:
        span, start = Span(*found.span("defined")), found.start("definition")
        return Line(found["defined"], found["definition"].rstrip(), found.start(), span, start, defines=True)
    return Line(found["name"], found["text"], found.start(), Span(*found.span("name")), found.start("text"))


def lines_in(text: str) -> list[Line]:
    return [line_of(found) for found in landmarks(text) if found["name"] or found["defined"]]


def without_remark(value: str) -> str:
    """A line's value without its comment. A `%` that touches the word before it, as in `50%`, starts none."""
    found = _BEFORE_REMARK.match(value)
    assert found
    return found[0].strip()
