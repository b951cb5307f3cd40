"""How a pattern or a wave is refused, and how values and names stand in a message."""

from collections.abc import Iterable
from itertools import groupby

Place = tuple[int, int]  # the characters from one offset up to another


class PatternError(ValueError):
    """Reads as `what is wrong; a hint`."""

    def __init__(self, message: str, hint: str, place: Place) -> None:
        super().__init__(f"{message}; {hint}" if hint else message)
        self.place = place


def shown(value: object) -> str:
    """A user's value for a message: short, and with its control characters escaped."""
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def in_brief(names: Iterable[str]) -> str:
    """With commas. Of a long run that differs only by its numbers, the first and the last."""
    runs = ([*run] for _, run in groupby(names, lambda name: name.rstrip("0123456789")))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 20 else ", ".join(run) for run in runs)
