"""Parses lexemes into an expression, by recursive descent. After an error it goes on with the next definition."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import cast

from tuiseq.notation import limits
from tuiseq.notation.dj import operations
from tuiseq.notation.dj.lexer import END_OF_TEXT, Lexeme
from tuiseq.notation.dj.syntax import UNRESOLVED, Compound, Expression, Local, Variable
from tuiseq.notation.dj.values import Atom, Broken, Items, Number, Pair, Record, Value
from tuiseq.notation.dj.vocabulary import NOTE_NAMES, RESTS
from tuiseq.notation.problem import Problem
from tuiseq.score import Report, Span, TooManyErrors
from tuiseq.theory.drums import DRUMS
from tuiseq.wording import quote

_BINDING = {"|": 1, "#": 2, "+": 3, "-": 3, "*": 4, "/": 4}
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_STOPS = {"]", ")", "}", "in", "end", END_OF_TEXT}
_PROGRAM_WORDS = {"fun", "proc", "if", "case", "for"}


class Parser:
    def __init__(self, lexemes: list[Lexeme], report: Report, functions: operations.Functions) -> None:
        self._lexemes, self._report, self._functions = lexemes, report, functions
        self._at = self._depth = 0
        self.vocabulary: set[tuple[str, str | int]] = set()  # each label, with each of its fields

    def parse(self) -> Expression:
        try:
            expression = self._expression()
            kind, text, span = self._lexemes[self._at]
            if kind == "=":
                raise Problem("a definition needs a place", "write: local X = ... in ... end", expression.span)
            if kind != END_OF_TEXT:
                self._report.error(span, f"the score is over before {quote(text)}", _hint_for_surplus(kind))
        except Problem as problem:
            return self._give_up(problem)
        return expression

    def _give_up(self, problem: Problem) -> Broken:
        problem.report(self._report, self._lexemes[self._at][2])
        return Broken(None, self._lexemes[self._at][2])

    def _expression(self, weakest: int = 1) -> Expression:
        lexemes = self._lexemes
        left = self._primary()
        while (strength := _BINDING.get(lexemes[self._at][0], 0)) >= weakest:
            # A whole chain makes one node, so that `a|b|c|...` is not nested.
            operands, signs = [left], ["+"]
            while _BINDING.get(lexemes[self._at][0]) == strength:
                signs.append(lexemes[self._at][0])
                self._at += 1
                operands.append(self._expression(strength + 1))
            span = Span(left.span.start, lexemes[self._at - 1][2].end)
            if signs[1] == "#":
                left = _data(operands, partial(Pair, span=span), span)
            else:
                build = operations.prepend if signs[1] == "|" else partial(operations.calculate, signs)
                left = Compound(operands, partial(build, span), span)
        return left

    def _primary(self) -> Expression:
        kind, text, span = self._lexemes[self._at]
        self._at += 1
        if kind == "atom" or kind == "text":
            name = text if kind == "atom" else text[1:-1].replace("\\\\", "\\").replace(f"\\{text[0]}", text[0])
            following = self._lexemes[self._at]
            # `a (b)` is two things. After a longer word, a space before the bracket is only a slip.
            if following[0] == "(" and (following[2].start == span.end or (len(name) > 2 and not _is_sound(name))):
                return self._nested(self._record, span, name)
            return Items.of([], span) if text == "nil" else Atom(name, span)
        if kind == "number":
            return _number(text, span)
        if kind == "variable":
            return Variable(text, span)
        if kind in ("[", "(", "{", "~", "local"):
            return self._nested(self._group, span, kind)
        if kind == "junk":
            return Broken(None, span)
        self._at -= 1
        raise _unexpected(kind, text, span)

    def _nested(self, read: Callable[[Span, str], Expression], span: Span, word: str) -> Expression:
        self._depth += 1
        if self._depth > limits.MAX_NESTING:
            self._report.error(span, limits.TOO_DEEP)
            raise TooManyErrors
        try:
            return read(span, word)
        finally:
            self._depth -= 1

    def _group(self, span: Span, opener: str) -> Expression:
        if opener == "local":
            return self._local(span)
        if opener == "~":
            operand = self._primary()
            whole = Span(span.start, operand.span.end)
            if isinstance(operand, Number):
                return Number(-operand.value, whole)
            return Compound([operand], partial(operations.calculate, ["-"], whole), whole)
        members: list[Expression] = []
        while not self._closes(opener, span):
            members.append(self._expression())
            self._plain_atoms(members)
        whole = Span(span.start, self._lexemes[self._at - 1][2].end)
        if opener == "[":
            return _data(members, partial(Items.of, span=whole), whole)
        if opener == "(" and len(members) == 1:
            return members[0]
        if opener == "{" and members and isinstance(function := members[0], Variable):
            return Compound(members[1:], partial(self._functions.call, function.name, function.span), whole)
        if opener == "{":
            raise Problem("a call starts with the name of a function", "for example: {Flatten Tune}", span)
        raise Problem("parentheses hold one thing", "a list has square brackets: [a b c]", span)

    def _plain_atoms(self, members: list[Expression]) -> None:
        """Takes a run of plain notes by a short cut, since those are most of any long score."""
        lexemes, at = self._lexemes, self._at
        while (lexeme := lexemes[at])[0] == "atom" and lexemes[at + 1][0] == "atom" and lexeme[1] != "nil":
            members.append(Atom(lexeme[1], lexeme[2]))
            at += 1
        self._at = at

    def _closes(self, opener: str, span: Span) -> bool:
        """Whether the bracket ends here, in which case it is passed."""
        kind, text, place = self._lexemes[self._at]
        if kind not in _STOPS and (kind != "variable" or self._lexemes[self._at + 1][0] != "="):
            return False
        if kind == _CLOSERS[opener]:
            self._at += 1
            return True
        if kind in _CLOSERS.values():
            raise Problem(f"expected '{_CLOSERS[opener]}' before '{text}'", f"a '{opener}' is still open", place)
        raise Problem(f"this '{opener}' is never closed", f"end it with {_CLOSERS[opener]}", span)

    def _record(self, span: Span, label: str) -> Expression:
        lexemes, opening = self._lexemes, self._lexemes[self._at][2]
        self._at += 1
        places: dict[str | int, Span] = {}
        operands, position = [], 0
        while not self._closes("(", opening):
            kind, text, place = lexemes[self._at]
            field: str | int
            if lexemes[self._at + 1][0] == ":" and kind in ("atom", "text", "number", "variable"):
                field = int(text) if text.isdecimal() and len(text) < 9 else text.strip("'")
                self._at += 2
            else:
                field = position = position + 1
            if field in places:
                raise Problem(f"the field {quote(str(field))} is given twice", span=place)
            places[field] = place
            operands.append(self._expression())
            self.vocabulary.add((label, field))
        end = lexemes[self._at - 1][2].end
        return _data(
            operands, lambda values: Record(label, dict(zip(places, values, strict=True)), span, places, end), span
        )

    def _local(self, span: Span) -> Expression:
        bindings: list[tuple[Variable, Expression]] = []
        self._definitions(bindings, declaring=True)
        if self._lexemes[self._at][0] != "in":
            if not self._report.failed:
                self._report.error(span, "this 'local' has no 'in'", "write: local X = ... in ... end")
            return Broken(None, span)
        self._at += 1
        self._definitions(bindings, declaring=False)
        body = self._expression()
        kind, text, place = self._lexemes[self._at]
        if kind == "end":
            self._at += 1
        elif kind == END_OF_TEXT:
            self._report.error(span, "this 'local' is never closed", "end it with: end")
        else:
            raise Problem(f"expected 'end' before {quote(text)}", _hint_for_surplus(kind), place)
        return Local(bindings, body, span)

    def _definitions(self, bindings: list[tuple[Variable, Expression]], declaring: bool) -> None:
        while True:
            kind, name, span = self._lexemes[self._at]
            if self._at_definition():
                self._at += 2
                try:
                    bindings.append((Variable(name, span), self._expression()))
                except Problem as problem:
                    bindings.append((Variable(name, span), self._give_up(problem)))
                    self._skip_to_definition()
            elif not declaring or kind in ("in", END_OF_TEXT):
                return
            elif kind == "variable":
                self._at += 1
            else:
                hint = "a name starts with a capital: Tune = [a b c]" if kind == "atom" else ""
                problem_here = Problem(f"expected a definition or 'in', not {quote(name)}", hint, span)
                self._give_up(_unexpected(kind, name, span) if kind in _PROGRAM_WORDS else problem_here)
                self._skip_to_definition()

    def _at_definition(self) -> bool:
        return self._lexemes[self._at][0] == "variable" and self._lexemes[self._at + 1][0] == "="

    def _skip_to_definition(self) -> None:
        while self._lexemes[self._at][0] not in ("in", END_OF_TEXT) and not self._at_definition():
            self._at += 1


def _is_sound(name: str) -> bool:
    return name in NOTE_NAMES or name in RESTS or name in DRUMS


def _data(operands: list[Expression], build: Callable[[list[Value]], Value], span: Span) -> Expression:
    if UNRESOLVED.isdisjoint(map(type, operands)):
        return build(cast(list[Value], operands))
    return Compound(operands, build, span)


def _number(text: str, span: Span) -> Number:
    if len(text) > 60 or len(text.lower().partition("e")[2]) > 3:
        raise Problem("this number is too long", span=span)
    return operations.number(_fraction(text), span)


@lru_cache(maxsize=256)
def _fraction(text: str) -> Fraction:
    return Fraction(text.replace("~", "-"))


def _hint_for_surplus(kind: str) -> str:
    return "nothing is open here" if kind in _STOPS else "to play things in order, list them: [a b c]"


def _unexpected(kind: str, text: str, span: Span) -> Problem:
    if kind in _PROGRAM_WORDS:
        message = f"a score is data, not a program, so '{text}' is not supported"
        return Problem(message, "name a phrase with a variable, and wrap that in transformations", span)
    hints = {"-": "a negative number is written with ~, as in ~12", "declare": "write: local X = ... in ... end"}
    found = END_OF_TEXT if kind == END_OF_TEXT else quote(text)
    return Problem(f"expected a note, a list or a value, not {found}", hints.get(kind, ""), span)
