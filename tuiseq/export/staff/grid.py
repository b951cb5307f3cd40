"""Finds the tuplets in a voice, and moves the times that no note value can write."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

_FINEST = Fraction(1, 32)  # beats: a 128th note
_TUPLETS = {1: Fraction(1), 3: Fraction(2, 3), 5: Fraction(4, 5), 7: Fraction(4, 7)}  # each one's `ratio`
SNAP = Fraction(1, 16)


class Tuplet(NamedTuple):
    start: Fraction
    end: Fraction
    notes: int  # in the time of 2 or 4

    @property
    def ratio(self) -> Fraction:
        """A note's length against its written value."""
        return _TUPLETS[self.notes]


class Grid:
    """Cuts time into cells of a beat or less. Each cell is either divided by halving, or is one tuplet."""

    def __init__(self, times: Iterable[Fraction], cell: Fraction, bar: Fraction) -> None:
        self._cell, self._bar = cell, bar
        self._inside: dict[int, set[Fraction]] = defaultdict(set)
        for time in times:
            self._inside[time // cell].add(time)
        self._kinds = {index: self._kind_of(found, index * cell) for index, found in self._inside.items()}

    def step_at(self, time: Fraction) -> Fraction:
        kind = self._kinds.get(time // self._cell, 1)
        return _FINEST * _TUPLETS[kind] if kind else SNAP

    def snapped(self, time: Fraction) -> Fraction:
        return round(time / SNAP) * SNAP if self._kinds.get(time // self._cell) == 0 else time

    def tuplets(self) -> list[Tuplet]:
        """The tuplets in order. A slow triplet spans two cells or four."""
        found: list[Tuplet] = []
        for index, kind in sorted(self._kinds.items()):
            start = index * self._cell
            if kind > 1 and not (found and start < found[-1].end):
                wider = (self._slow_triplet(index, cells) for cells in (4, 2) if kind == 3)
                tuplet = next(filter(None, wider), None)
                fits = tuplet and not (found and tuplet.start < found[-1].end)
                found.append(tuplet if tuplet and fits else Tuplet(start, start + self._cell, kind))
        return found

    def _slow_triplet(self, index: int, cells: int) -> Tuplet | None:
        size, in_bar = cells * self._cell, index * self._cell % self._bar
        start = index * self._cell - in_bar % size
        times = [time for n in range(cells) for time in self._inside.get(start // self._cell + n, ())]
        whole = in_bar - in_bar % size + size <= self._bar and {3 * (t - start) / size for t in times} - {0} == {1, 2}
        return Tuplet(start, start + size, 3) if whole else None

    def _kind_of(self, times: set[Fraction], start: Fraction) -> int:
        """The tuplet that fits a cell's times: 1 if they need none, and 0 if nothing fits."""
        for kind, ratio in _TUPLETS.items():
            step = _FINEST * ratio * (1 if kind <= 3 else 4)
            if self._cell % step == 0 and all((time - start) % step == 0 for time in times):
                return kind
        return 0
