"""Remembers where each ramp landed, so that it runs once, through any later saves and keys."""

from collections.abc import Callable, Collection
from fractions import Fraction

from tuiseq.pattern.moving import Moving

Address = tuple[str, str, str]  # a track, a panel and a parameter


class Ramps:
    def __init__(self) -> None:
        self._landed: dict[Address, tuple[str, Fraction]] = {}

    def start_of(self, address: Address, value: Moving, now: Callable[[], Fraction]) -> Fraction:
        """In bars. One that is new lands `now`."""
        if value.kind != "ramp":
            return Fraction(0)
        if (known := self._landed.get(address)) is None or known[0] != value.root:
            known = self._landed[address] = value.root, now()
        return known[1]

    def keep_only(self, addresses: Collection[Address]) -> None:
        self._landed = {address: known for address, known in self._landed.items() if address in addresses}

    def rewind(self) -> None:
        self._landed = {address: (root, Fraction(0)) for address, (root, _) in list(self._landed.items())}
