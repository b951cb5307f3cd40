"""Arithmetic, and the few functions on lists."""

import operator
from fractions import Fraction
from itertools import groupby

from tuiseq.notation import limits
from tuiseq.notation.dj.values import Items, Number, Value, number_of, refusal
from tuiseq.notation.problem import Problem
from tuiseq.score import Span
from tuiseq.wording import did_you_mean, quote

_LARGEST = 10**30
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
# The lists that each takes, and what it does.
FUNCTIONS = {"Flatten": (1, "One list of nested ones"), "Append": (2, "Two lists as one"), "Reverse": (1, "Last first")}
_ARGUMENTS = {spelled: count for name, (count, _) in FUNCTIONS.items() for spelled in (name, f"List.{name.lower()}")}


def number(value: Fraction, span: Span) -> Number:
    if abs(value.numerator) > _LARGEST * value.denominator:
        raise Problem("this number is too large", span=span)
    return Number(limits.bounded(value), span)


def calculate(signs: list[str], span: Span, operands: list[Value]) -> Number:
    """Applies each sign and its operand in turn, starting from 0."""
    result = Number(Fraction(0), span)
    for sign, operand in zip(signs, operands, strict=True):
        value = number_of(operand)
        if sign == "/" and not value:
            raise Problem("this divides by zero", span=operand.span)
        result = number(_ARITHMETIC[sign](result.value, value), span)
    return result


def _list(value: Value) -> Items:
    if not isinstance(value, Items):
        raise refusal(value, "a list")
    return value


def _joined(lists: list[Items], span: Span) -> Items:
    if sum(items.size for items in lists) > 2 * limits.MAX_NOTES:  # rests count here too
        raise Problem(limits.TOO_MANY_NOTES, span=span)
    return Items.join(lists, span)


def prepend(span: Span, operands: list[Value]) -> Items:
    """Builds the list `a|b|Tail`."""
    return _joined([Items.of(operands[:-1], span), _list(operands[-1])], span)


class Functions:
    """The functions on lists, for one file. It remembers what it has flattened, and limits how much is copied."""

    def __init__(self) -> None:
        self._flat: dict[Items, Items] = {}
        self._copied = 0

    def call(self, name: str, span: Span, arguments: list[Value]) -> Items:
        if name not in _ARGUMENTS:
            hint = did_you_mean(name, _ARGUMENTS, "a score is data: it may call Flatten, Append and Reverse")
            raise Problem(f"there is no function {quote(name)}", hint, span)
        if len(arguments) != _ARGUMENTS[name]:
            raise Problem(f"{name} takes {'one list' if _ARGUMENTS[name] == 1 else 'two lists'}", span=span)
        if name in ("Append", "List.append"):
            return _joined([_list(argument) for argument in arguments], span)
        if name in ("Reverse", "List.reverse"):
            return Items.of(self.spelled_out(_list(arguments[0]), again=True)[::-1], span)
        return self._flatten(Items.of(arguments, span), span, 0)

    def spelled_out(self, items: Items, again: bool = False) -> list[Value]:
        if again or items.own is None:
            self._copied += items.size
            if self._copied > 5 * limits.MAX_NOTES:
                raise Problem(limits.TOO_MANY_NOTES, span=items.span)
        return items.values()

    def _flatten(self, items: Items, span: Span, depth: int) -> Items:
        if items not in self._flat:
            if depth > limits.MAX_NESTING:
                raise Problem(limits.TOO_DEEP, span=items.span)
            parts: list[Items] = []
            for nested, run in groupby(self.spelled_out(items), lambda value: isinstance(value, Items)):
                if nested:
                    parts += [self._flatten(_list(inner), span, depth + 1) for inner in run]
                else:
                    parts.append(Items.of(list(run), span))
            flat = self._flat[items] = _joined(parts, span)
            self._flat[flat] = flat
        return self._flat[items]
