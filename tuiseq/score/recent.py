"""Keeps what was worked out for the last few stretches."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")
KEPT_STRETCHES = 48


class Recent(Generic[T]):
    """A cache that any thread may ask. A cached method would tie its owner into a cycle, and keep old arrays alive."""

    def __init__(self) -> None:
        self._held: dict[int, T] = {}

    def get(self, number: int, work_out: Callable[[int], T]) -> T:
        if (found := self._held.get(number)) is None:
            found = work_out(number)
            self._held = dict([*self._held.items(), (number, found)][-KEPT_STRETCHES:])
        return found
