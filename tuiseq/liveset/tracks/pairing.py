"""Pairs what is there now with what was there before, by how well each two fit."""

from collections.abc import Callable, Collection
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")


def paired(olds: Collection[A], news: Collection[B], fit: Callable[[A, B], float], certain: dict[A, B]) -> dict[A, B]:
    """The pairs that are certain, and then the others, the best fit first. A fit of 0 makes no pair."""
    pairs, taken = dict(certain), set(certain.values())
    free = [new for new in news if new not in taken]
    fits = [(fit(old, new), old, new) for old in olds if old not in pairs for new in free]
    for value, old, new in sorted(fits, key=lambda entry: -entry[0]):
        if value and old not in pairs and new not in taken:
            pairs[old] = new
            taken.add(new)
    return pairs


def unused(name: str, *taken: Collection[str]) -> str:
    """This name or, if it is taken, this name with a number."""
    candidate, number = name, 1
    while any(candidate in names for names in taken):
        number += 1
        candidate = f"{name}-{number}"
    return candidate
