"""The data that an expression stands for. Each value keeps the place that wrote it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from tuiseq.notation.problem import Problem
from tuiseq.score import Span
from tuiseq.wording import quote


@dataclass(slots=True, eq=False)
class Atom:
    """A word that starts with a small letter, or any text in quotes."""

    name: str
    span: Span

    @property
    def offset(self) -> int:
        """Where its name stands in the source, inside any quotes."""
        return self.span.start + (self.span.end - self.span.start > len(self.name))


@dataclass(slots=True, eq=False)
class Number:
    value: Fraction
    span: Span


@dataclass(slots=True, eq=False)
class Pair:
    parts: "list[Value]"
    span: Span


@dataclass(slots=True, eq=False)
class Record:
    label: str
    fields: "dict[str | int, Value]"
    span: Span  # of the label
    places: dict[str | int, Span]  # of the fields' names
    end: int
    origin: "Record | None" = None  # the definition, if this copy stands for a use of a variable

    @property
    def whole(self) -> Span:
        return Span(self.span.start, self.end)


@dataclass(slots=True, eq=False)
class Items:
    """A list. One that was joined from others holds just those, so joining costs nothing however long they are."""

    span: Span
    size: int
    own: "list[Value] | None"
    joined: "tuple[Items, ...]" = ()

    @classmethod
    def of(cls, values: "list[Value]", span: Span) -> "Items":
        return cls(span, len(values), values)

    @classmethod
    def join(cls, lists: "list[Items]", span: Span) -> "Items":
        filled = tuple(items for items in lists if items.size)
        return filled[0] if len(filled) == 1 else cls(span, sum(items.size for items in filled), None, filled)

    def values(self) -> "list[Value]":
        if self.own is None:
            values, waiting = [], [self]
            while waiting:
                items = waiting.pop()
                if items.own is None:
                    waiting += reversed(items.joined)
                else:
                    values += items.own
            self.own = values
        return self.own


@dataclass(slots=True, eq=False)
class Broken:
    """Stands for what could not be worked out. It is an error only if the music needs it."""

    problem: Problem | None  # None if it has been reported
    span: Span


Value: TypeAlias = Atom | Number | Pair | Record | Items | Broken


def describe(value: Value) -> str:
    match value:
        case Atom(name):
            return quote(name)
        case Number(number):
            return f"the number {float(number):g}".replace("-", "~")
        case Record(label):
            return quote(f"{label}(…)")
        case Pair():
            return "a pair"
    return "a list"


def equal(a: Value, b: Value, seen: set[tuple[Value, Value]]) -> bool:
    waiting = [(a, b)]
    while waiting:
        both = waiting.pop()
        if both[0] is both[1] or both in seen:
            continue
        seen.add(both)
        match both:
            case (Broken(), _) | (_, Broken()):
                pass
            case Atom(x), Atom(y) if x == y:
                pass
            case Number(m), Number(n) if m == n:
                pass
            case Pair(these), Pair(those) if len(these) == len(those):
                waiting += zip(these, those, strict=True)
            case Items() as first, Items() as second if first.size == second.size:
                waiting += zip(first.values(), second.values(), strict=True)
            case Record(x, ours), Record(y, theirs) if x == y and ours.keys() == theirs.keys():
                waiting += ((ours[field], theirs[field]) for field in ours)
            case _:
                return False
    return True


def refusal(value: Value, wanted: str, hint: str = "") -> Problem:
    """The error for a value of the wrong kind. It has no message if the value's own error has been reported."""
    if isinstance(value, Broken):
        return value.problem or Problem("")
    return Problem(f"expected {wanted}, not {describe(value)}", hint, value.span)


def number_of(value: Value, wanted: str = "a number") -> Fraction:
    if not isinstance(value, Number):
        raise refusal(value, wanted)
    return value.value
