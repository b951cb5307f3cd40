"""Says what each word of a solfège text is."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice
from typing import cast

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.levels import KEY
from tuiseq.catalog.musical import OWN_KEY, key_of
from tuiseq.catalog.values import read_value, standing
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.headers import SET_CONTROLS, changing_field
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.instruments import PIANO, Instrument, stand_in_for
from tuiseq.notation.solfege.layout import (
    CHANGE,
    FREE_TEXT,
    LEXEME,
    ONE_PATTERN,
    PATTERN,
    STARTS,
    Line,
    field_named,
    landmarks,
    line_of,
)
from tuiseq.notation.solfege.lines import Block, VoiceLines, bus_lines
from tuiseq.notation.solfege.names import Names, is_own_word
from tuiseq.notation.solfege.voice import uses_drums
from tuiseq.notation.solfege.words import Command, read_dynamic, read_mark, read_word
from tuiseq.notation.tokens import Excerpt, Tokens, token
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Key, Span
from tuiseq.score.tokens import Kind, Scope, Token
from tuiseq.theory import drums
from tuiseq.theory.key_names import read_key
from tuiseq.wording import HintedError

_LEXEME_OR_COMMA = re.compile(f"{LEXEME.pattern}|,")  # to the reader, a comma is a space
_PART_OF_SIGN = re.compile(r"(?P<digits>[0-9/.]+)|[^0-9/.\s]+")
_QUOTED = re.compile(f"{PATTERN}|[{QUOTES}].*")  # closed or not
_NUMBER = re.compile(r"[-+−]?\.?[0-9]")
_IN_SECTION = re.compile(rf"(?P<quote>[{QUOTES}])|(?P<sign>,)|(?P<section>[^,\s{QUOTES}]+(?:\s+[^,\s{QUOTES}]+)*)")
_SONG_WORD = rf"[^\s@!{QUOTES}]"
_LENGTH_SIGNS = "0123456789/."
_COUNTS: tuple[Kind, ...] = ("factor", "argument", "number")
_MAY_BE_NAMES: tuple[Kind, ...] = ("note", "index", "value", "tonic", "scale", *_COUNTS)
_MOST_PLACES_TRIED, _MOST_NAMES_FOLLOWED = 30, 8  # in search of a name's use
_MOST_MUSIC_SEEN = 4000  # characters of a voice, in search of its drums
_WORD = re.compile(r"[^\W\d_][\w#]*")


class SolfegeTokens(Tokens):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._landmarks = list(landmarks(text))
        self._lines = [found for found in self._landmarks if found["name"]]
        self._definitions = {found["defined"]: found for found in reversed(self._landmarks) if found["defined"]}
        self._scopes: dict[int, tuple[Scope, Scope]] = {}  # by a line's number: its own, and that of the music under it
        self._uses: dict[str, Scope | None] = {}

    @cached_property
    def portuguese(self) -> bool:
        return is_portuguese(self.text)

    def lines(self, field: str | None = None) -> Iterator[tuple[Line, Scope]]:
        """Each `Name: value` line, or each that is one header, with what it belongs to."""
        for number, found in enumerate(self._lines):
            if not field or (field_named(found["name"]) == field == self._scopes_of(number)[0].field):
                yield line_of(found), self._scopes_of(number)[0]

    def definitions(self) -> Iterator[Line]:
        """The definitions that the reader takes, from the top down."""
        in_order = sorted(self._definitions.values(), key=re.Match.start)
        return (line_of(found) for found in in_order if _can_be_a_name(found["defined"]))

    def definition_of(self, name: str) -> Line | None:
        return line_of(self._definitions[name]) if self._is_name(name) else None

    def written_out(self, line: Line) -> Line:
        """The line that has a line's value: the definition if that value is a name, or else the line itself."""
        for _ in range(_MOST_NAMES_FOLLOWED):
            line = self.definition_of(line.value) or line
        return line

    @cached_property
    def sections(self) -> list[tuple[str, Span]]:
        """Each name on a `Section:` line, with its span."""
        lines = (line_of(found) for found in self._lines if field_named(found["name"]) == "section")
        words = (found for line in lines for found in _IN_SECTION.finditer(self.text, *_value_of(line)))
        return [(" ".join(found[0].split()), Span(*found.span())) for found in words if found["section"]]

    def key_in(self, scope: Scope) -> Key:
        """The key of a scope's section, or else the file's. Of one that moves, it is the first."""
        lines = [(line, own.sections) for line, own in self.lines("key")]
        of_section = (line for line, sections in lines if {*sections} & {*scope.sections[:1]})
        for line in (*of_section, *(line for line, sections in lines if not sections)):
            if key := _first_key(self.written_out(line).value):
                return key
        return Key()

    def music_of_voice(self, at: int) -> list[Span]:
        """The music of the voice at an offset, then that of the names which it uses. Of a long one, only the start."""
        top, end = self._voice_around(bisect_right(self._lines, at, key=re.Match.start) - 1)
        return self._music_between(top, end)

    def scan(self, excerpt: Excerpt) -> Iterator[Token]:
        first = bisect_left(self._landmarks, excerpt.first, key=re.Match.end)
        last = bisect_right(self._landmarks, excerpt.last, key=re.Match.start)
        done = self._landmarks[first - 1].end() if first else 0
        number = bisect_right(self._lines, done, key=re.Match.end) - 1
        scope = self._scopes_of(number)[1]
        for found in self._landmarks[first:last]:
            yield from self._music(excerpt, done, found.start(), scope)
            if found["name"]:
                own, scope = self._scopes_of(number := number + 1)
                yield from self._line(excerpt, line_of(found), own)
            elif name := found["defined"]:
                if name not in self._uses:
                    self._uses[name] = self._scope_of_use(name, {name})
                yield token("name", *found.span("defined"), scope)
                yield excerpt.stripped("sign", found.end("defined"), found.start("definition"), scope)
                yield from self._defined(excerpt, line_of(found), self._uses[name])
            elif self.text[found.start()] == "%":
                yield token("comment", *found.span(), scope)
            else:
                yield from self._with_names(excerpt.quoted(*found.span(), scope))
            done = found.end()
        yield from self._music(excerpt, done, excerpt.last, scope)

    def _line(self, excerpt: Excerpt, line: Line, scope: Scope) -> Iterator[Token]:
        yield token("header", *line.name_span, scope)
        yield excerpt.stripped("joiner", line.name_span.end, line.text_start, scope)
        start, end = (line.text_start, line.end) if scope.field in FREE_TEXT else _value_of(line)
        scope = scope._replace(syntax="value", start=start)
        yield from self._value(excerpt, start, end, scope)
        yield excerpt.stripped("comment", end, line.end, scope)

    def _value(self, excerpt: Excerpt, start: int, end: int, scope: Scope) -> Iterable[Token]:
        """The value of a header or a parameter."""
        field = scope.field
        if field == "chords" or (field in SET_CONTROLS and excerpt.moves(start, end)):
            scope = scope._replace(parameter=SET_CONTROLS[field])
        if scope.parameter or not field:
            return self._with_names(excerpt.value(start, end, scope))
        if field in FREE_TEXT:
            return [excerpt.stripped("text", start, end, scope)]
        if field == "bus":
            return (
                one._replace(kind="bus") if one.kind == "value" else one for one in excerpt.words(start, end, scope)
            )
        if field in ("instrument", "effect"):
            return self._with_names(
                excerpt.patch("instrument" if field == "instrument" else "effect", start, end, scope)
            )
        if field == "song" and self._is_name(word := self.text[start:end]) and word not in dict(self.sections):
            return [token("name", start, end, scope)]
        if field in ("section", "song"):
            look = _IN_SECTION if field == "section" else _in_song(frozenset(name for name, _ in self.sections))
            return (token(cast(Kind, one.lastgroup), *one.span(), scope) for one in excerpt.matches(look, start, end))
        words = (excerpt.key if field == "key" else excerpt.words)(start, end, scope)
        return self._with_names(words) if field in SET_CONTROLS else words

    def _music(self, excerpt: Excerpt, start: int, end: int, scope: Scope) -> Iterator[Token]:
        for found in excerpt.matches(_LEXEME_OR_COMMA, start, end):
            first, last = found.span()
            if found.lastindex:
                kind, size = _meaning(found[0])
                if self._definitions and (name := self._name_in(found[0])):
                    kind, size = "name", len(name)
                yield token(kind, first, first + size, scope)
                if first + size < last:
                    yield token("length", first + size, last, scope)
            elif change := CHANGE.fullmatch(self.text, first, last):
                yield from self._change(excerpt, change, scope)
            elif found[0] in (">", ".", "(3"):
                yield token("operator", first, last, scope)
            else:
                for part in _PART_OF_SIGN.finditer(excerpt.text, first, last):
                    yield token("length" if part.lastgroup else "sign", *part.span(), scope)

    def _change(self, excerpt: Excerpt, found: re.Match[str], scope: Scope) -> Iterator[Token]:
        """A header among the notes, such as `[Meter: 3/4]`."""
        own, (start, end) = scope._replace(field=changing_field(found["name"]) or ""), found.span("text")
        yield token("sign", found.start(), found.start() + 1, scope)
        yield token("header" if own.field else "unknown", *found.span("name"), own)
        yield excerpt.stripped("joiner", found.end("name"), start, own)
        words = excerpt.key if own.field == "key" else excerpt.words
        yield from self._with_names(words(start, end, own._replace(syntax="value", start=start)))
        yield token("sign", *found.span("end"), scope)

    def _defined(self, excerpt: Excerpt, line: Line, use: Scope | None) -> Iterator[Token]:
        """A definition's text, as it would be in the place of a use. That of an unused name goes by its look."""
        start, end = line.text_start, line.end
        is_quoted = self.text.startswith(tuple(QUOTES), start, end)
        if use is None:
            is_value = not is_quoted and (excerpt.moves(start, end) or _NUMBER.match(line.text))
            use = Scope("value" if is_value else "solfege")
        scope = use._replace(start=start, quote="", wave="")
        if scope.parameter or scope.syntax == "value":
            field = scope.field * (scope.field not in ("instrument", "effect"))
            yield from self._value(excerpt, start, end, scope._replace(syntax="value", field=field))
        elif scope.syntax == "pattern" and not is_quoted:
            yield from self._with_names(excerpt.pattern(start, end, scope))
        else:
            scope = scope._replace(syntax="solfege")
            for found in _QUOTED.finditer(self.text, start, end):
                if found.end() >= excerpt.first:
                    yield from self._music(excerpt, start, found.start(), scope)
                    yield from self._with_names(excerpt.quoted(*found.span(), scope))
                if (start := found.end()) > excerpt.last:
                    return
            yield from self._music(excerpt, start, end, scope)

    def _scope_of_use(self, name: str, followed: set[str]) -> Scope | None:
        """The scope of a name's first use. `followed` gathers the names that are gone through, to end a circle."""
        places = re.finditer(rf"{name}(?<![\w#]{name})[0-9/.]*+(?![\w#])", self.text)
        for start, end in map(re.Match.span, islice(places, _MOST_PLACES_TRIED)):
            around = self._landmarks[max(bisect_right(self._landmarks, start, key=re.Match.start) - 1, 0)]
            is_inside, excerpt = around.start() <= start < around.end(), Excerpt(self.text, start, end)
            if is_inside and (outer := around["defined"]):
                if outer in followed or len(followed) == _MOST_NAMES_FOLLOWED:
                    continue
                followed.add(outer)
                found = self._defined(excerpt, line_of(around), self._scope_of_use(outer, followed))
            elif is_inside and self.text[around.start()] == "%":
                continue
            else:
                found = self.scan(excerpt)
            if use := next((one for one in found if one[:2] == ("name", (start, start + len(name)))), None):
                return use.scope
        return None

    def _with_names(self, tokens: Iterable[Token]) -> Iterable[Token]:
        """The tokens of a pattern or a value, with the kind "name" for each word that stands for a definition."""
        return map(self._as_name, tokens) if self._definitions else tokens

    def _as_name(self, one: Token) -> Token:
        kind, (start, end), scope = one
        if kind not in _MAY_BE_NAMES or not self._is_name(word := self.text[start:end]):
            return one
        is_of_no_setting = scope.field in ("instrument", "effect") and not scope.parameter
        if is_of_no_setting or (scope.parameter and is_own_word(scope.parameter, word)):
            return one
        if kind in _COUNTS:  # so that its definition is a plain number too, and no note or value of the parameter
            scope = scope._replace(syntax="value", field="", parameter=None)
        return token("name", start, end, scope)

    def _is_name(self, word: str) -> bool:
        return word in self._definitions and _can_be_a_name(word)

    def _name_in(self, word: str) -> str:
        """The name that a word among the notes is, or the longest name of a pattern that it adds a length to."""
        for end in range(min(len(word), 100), len(word.rstrip(_LENGTH_SIGNS)) - 1, -1):
            if (line := self.definition_of(word[:end])) and (end == len(word) or ONE_PATTERN.fullmatch(line.text)):
                return line.name
        return ""

    def _scopes_of(self, number: int) -> tuple[Scope, Scope]:
        """The scopes of a line and of the music under it. Number -1 stands for the top of the file."""
        if number not in self._scopes:
            top, end = self._voice_around(number)
            written = tuple((found["name"], found["text"]) for found in self._lines[max(top, 0) : end])
            is_kit = top < 0 and any(uses_drums(self.text, *music) for music in self._music_between(top, end))
            unnamed = None if top >= 0 else drums.INSTRUMENT if is_kit else PIANO.type
            self._scopes |= enumerate(_scopes_in_voice(written, unnamed), top)
        return self._scopes[number]

    def _voice_around(self, number: int) -> tuple[int, int]:
        """The numbers of the line that starts the voice or the bus of a line, and of the one that starts the next."""
        top = next((n for n in range(number, -1, -1) if self._starts_a_voice(n)), -1)
        return top, next((n for n in range(top + 1, len(self._lines)) if self._starts_a_voice(n)), len(self._lines))

    def _music_between(self, top: int, end: int) -> list[Span]:
        first = self._lines[top].end() if top >= 0 else 0
        last = min(self._lines[end].start() if end < len(self._lines) else len(self.text), first + _MOST_MUSIC_SEEN)
        inside = slice(*(bisect_left(self._landmarks, at, key=re.Match.start) for at in (first, last)))
        lines = [found for found in self._landmarks[inside] if found["name"] or found["defined"]]
        gaps = zip([first, *map(re.Match.end, lines)], [*map(re.Match.start, lines), last], strict=True)
        music, left, followed = [Span(*gap) for gap in gaps if gap[0] < gap[1]], _MOST_MUSIC_SEEN, set[str]()
        for stretch in music if self._definitions else ():  # it grows by the definitions that are reached
            for word in _WORD.findall(self.text, *stretch):
                if left and (name := self._name_in(word)) and name not in followed:
                    followed.add(name)
                    start, stop = self._definitions[name].span("definition")
                    music.append(Span(start, stop := min(stop, start + left)))
                    left -= stop - start
        return music

    def _starts_a_voice(self, number: int) -> bool:
        return field_named(self._lines[number]["name"]) in STARTS


@lru_cache(64)  # a keystroke changes the lines of one voice at most
def _scopes_in_voice(written: tuple[tuple[str, str], ...], unnamed: str | None) -> list[tuple[Scope, Scope]]:
    """Goes through the names and values of a voice's or a bus's lines as the reader does, but without the disk.

    The first of them starts it, unless it is the top of the file, which plays the instrument `unnamed`.
    """
    lines = [Line(name, text, 0, Span(0, 0), 0) for name, text in written]
    if unnamed:
        voice = VoiceLines(Instrument.built_in(unnamed).patch)
    else:
        first = lines.pop(0)
        voice = bus_lines(first) if first.field == "bus" else VoiceLines(stand_in_for(first).patch)
    instrument = "" if unnamed else voice.instrument.patch.type
    music = Scope("solfege", instrument=instrument, parameters=voice.parameters, bus=voice.bus)
    scopes = [(music._replace(field="instrument" if voice.bus is None else "bus"), music, voice.blocks[0])]
    for line in lines:
        own = music._replace(field=line.field or "")
        with suppress(Problem):
            if panel := voice.panel_for(line):
                own = music._replace(panel=panel.patch.type, parameter=panel.parameters[line.plain_name])
                voice.set(panel, line)
            elif line.field in ("effect", "section"):
                (voice.add_effect if line.field == "effect" else voice.start_section)(line)
        music = music._replace(parameters=voice.parameters) if line.field in ("effect", "section") else music
        scopes.append((own, music, voice.blocks[-1]))
    is_kit = {block: _plays_drums(voice, block) for block in voice.blocks}
    return [
        (
            own._replace(drums=is_kit[block], sections=block.names),
            music._replace(drums=is_kit[block], sections=block.names),
        )
        for own, music, block in scopes
    ]


def _plays_drums(voice: VoiceLines, block: Block) -> bool:
    patch = voice.instrument.patch
    for panel, name, value in block.values:
        patch = patch.with_value(name, value) if panel is voice.instrument else patch
    return plays_drums(patch)


def _value_of(line: Line) -> Span:
    """The span of a line's value without its comment."""
    return Span(line.text_start, line.text_start + line.text.find(line.value) + len(line.value))


@lru_cache(8)
def _in_song(sections: frozenset[str]) -> re.Pattern[str]:
    """Matches one token of a song, in a group that has the name of its kind. A section's name may hold spaces."""
    spaced = sorted((name for name in sections if " " in name), key=len, reverse=True)
    known = "".join(r"\s+".join(map(re.escape, name.split())) + f"(?!{_SONG_WORD})|" for name in spaced)
    signs = f"(?P<quote>[{QUOTES}])|(?P<operator>[@!])"
    return re.compile(f"{signs}|(?P<factor>(?<=[@!]){_SONG_WORD}+)|(?P<section>{known}{_SONG_WORD}+)")


@lru_cache(64)
def _first_key(written: str) -> Key | None:
    with suppress(HintedError):
        return read_key(written)
    with suppress(HintedError):
        first = standing({KEY.name: read_value(KEY, written)})[KEY.name]
        return None if first == OWN_KEY else key_of(first)
    return None


@lru_cache(4096)
def _can_be_a_name(word: str) -> bool:
    """Asks the reader about one name, since the `Names` of a whole file would cost too much after each keystroke."""
    return word in Names("", [Line(word, "~", 0, Span(0, 0), 0, defines=True)]).definitions


@lru_cache(1024)
def _meaning(word: str) -> tuple[Kind, int]:
    """The kind of a word, and the number of its characters that come before its length."""
    name = word.rstrip(_LENGTH_SIGNS)
    if read_dynamic(word) or read_mark(word) or not name:
        return "keyword", len(name and word)
    for tried in (name, word):  # the digits of `drum26` are no length
        with suppress(Problem):
            if isinstance(meaning := read_word(tried), Command):
                return "keyword", len(tried)
            return "rest" if meaning.degree is None and meaning.drum is None else "note", len(tried)
    return "unknown", len(word)
