"""Says what each word of a DJ text is. It follows the brackets and parses nothing, so a half-typed text will do."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch
from tuiseq.notation.dj import vocabulary
from tuiseq.notation.dj.forms import FORMS
from tuiseq.notation.dj.lexer import KEYWORDS, LEXEME
from tuiseq.notation.dj.vocabulary import NOTE_NAMES, RESTS
from tuiseq.notation.patches import VOICE_PARAMETERS, OwnParameters, is_instrument, parameters_in, salvaged_instrument
from tuiseq.notation.tokens import Excerpt, Tokens, token
from tuiseq.pattern.moving import WAVES
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Span
from tuiseq.score.tokens import Kind, Scope, Token
from tuiseq.theory.drums import DRUMS
from tuiseq.wording import HintedError, folded

# Only so many characters to either side of a place are looked at, so that a keystroke costs no more in a huge file.
_LEAST_SEEN, _MOST_SEEN = 8000, 10_000
_MOST_MUSIC_SEEN = 4000  # characters of a record, in search of its drums
# The parser joins the pieces of a sharp, a fraction and a negative number. To an editor each is one word.
_WORD = re.compile(
    rf"(?P<sharp>\b[a-g]\#[0-9]\b)|(?P<fraction>~?[0-9]+/[0-9]+(?![\w.]))|(?P<negative>~[0-9]+\.?[0-9]*)"
    rf"|{LEXEME.pattern}",
    re.VERBOSE,
)
_KINDS: dict[str | None, Kind] = {"comment": "comment", "open_comment": "comment", "sign": "sign", "sharp": "note"}
_KINDS |= {"number": "number", "fraction": "number", "negative": "number"}
_KNOWN_WORDS: dict[str, Kind] = dict.fromkeys([*NOTE_NAMES, *DRUMS], "note")
_KNOWN_WORDS.update(dict.fromkeys(RESTS, "rest"))
_KNOWN_WORDS.update(dict.fromkeys(KEYWORDS, "keyword"))
_OPENERS, _CLOSERS = ("(", "[", "{", "local"), (")", "]", "}", "end")
_STRUCTURE = {":", *_OPENERS, *_CLOSERS}
_VOICE_FIELDS = {name: one for name, one in VOICE_PARAMETERS.items() if name != "name"}  # that is the instrument's
_folded = lru_cache(256)(folded)


@dataclass
class _Bracket:
    """A bracket or a `local` that is still open."""

    scope: Scope
    patch: Patch | None = None  # if it is an `instrument` that has been named
    values: int = 0  # that a wave has been given


class _Outline:
    """The lexemes of a stretch of the text, each with the scope that the brackets and fields before it give it."""

    def __init__(self, text: str, first: int, last: int) -> None:
        self.text, self.first, self.last = text, first, last
        self.lexemes = list(_WORD.finditer(text, first, last))
        self.scopes: list[Scope] = []
        self.kinds: dict[int, Kind] = {}  # by a lexeme's number, where its place decides that and not its look
        self._open = [_Bracket(Scope("dj"))]
        self._scope = self._open[0].scope

    def words_before(self, sign: str) -> Iterator[re.Match[str]]:
        return (one for one, after in pairwise(self.lexemes) if after[0] == sign and one.lastgroup == "word")

    def follow(self, count: int) -> None:
        """Works out the scopes and kinds of the first lexemes. The one after them tells if the last is a field."""
        for number, lexeme in enumerate(self.lexemes[len(self.scopes) : count + 1], len(self.scopes)):
            scope = self._scope
            if scope.field or lexeme[0] in _STRUCTURE:
                scope = self._take(number, lexeme)
            self.scopes.append(scope)

    def _take(self, number: int, lexeme: re.Match[str]) -> Scope:
        """Follows a lexeme that may change the scope, and returns its own."""
        word, scope, top = lexeme[0], self._scope, self._open[-1]
        last = self.lexemes[number - 1] if number else None
        before = last if last and last.lastgroup == "word" else None
        # A send to a bus such as drum-bus is a field in quotes.
        if word == ":" and last and (before or (last.lastgroup == "text" and is_in_instrument(top.scope))):
            self.kinds |= {number - 1: "section" if names_sections(top.scope) else "field", number: "joiner"}
            panel, parameter = _named_by(name := last[0].strip("'"), top)
            self._scope = self.scopes[-1] = top.scope._replace(field=name, panel=panel, parameter=parameter)
        elif word in _OPENERS:
            is_record = word == "(" and before and before.end() == lexeme.start()
            label = _folded(before[0]) if before and is_record else ""
            self._scope = _inside(scope, label, lexeme.start())
            self._open.append(_Bracket(self._scope))
            if label:
                self.kinds[number - 1] = "wave" if self._scope.wave else "keyword"
        elif word in _CLOSERS:
            if len(self._open) > 1:
                self._open.pop()
            self._scope = self._open[-1].scope
        elif _KINDS.get(lexeme.lastgroup) in ("comment", "sign") or self.text.startswith("(", lexeme.end()):
            return scope
        else:
            return self._take_value(number, word)
        return self._scope

    def _take_value(self, number: int, word: str) -> Scope:
        scope, top = self._scope, self._open[-1]
        field, form = vocabulary.FIELDS.get(scope.field), vocabulary.FORMS.get(scope.record)
        if scope.parameter:
            top.values += bool(scope.wave)
            self.kinds[number] = "value" if top.values < 3 else "number"  # a wave's third number counts bars
            if top.patch and scope.panel and scope.field in ("bank", "channel"):  # these can make drums of it
                with suppress(HintedError):
                    top.patch = top.patch.with_value(scope.field, scope.parameter.parse(word))
                    top.scope = top.scope._replace(drums=plays_drums(top.patch))
        elif field == "instrument" or (field, form) == ("name", "instrument"):
            self.kinds[number] = "instrument"
            patch, known = _instrument(word.strip(f"'{QUOTES}"))
            scope = scope._replace(instrument=patch.type, drums=plays_drums(patch))
            if form == "instrument":
                top.patch, top.scope = patch, scope._replace(field="", panel=patch.type, parameters=known)
        elif (field, form) == ("name", "key"):
            self.kinds[number] = "tonic"
        self._scope = top.scope
        return scope


def names_sections(scope: Scope) -> bool:
    """Whether the fields of a scope's record are the names of sections."""
    return vocabulary.FORMS.get(scope.record) == "sections"


def is_in_instrument(scope: Scope) -> bool:
    """Whether the fields of a scope's record are an instrument's parameters and its voice's controls."""
    return vocabulary.FORMS.get(scope.record) == "instrument"


def _named_by(field: str, record: _Bracket) -> tuple[str, Parameter | None]:
    """The panel and the parameter that a field of a record sets."""
    scope = record.scope
    if not is_in_instrument(scope) or field in parameters_in(INSTRUMENTS, scope.panel):
        return scope.panel, scope.parameters.get(field)
    return "", OwnParameters(_VOICE_FIELDS.values(), scope.panel).find(field)


def _inside(outer: Scope, label: str, start: int) -> Scope:
    """The scope within a bracket. `label` is that of its record, if it has one."""
    if outer.parameter and label in WAVES:
        return outer._replace(bracket=start, wave=label)
    panel, known = _panel_of(label)
    return Scope("dj", 0, start, "", outer.instrument, outer.drums, known, label, panel=panel)


@lru_cache(256)
def _panel_of(label: str) -> tuple[str, Mapping[str, Parameter]]:
    """The effect that a record's label names, and the parameters that its fields can set."""
    form, effect = vocabulary.FORMS.get(label), label.replace("_", "-")
    if form == "instrument":
        return "", _VOICE_FIELDS
    # A form's own field wins: as a form, `transpose` has a wider range than the note effect.
    taken = FORMS[form].fields if form else ()
    known = {name: one for name, one in parameters_in(ALL_EFFECTS, effect).items() if name not in taken}
    return effect * bool(known), known


@lru_cache(256)
def _instrument(written: str) -> tuple[Patch, Mapping[str, Parameter]]:
    """The instrument that a `name` field asks for, and the parameters that the fields beside it can set."""
    name, _, settings = written.partition(":")
    patch = salvaged_instrument(name, settings) if is_instrument(name) else Patch(name)
    own = parameters_in(INSTRUMENTS, patch.type)
    return patch, {**own, **{name: one for name, one in _VOICE_FIELDS.items() if name not in own}}


class DjTokens(Tokens):
    _outline: _Outline | None = None

    def names_near(self, at: int) -> dict[str, Span]:
        """The variables that are defined in the text around a place, each with the span of its definition."""
        names: dict[str, Span] = {}
        for name in self._outline_of(at, at).words_before("="):
            names.setdefault(name[0], Span(*name.span()))
        return names

    def sections_near(self, at: int) -> list[tuple[str, Span]]:
        """Each name of a section in the text around a place, with its span."""
        outline = self._outline_of(at, at)
        outline.follow(len(outline.lexemes))
        found = (outline.lexemes[number] for number, kind in outline.kinds.items() if kind == "section")
        return [(one[0], Span(*one.span())) for one in found]

    def music_of_record(self, scope: Scope) -> Iterator[Token]:
        """The tokens in a scope's record, then those of the variables that it uses. Of a long one, only the start."""
        names, starts, left = self.names_near(scope.bracket), [scope.bracket], _MOST_MUSIC_SEEN
        tops = sorted(span.start for span in names.values())
        for start in starts:  # it grows by the definitions that are reached
            end = next((top for top in tops if top > start != scope.bracket), len(self.text))
            tokens = self.between(start + 1, min(end - 1, start + left))
            for one in tokens:
                word = self.text[slice(*one.span)]
                if one.scope.bracket < tokens[0].scope.bracket or (word == "in" and start != scope.bracket):
                    break
                if one.kind == "name" and word in names:
                    starts.append(names.pop(word).start)
                if (left := left - len(word) - 1) <= 0:
                    return
                yield one

    def is_english_near(self, at: int) -> bool:
        return not vocabulary.uses_french({label[0] for label in self._outline_of(at, at).words_before("(")})

    def scan(self, excerpt: Excerpt) -> Iterator[Token]:
        outline = self._outline_of(excerpt.first, excerpt.last)
        first = bisect_left(outline.lexemes, excerpt.first, key=re.Match.end)
        outline.follow(last := bisect_right(outline.lexemes, excerpt.last, key=re.Match.start))
        for number in range(first, last):
            lexeme, scope, kind = outline.lexemes[number], outline.scopes[number], outline.kinds.get(number)
            if not kind and scope.record == "wave" and _KINDS.get(lexeme.lastgroup) not in ("comment", "sign"):
                kind = "file"
            if lexeme.lastgroup in ("text", "open_text") and kind != "field":
                yield from _quoted(excerpt, lexeme, kind, scope)
            else:
                kind = kind or _KINDS.get(lexeme.lastgroup) or _KNOWN_WORDS.get(lexeme[0])
                yield token(kind or ("name" if lexeme[0][0].isupper() else "unknown"), *lexeme.span(), scope)

    def _outline_of(self, first: int, last: int) -> _Outline:
        text, known = self.text, self._outline
        if not known or known.first > max(first - _LEAST_SEEN, 0) or known.last < min(last + _LEAST_SEEN, len(text)):
            top = max(first - _MOST_SEEN, 0)
            top = text.rfind("\n", max(top - _LEAST_SEEN, 0), top) + 1 or top
            known = self._outline = _Outline(text, top, last + _MOST_SEEN)
        return known


def _quoted(excerpt: Excerpt, lexeme: re.Match[str], kind: Kind | None, scope: Scope) -> Iterator[Token]:
    """What stands in quotes is a pattern, unless its place in a record makes it something else."""
    start, end, quote = *lexeme.span(), lexeme[0][0]
    first, last = start + 1, end - (lexeme.lastgroup == "text")
    if lexeme.lastgroup == "open_text" and (kind == "file" or scope.field):
        end = last = start + len(lexeme[0].partition(")")[0])  # that bracket most likely closes the record
    is_file = kind == "file" or (scope.parameter is not None and scope.parameter.name == "file")
    scope = scope._replace(syntax="value" if kind else "pattern", start=start, quote=quote)
    yield token("quote", start, first, scope)
    if is_file:
        yield token("file", first, last, scope)
    elif kind == "instrument":
        yield from excerpt.patch("instrument", first, last, scope)
    elif kind == "tonic":
        yield from excerpt.key(first, last, scope)
    elif kind == "value" and quote not in QUOTES:
        yield from excerpt.value(first, last, scope)
    else:
        yield from excerpt.pattern(first, last, scope._replace(syntax="pattern"))
    yield token("quote", last, end, scope)
