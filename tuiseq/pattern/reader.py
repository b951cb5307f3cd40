"""Reads the mini-notation, by recursive descent."""

import math
import re
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from tuiseq.pattern.measures import MOST_IN_A_BAR, Together, may_cross, most_hits, period
from tuiseq.pattern.tree import (
    ACCENT,
    PLAIN,
    Argument,
    Euclid,
    Faster,
    Layers,
    Named,
    OneOf,
    Part,
    Step,
    Steps,
    Struck,
    Thinned,
    Word,
    grid,
)
from tuiseq.wording import HintedError, Place, shown

QUOTES = '"“”„'
SIGNS = {
    QUOTES: "A pattern: its steps share one bar equally",
    "~-": "A rest",
    "[]": "[a b] is one step made of several",
    "<>": "<a b> takes its next step in each bar",
    "{}%": "{a b c}%8 goes on at eight steps in a bar",
    "()": "a(3,8) spreads three hits over eight steps; a(x..X) is a grid",
    ",": "Parts layers, which sound together",
    "*": "a*2 is twice as fast",
    "/": "a/2 is half as fast",
    "@_": "a@3, a _3 or a _ _ is a step of three shares",
    "!": "a!3 is that step three times",
    "?": "a? drops half of its notes, and a?0.25 a quarter",
    "|": "[a | b] is one of them, by chance",
}
RESTS, OPERATORS = ("~", "-"), tuple("*/@!?%_|")
ADD_HINT = 'to add to a pattern\'s numbers, put a line under it:  add: "<0 3>"'

MAX_CHARACTERS = 100_000
MAX_NESTING = 200

_CALLS_FOR_EACH_LEVEL = 25
_WORD = (
    r"(?:[-+−]?\.?[0-9]|[^\W_]|[#♯♭](?=[ivIV]))"
    r"(?:[\w#♯♭♮]|[.:](?=[0-9])|-(?=[^\W_])|(?<=[0-9])%|/(?=[A-G][#b♯♭]?(?!\w)))*"
)
_NUMBER = re.compile(r"-?(?:[0-9]{1,9}(?:\.[0-9]{1,20}|/[1-9][0-9]{0,8})?|\.[0-9]{1,20})")
_CONTINUATION = re.compile(r"\\(?=[^\S\n]*\n)")  # as JavaScript needs it in a text of several lines
_CLOSERS = {"[": "]", "<": ">", "{": "}", "(": ")"}
_ENDS = {",", "|", ".", "end", *_CLOSERS.values()}
_USES = {
    "*": "a*2 plays twice as fast",
    "/": "[a b]/2 plays half as fast",
    "@": "a@3 gives a step three shares",
    "!": "a!3 plays a step three times",
    "?": "a? drops half of its notes, and a?0.25 a quarter",
    "_": "a _ _ gives a step three shares",
    "%": "{a b c}%8 plays eight steps in a bar. A comment cannot stand inside a pattern",
    "(": "a(3,8) spreads three hits over eight steps, and a(x..x.X..) is a grid",
    "..": "0 .. 3 is 0 1 2 3",
}
_USES["grid"] = _USES["("]


@dataclass(frozen=True, eq=False)
class Pattern:
    text: str
    top: Part
    words: tuple[Word, ...]  # the words that can sound, which leaves out the arguments of operators
    layered: Place | None  # the place of its first comma, if it has layers
    _bounds: dict[object, int] = field(default_factory=dict)
    _periods: dict[Together, Fraction] = field(default_factory=dict)

    def period(self, together: Together) -> Fraction:
        return self._periods.get(together) or self._periods.setdefault(together, period(self.top, together))

    @cached_property
    def keeps_to_cycles(self) -> bool:
        return not may_cross(self.top)

    def most_notes(self, cycles: Fraction, on_grid: bool, weights: Mapping[str, int]) -> int:
        """The most notes in so many cycles, given each word's count of notes. Raises `HintedError` for a flood."""
        if (asked := (cycles, on_grid, *weights.values())) not in self._bounds:
            self._bounds[asked] = most_hits(self.top, cycles, on_grid, lambda word: weights[word.text])
        return self._bounds[asked]


class _Lexeme(NamedTuple):
    kind: str  # a sign is its own kind
    text: str
    place: Place


@dataclass
class _Entry:
    """A step that is being read, and may still be made longer or be repeated."""

    part: Part | None
    width: Fraction | int = 1
    times: int = 1


class _Row(NamedTuple):
    part: Part
    shares: Fraction | int


def read_pattern(text: str, literals: Collection[str] = (), named: Iterable[tuple[int, int]] = ()) -> Pattern:
    """Reads a pattern, or raises `HintedError`. Each of the `literals` is one word, although it holds signs.

    `named` has the place of each opening bracket that stands for a name, with that name's seed.
    """
    if len(text) > MAX_CHARACTERS:
        raise HintedError(f"this pattern has more than {MAX_CHARACTERS:,} characters", "split it in two", (0, 1))
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _CALLS_FOR_EACH_LEVEL * MAX_NESTING))
    return _Reader(text, lexer(tuple(literals)), dict(named)).pattern()


@lru_cache
def lexer(literals: tuple[str, ...]) -> re.Pattern[str]:
    """Matches a `word`, a `grid` or a sign. Each of the `literals` is one word, although it holds signs."""
    words = "".join(rf"{re.escape(literal)}(?![\w.])|" for literal in literals)
    return re.compile(rf"(?P<word>{words}{_WORD})|(?P<grid>\((?=[^()]*?[xX.])[xX.~\s-]++\))|\.\.|\S")


def _constant(number: Fraction | int) -> Argument:
    return Argument(frozenset([Fraction(number)]))


def _at_speed(part: Part, speed: Fraction) -> Part:
    return part if speed == 1 else Faster(part.place, part, _constant(speed))


def _written_grid(text: str) -> Steps:
    return grid([{"x": PLAIN, "X": ACCENT}.get(mark) for mark in "".join(text[1:-1].split())])


class _Reader:
    def __init__(self, text: str, look: re.Pattern[str], named: Mapping[int, int]) -> None:
        self._named = named
        self._text, self._at, self._depth, self._deepest, self._chances = text, 0, 0, 0, 0
        matches = look.finditer(_CONTINUATION.sub(" ", text))
        self._lexemes = [_Lexeme(found.lastgroup or found[0], found[0], found.span()) for found in matches]
        self._lexemes.append(_Lexeme("end", "", (len(text), len(text))))
        self._words: list[Word] = []
        self._layered: Place | None = None

    def pattern(self) -> Pattern:
        top = self._layers(lambda row: row.part)
        if (lexeme := self._next).kind != "end":
            raise HintedError(f"nothing is open that this '{lexeme.text}' could close", "", lexeme.place)
        return Pattern(self._text, top, tuple(self._words), self._layered)

    @property
    def _next(self) -> _Lexeme:
        return self._lexemes[self._at]

    def _take(self, *kinds: str) -> _Lexeme | None:
        if (lexeme := self._lexemes[self._at]).kind not in kinds:
            return None
        self._at += 1
        return lexeme

    def _since(self, start: int) -> Place:
        return start, max(self._lexemes[self._at - 1].place[1], start)

    def _reach(self, depth: int, place: Place) -> None:
        self._deepest = max(self._deepest, depth)
        if depth > MAX_NESTING:
            raise HintedError(f"this is nested more than {MAX_NESTING} deep", "", place)

    def _layers(self, timed: Callable[[_Row], Part]) -> Part:
        """Reads rows with commas between them. `timed` gives each the speed that its brackets ask for."""
        start = self._next.place[0]
        layers = [self._choices(timed)]
        while comma := self._take(","):
            self._layered = self._layered or comma.place
            layers.append(self._choices(timed))
        return layers[0] if len(layers) == 1 else Layers(self._since(start), layers)

    def _choices(self, timed: Callable[[_Row], Part]) -> Part:
        start = self._next.place[0]
        choices = [timed(self._groups())]
        while self._take("|"):
            choices.append(timed(self._groups()))
        if len(choices) == 1:
            return choices[0]
        self._chances += 1
        return OneOf(self._since(start), choices, self._chances)

    def _groups(self) -> _Row:
        start = self._next.place[0]
        rows = [self._row()]
        while self._take("."):
            rows.append(self._row())
        return rows[0] if len(rows) == 1 else _joined([_Entry(row.part) for row in rows], self._since(start))

    def _row(self) -> _Row:
        start, entries = self._next.place[0], list[_Entry]()
        while self._next.kind not in _ENDS:
            entries += self._range(entries[-1]) if entries and self._next.kind == ".." else self._step()
        if not entries:
            self._refuse_gap()
        return _joined(entries, self._since(start))

    def _refuse_gap(self) -> None:
        for lexeme in (self._lexemes[self._at - 1], self._next):
            if lexeme.kind in (",", "|", "."):
                raise HintedError(f"this '{lexeme.text}' needs a step on each side", "a rest is ~", lexeme.place)

    def _range(self, before: _Entry) -> list[_Entry]:
        dots, word, first = self._take(".."), self._take("word"), before.part
        assert dots
        if not (word and isinstance(first, Word) and all(re.fullmatch("-?[0-9]{1,9}", w.text) for w in (first, word))):
            raise HintedError("a range goes from one whole number to another", _USES[".."], dots.place)
        low, high, place = int(first.text), int(word.text), (first.place[0], word.place[1])
        if len(self._words) + abs(high - low) > MAX_CHARACTERS or abs(high - low) >= MOST_IN_A_BAR:
            raise HintedError("this range is too long", f"it may have {MOST_IN_A_BAR:,} numbers", place)
        by = 1 if high > low else -1
        words = [Word(word.place if n == high else dots.place, str(n)) for n in range(low + by, high + by, by)]
        self._words += words
        return [_Entry(word) for word in words]

    def _step(self) -> list[_Entry]:
        """Reads a step with its operators. It gives two entries if only the last of its copies is made longer."""
        outer, self._deepest, start = self._deepest, self._depth, self._next.place[0]
        entries = [_Entry(self._atom())]
        while sign := self._take("*", "/", "(", "grid", "?", "@", "_", "!"):
            last = entries[-1]
            if sign.kind == "!":
                times = self._attached(sign, "a whole number from 0 up", lambda n: n >= 0 and n.denominator == 1)
                last.times = last.times + 1 if times is None else max(last.times + int(times) - 1, 0)
            elif sign.kind in ("@", "_"):
                shares = self._shares(sign, last)
                if shares is None and last.times > 1:
                    last.times -= 1
                    entries.append(last := _Entry(last.part, last.width))
                last.width += 1 if shares is None else shares - 1
            else:
                changed = self._changed(last.part or Layers(sign.place, ()), sign, start)
                last.part = last.part and changed
                self._reach(self._deepest + 1, sign.place)
        self._deepest = max(self._deepest, outer)
        return entries

    def _shares(self, sign: _Lexeme, step: _Entry) -> Fraction | None:
        """Reads the number of an `@3` or a `_3`. Either of those adds two shares to the step, as in Strudel."""
        if sign.kind == "_" and not _NUMBER.fullmatch(self._next.text):  # in `a _b`, b is the next step
            return None
        least = max(1 - step.width, 0)
        return self._attached(sign, f"a number above {float(least):g}", lambda n: n > least)

    def _changed(self, part: Part, sign: _Lexeme, start: int) -> Part:
        if sign.kind == "?":
            share = self._attached(sign, "a share from 0 to 1", lambda n: 0 <= n <= 1)
            self._chances += 1
            return Thinned(self._since(start), part, 0.5 if share is None else float(share), self._chances)
        if sign.kind in ("*", "/"):
            factor = self._factor(sign)
            return Faster(self._since(start), part, factor, slower=sign.kind == "/")
        rhythm = _written_grid(sign.text) if sign.kind == "grid" else self._euclid(sign)
        return Struck(self._since(start), part, rhythm)

    def _factor(self, sign: _Lexeme) -> Argument:
        factor = self._argument(sign, self._atom, "a number from 0 up", lambda n: n >= 0)
        if sign.kind == "/" and factor == _constant(0):
            raise HintedError("this divides by zero", _USES["/"], self._since(sign.place[0]))
        return factor

    def _euclid(self, opening: _Lexeme) -> Euclid:
        def number(wanted: str, least: int) -> Argument:
            def allowed(n: Fraction) -> bool:
                return n.denominator == 1 and least <= n <= MOST_IN_A_BAR

            return self._argument(opening, lambda: self._row().part, wanted, allowed)

        self._depth += 1
        self._reach(self._depth, opening.place)
        count = number("a whole number of hits", -MOST_IN_A_BAR)
        if not self._take(","):
            raise HintedError("this rhythm needs its hits and its steps", _USES["("], self._since(opening.place[0]))
        steps = number(f"a whole number of steps from 1 to {MOST_IN_A_BAR:,}", 1)
        turn = number("a whole number of steps to turn by", -MOST_IN_A_BAR) if self._take(",") else _constant(0)
        self._close(opening)
        return Euclid(count, steps, turn)

    def _argument(
        self, sign: _Lexeme, read: Callable[[], Part | None], wanted: str, allowed: Callable[[Fraction], bool]
    ) -> Argument:
        if self._next.kind not in ("word", "[", "<", "{"):
            raise HintedError(f"this '{sign.text}' needs {wanted}", _USES[sign.kind], sign.place)
        outer, self._words = self._words, []
        part, words, self._words = read(), self._words, outer
        for word in words:
            word.number = _number(word.text, word.place, sign, wanted, allowed)
        return Argument(frozenset(word.number for word in words), None if isinstance(part, Word) else part)

    def _attached(self, sign: _Lexeme, wanted: str, allowed: Callable[[Fraction], bool]) -> Fraction | None:
        """Reads the number that touches a sign such as `?` or `!`. Returns None if the sign stands alone."""
        word = self._next
        if word.place[0] != sign.place[1] or word.kind not in ("word", "<"):
            return None
        self._at += 1
        return _number(word.text, word.place, sign, wanted, allowed)

    def _atom(self) -> Part | None:
        lexeme = self._next
        self._at += 1
        if lexeme.kind == "word":
            self._words.append(Word(lexeme.place, lexeme.text))
            return self._words[-1]
        if lexeme.kind in RESTS:
            return None
        if lexeme.kind in ("[", "<", "{"):
            self._depth += 1
            self._reach(self._depth, lexeme.place)
            return self._name(lexeme) if lexeme.place[0] in self._named else self._bracket(lexeme)
        if lexeme.kind in _USES:
            raise HintedError(f"this '{lexeme.text[0]}' has no step to work on", _USES[lexeme.kind], lexeme.place)
        if lexeme.text == ":":
            raise HintedError("this ':' needs a name before it and a number after", "as in <hit:0 hit:1>", lexeme.place)
        if lexeme.text == "+":
            raise HintedError("'+' has no meaning in a pattern", ADD_HINT, lexeme.place)
        if lexeme.text == "\\":
            raise HintedError("a backslash may only end a line", "", lexeme.place)
        raise HintedError(f"{shown(lexeme.text)} has no meaning in a pattern", "", lexeme.place)

    def _name(self, opening: _Lexeme) -> Part:
        """Reads a name's pattern. Its operators of chance are numbered from its own start."""
        outer, self._chances = self._chances, 0
        part, self._chances = self._bracket(opening), outer
        return Named(part.place, part, self._named[opening.place[0]])

    def _bracket(self, opening: _Lexeme) -> Part:
        rates: list[Fraction | int] = []

        def step_by_step(row: _Row) -> Part:
            rates.append(row.shares)
            return _at_speed(row.part, 1 / Fraction(row.shares))

        part = self._layers(step_by_step if opening.kind != "[" else lambda row: row.part)
        self._close(opening)
        if opening.kind != "{":
            return part
        sign = self._take("%")
        rate = self._factor(sign) if sign else _constant(rates[0])
        return Faster(self._since(opening.place[0]), part, rate)

    def _close(self, opening: _Lexeme) -> None:
        closer, found = _CLOSERS[opening.kind], self._next
        self._depth -= 1
        if self._take(closer):
            return
        if found.kind == "end":
            raise HintedError(f"this '{opening.text}' is never closed", f"end it with {closer}", opening.place)
        hint = f"a '{opening.text}' is still open"
        raise HintedError(f"expected '{closer}' before '{found.text}'", hint, found.place)


def _number(text: str, place: Place, sign: _Lexeme, wanted: str, allowed: Callable[[Fraction], bool]) -> Fraction:
    if not _NUMBER.fullmatch(text) or not allowed(number := Fraction(int(text) if text.isdecimal() else text)):
        if text.isdecimal() and len(text) > 9:
            raise HintedError("this number is too large", "", place)
        raise HintedError(f"expected {wanted}, not {shown(text)}", _USES[sign.kind], place)
    return number


def _joined(entries: list[_Entry], place: Place) -> _Row:
    if len(entries) == 1 and entries[0].times == 1:
        return _Row(entries[0].part or Layers(place, ()), entries[0].width)
    finer, offset, steps = math.lcm(*(entry.width.denominator for entry in entries)), 0, []
    for entry in entries:
        width = int(entry.width * finer)
        if entry.part and entry.times:
            steps.append(Step(offset, width, entry.times, entry.part))
        offset += width * entry.times
    return _Row(Steps(place, steps, offset) if steps else Layers(place, ()), Fraction(offset, finer) or 1)
