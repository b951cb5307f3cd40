"""Remembers where each ramp and each launched section landed, so that no later save or key starts it again."""

from collections.abc import Callable
from fractions import Fraction

from tuiseq.pattern.moving import Moving
from tuiseq.settings.addresses import Address


class Ramps:
    def __init__(self) -> None:
        self._landed: dict[tuple[Address, str], Fraction] = {}  # scenes may have different ones at one address
        self._used: set[tuple[Address, str]] = set()

    def start_of(self, address: Address, value: str, now: Callable[[], Fraction]) -> Fraction:
        """The bar on which a ramp or a section starts. A new one starts on the bar that `now` gives."""
        if isinstance(value, Moving) and value.kind != "ramp":
            return Fraction(0)
        self._used.add(ramp := (address, value.root if isinstance(value, Moving) else value))
        landed = self._landed.get(ramp)
        return self._landed.setdefault(ramp, now()) if landed is None else landed

    def forget_unused(self) -> None:
        """Forgets the ramps that have not been asked for since the last call."""
        self._landed, self._used = {ramp: bar for ramp, bar in self._landed.items() if ramp in self._used}, set()

    def rewind(self) -> bool:
        """Starts every ramp from the top again. Returns whether that moved any."""
        landed, self._landed = list(self._landed.values()), dict.fromkeys(list(self._landed), Fraction(0))
        return any(landed)
