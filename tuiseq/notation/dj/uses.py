"""Marks a variable's value with the place where it is used, so that this lights with the notes."""

from dataclasses import replace

from tuiseq.notation.dj.values import Atom, Items, Number, Pair, Record, Value
from tuiseq.score import Span

# Each use copies its list. Past these, the value is shared as it is, and only its definition lights.
MOST_MARKED, DEEPEST = 20_000, 20


class Marker:
    """Marks the values of one file, up to a limit on how many it copies."""

    def __init__(self) -> None:
        self._left = MOST_MARKED

    def marked(self, value: Value, use: Span, depth: int = 0) -> Value:
        size = value.size if isinstance(value, Items) else len(value.parts) if isinstance(value, Pair) else 0
        if size > self._left or max(depth, len(value.span.uses)) > DEEPEST:
            return value
        self._left -= size
        span = value.span.through((use,))
        match value:
            case Atom(name):
                return Atom(name, span)
            case Record():
                return replace(value, span=span, origin=value.origin or value)
            case Pair(parts):
                return Pair([self.marked(part, use, depth + 1) for part in parts], span)
            case Items() if size and not isinstance(value.values()[0], Number):
                return Items.of([self.marked(member, use, depth + 1) for member in value.values()], span)
        return value
