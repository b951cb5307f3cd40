"""A cache for work that is asked for after every key, and seldom changes."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class LastResults:
    def __init__(self) -> None:
        self._results: dict[Hashable, tuple[object, Any]] = {}

    def of(self, name: Hashable, given: object, make: Callable[[], T]) -> T:
        """The last result under a name if it was made from what is `given` now, or else a new one."""
        if (known := self._results.get(name)) is None or known[0] != given:
            known = self._results[name] = given, make()
        result: T = known[1]
        return result

    def last(self, name: Hashable) -> Any:
        return self._results[name][1] if name in self._results else None

    def keep_only(self, is_wanted: Callable[[Any], bool]) -> None:
        self._results = {name: known for name, known in self._results.items() if is_wanted(name)}
