"""The names that a file defines, as in `riff = "0 0 7 0"`. A name means what its text would mean in its place."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeVar

from tuiseq.catalog.catalog import setting_spans
from tuiseq.catalog.parameters import Label, Parameter, Value
from tuiseq.catalog.values import read_value
from tuiseq.notation import limits
from tuiseq.notation.pattern_words import hint_at_name, is_pattern_word
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.solfege.layout import LEXEME, ONE_PATTERN, Line
from tuiseq.notation.solfege.words import read_word
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import WAVES, Moving
from tuiseq.pattern.reader import QUOTES, lexer
from tuiseq.score import DYNAMICS, Report, Span, TooManyErrors
from tuiseq.score.source import Spliced
from tuiseq.wording import HintedError, quote

T = TypeVar("T")

MOST_SPLICED = 1_000_000  # characters that all the uses of names in a file may stand for
_WITH_LENGTH = re.compile(r"(.*?)([0-9/]*\.{0,2})")


class _Size(NamedTuple):
    """What one use of a name stands for."""

    characters: int
    uses: int
    depth: int


class Use(NamedTuple):
    """A name among the notes."""

    definition: Line | None  # None if that is broken, and has been reported
    length: str  # that follows the name of a pattern, as in `riff4`


class Names:
    def __init__(self, text: str = "", lines: Sequence[Line] = (), report: Report | None = None, seed: int = 0) -> None:
        self._text, self._report, self.seed = text, report or Report(), seed
        self.definitions: dict[str, Line] = {}
        self.used: set[str] = set()
        self._sizes: dict[str, _Size] = {}  # a name that is broken has none
        self._left = MOST_SPLICED
        for line in lines:
            self._define(line)
        self._inside = {name: self._names_in(line.value_span) for name, line in self.definitions.items()}
        # The name of each pattern that stands in a definition, by where it starts. Its chance is seeded by that.
        self._patterns = {
            found.start() + 1: name + f" {number}" * bool(number)
            for name, line in self.definitions.items()
            for number, found in enumerate(ONE_PATTERN.finditer(text, *line.value_span))
        }
        self._measure()

    def among_notes(self, word: str, span: Span, is_outermost: bool) -> Use | None:
        """The name that a word of a voice stands for, if it stands for any."""
        if (name := self._named_by(word)) is None:
            return None
        return Use(self._use(name, span, is_outermost), word[len(name) :])

    def in_pattern(self, span: Span) -> Spliced:
        """The text between a pattern's quotes, with its names written out."""
        pieces = list(self._pieces(span, lambda word: False))
        name = self._patterns.get(span.start) if span.uses else None
        return self._joined(span, [("[", span, name), *pieces, ("]", span, "")] if name else pieces)

    def reached_from(self, stretches: Sequence[tuple[int, int]]) -> list[Span]:
        """The definitions of the names that some stretches of music use, directly or through others."""
        waiting, found = [name for stretch in stretches for name in self._names_in(Span(*stretch))], set[str]()
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._inside[name]
        return [self.definitions[name].value_span for name in found]

    def read(self, line: Line, reader: Callable[[str], T], keeps: Callable[[str], bool] = lambda word: False) -> T:
        """Reads a line's value with its names written out. A moving value that uses any has their chance."""
        start = line.text_start + line.text.find(line.value)
        span, through = Span(start, start + len(line.value)), list[str]()
        written = Spliced(line.value, span)
        if self.definitions:
            while (name := self._text[slice(*span)]) in self.definitions and not keeps(name):
                if (definition := self._use(name, span, not span.uses)) is None:
                    raise Problem("")
                span, through = definition.value_span.through((*span.uses, Span(*span))), [name]
            written = self._joined(span, self._pieces(span, keeps))
            through += (self._text[slice(*place.uses[-1])] for _, place in written.pieces if place.uses != span.uses)
        try:
            with as_problem(span, within=written):
                value = reader(written.text)
        except Problem as problem:
            problem.hint = hint_at_name(self._text[slice(*problem.span or span)], self.definitions) or problem.hint
            problem.span = line.value_span if through else problem.span
            raise
        if through and isinstance(value, Moving):
            return value.seeded(seed_for(self.seed, *dict.fromkeys(through)))  # type: ignore[return-value]
        return value

    def value(self, line: Line, parameter: Parameter) -> Value:
        """A line's value for a parameter. The parameter's own words, such as `up`, win over names."""

        def reader(text: str) -> Value:
            value = read_value(parameter, text.strip("| ") if line.field == "chords" else text)
            if isinstance(value, Moving) and value.kind == "pattern" and text[0] not in QUOTES:
                meant = _bar_by_bar(value[:60]) if line.field == "chords" and "<" not in value else value[:60]
                raise HintedError("a pattern stands in quotes", f'as in  {line.name}: "{meant}"')
            return value

        return self.read(line, reader, partial(is_own_word, parameter))

    def taken_out(self, line: Line) -> tuple[Line, list[Line]]:
        """An `Instrument:` or `Effect:` line without its settings whose values use names, and those as lines."""
        text, found = line.value, []
        for start, end in setting_spans(text, text.find(":") + 1) if ":" in text and self.definitions else ():
            name, _, value = text[start:end].partition("=")
            first = line.text_start + start
            if name.strip().lower() != "file" and any(self._words(first + len(name) + 1, line.text_start + end)):
                found.append(Line(name.strip(), value, first, Span(first, first + len(name)), first + len(name) + 1))
                text = text[:start] + " " * (end - start) + text[end:]
        return line._replace(text=text) if found else line, found

    def _joined(self, span: Span, pieces: Iterable[tuple[str, Span, str]]) -> Spliced:
        places, seeds, texts, length = list[tuple[int, Span]](), list[tuple[int, int]](), list[str](), 0
        for text, place, name in pieces:
            seeds += [(length, seed_for(self.seed, name))] if name else []
            places.append((length, place))
            texts.append(text)
            length += len(text)
        return Spliced("".join(texts), span, tuple(places) if len(places) > 1 else (), tuple(seeds))

    def _define(self, line: Line) -> None:
        name, error = line.name, self._report.error
        if taken := _meaning_of(name):
            error(line.name_span, f"{quote(name)} is {taken}, so it cannot be a name", "choose another, such as riff")
        elif name in self.definitions:
            error(line.name_span, f"{quote(name)} is defined twice", "a name holds for the whole file")
        elif not line.text:
            error(line.name_span, f"{quote(name)} stands for nothing", f'write: {name} = "0 0 7 0"')
        else:
            self.definitions[name] = line

    def _measure(self) -> None:
        """Works out what each name stands for, from the innermost out, and reports the circles."""
        order = TopologicalSorter(self._inside)
        try:
            order.prepare()
        except CycleError as cycle:  # the names outside the circle can still be measured
            first, *others = reversed(cycle.args[1][1:])
            way = f", through {', '.join(map(quote, others[:5]))}" * bool(others)
            self._report.error(self.definitions[first].name_span, f"{quote(first)} is defined by itself{way}")
        while ready := order.get_ready():
            for name in ready:
                sizes = [self._sizes.get(one) for one in self._inside[name]]
                parts = [size for size in sizes if size]
                depth = 1 + max((size.depth for size in parts), default=0)
                if depth > limits.MAX_NESTING:
                    self._report.error(self.definitions[name].name_span, limits.TOO_DEEP)
                elif len(parts) == len(sizes):
                    characters = len(self.definitions[name].text) + sum(size.characters for size in parts)
                    uses = 1 + sum(size.uses for size in parts)
                    self._sizes[name] = _Size(min(characters, MOST_SPLICED + 1), min(uses, MOST_SPLICED), depth)
            order.done(*ready)

    def _names_in(self, span: Span) -> list[str]:
        """Each use of a name in a stretch of the text, whether that is read as notes, as a pattern or as a value."""
        found: list[str] = []
        for lexeme in LEXEME.finditer(self._text, *span) if self.definitions else ():
            if lexeme.lastindex and lexeme[0] not in WAVES and (name := self._named_by(lexeme[0])):
                found.append(name)
            elif lexeme[0][0] != "%":
                found += (word[0] for word in self._words(*lexeme.span()))
        return found

    def _words(self, start: int, end: int) -> Iterator[re.Match[str]]:
        """The words of a pattern or a value that are names. The name of a wave before its bracket is none."""
        for found in lexer(()).finditer(self._text, start, end) if self.definitions else ():
            if found[0] in self.definitions and not (found[0] in WAVES and self._text.startswith("(", found.end())):
                yield found

    def _named_by(self, word: str) -> str | None:
        """The name that a word is, or the longest name of a pattern that it adds a length to."""
        if word in self.definitions:
            return word
        parts = _WITH_LENGTH.fullmatch(word[:100]) if self.definitions else None
        names = (word[:end] for end in range(parts.end() - 1, parts.end(1) - 1, -1)) if parts else iter(())
        return next((name for name in names if name in self.definitions and self._is_pattern(name)), None)

    def _is_pattern(self, name: str) -> bool:
        return bool(ONE_PATTERN.fullmatch(self.definitions[name].text))

    def _use(self, name: str, span: Span, is_outermost: bool) -> Line | None:
        """Counts a use against the limit before any of it is read. The uses inside it are counted with it."""
        self.used.add(name)
        if (size := self._sizes.get(name)) is None:
            return None
        self._left -= (size.characters + size.uses * size.depth) * is_outermost
        if self._left < 0:
            problem = f"the names in this file stand for more than {MOST_SPLICED:,} characters"
            self._report.error(span, problem, "repeat with !3 in a pattern, or with |: and :|*3 among notes")
            raise TooManyErrors
        return self.definitions[name]

    def _pieces(self, span: Span, keeps: Callable[[str], bool]) -> Iterator[tuple[str, Span, str]]:
        """Each piece of a text with its place. The bracket that opens a name's pattern has that name too."""
        (done, end), uses = span, span.uses
        for found in self._words(done, end):
            if keeps(name := found[0]):
                continue
            yield self._text[done : found.start()], Span(done, found.start()).through(uses), ""
            use, done = Span(*found.span()), found.end()
            definition, here = self._use(name, use, not uses), use.through(uses)
            if definition is None:
                yield "~", here, ""
            elif self._is_pattern(name):
                yield "[", here, name
                yield from self._pieces(
                    Span(definition.text_start + 1, definition.end - 1).through((*uses, use)), keeps
                )
                yield "]", here, ""
            elif set(QUOTES) & set(definition.text):
                hint = 'to play several in turn, write them as one:  "<[a b] [c d]>"'
                raise Problem(f"{quote(name)} is more than one pattern, so it cannot stand inside another", hint, use)
            else:
                yield from self._pieces(definition.value_span.through((*uses, use)), keeps)
        yield self._text[done:end], Span(done, end).through(uses), ""


def _bar_by_bar(chords: str) -> str:
    """A song book's chords as a pattern. Without bar lines, each has a bar."""
    bars = [bar.split() for bar in chords.split("|")] if "|" in chords else [[one] for one in chords.split()]
    return f"<{' '.join(bar[0] if len(bar) == 1 else '[' + ' '.join(bar) + ']' for bar in bars if bar)}>"


def is_own_word(parameter: Parameter, word: str) -> bool:
    """Whether a word is a value of a parameter, and so is no name there."""
    try:
        return isinstance(parameter, Label) or parameter.parse(word) is not None
    except HintedError:
        return False


def _meaning_of(word: str) -> str:
    """What a word means already, for a message. It is empty if the word is free to be a name."""
    if "_" in word and not is_pattern_word(word):  # such a name wins over the note an octave down
        return ""
    try:
        return "a dynamic" if word in DYNAMICS else read_word(word).kind
    except Problem:
        return "a note, a drum or a chord in a pattern" * is_pattern_word(word)
