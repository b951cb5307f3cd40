"""The aids for practising: a loop over some bars, a slower pace, a metronome and a count-in. None of them is saved."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from tuiseq.catalog.levels import MAX_BARS
from tuiseq.catalog.parameters import Number
from tuiseq.theory.barring import Barring
from tuiseq.wording import HintedError, quote

PACE = Number("pace", 10, 400, 100, "%", "The share of its tempo at which the set plays", "whole", moves=False)
COUNT_IN = Number("count-in", 0, 8, 0, "", "The bars that are counted before the music starts", "whole", moves=False)
_RANGE = re.compile(r"\s*([0-9]{1,9})(?:\s*(?:[-–:,\s]|\.\.|to)\s*([0-9]{1,9}))?\s*")


@dataclass(frozen=True)
class Practice:
    bars: tuple[int, int] | None = None  # the first and the last that loop, by their printed numbers
    percent: int = 100
    metronome: bool = False
    count_in: int = 0  # bars

    @classmethod
    def parse(cls, bars: str | None, pace: str | int | None, metronome: bool, count_in: int) -> "Practice":
        """Reads the options' own words. Raises `HintedError` for a wrong one."""
        percent = PACE.parse(str(PACE.default if pace is None else pace))
        return cls(None if bars is None else read_bars(bars), int(percent), metronome, int(COUNT_IN.check(count_in)))

    @property
    def pace(self) -> Fraction:
        return Fraction(self.percent, 100)

    def looped(self, barring: Barring | None) -> range:
        """The bars that loop, as they are played. A song has no `barring`: all of its bars count."""
        return _played(*self.bars, barring or Barring()) if self.bars else range(0)


def read_bars(text: str) -> tuple[int, int]:
    """Reads a range of bars, such as `5-8` or `5`. Raises `HintedError`."""
    if not (found := _RANGE.fullmatch(text)):
        raise HintedError(f"{quote(text)} is not a range of bars", "write 5-8, or 5 for one bar. A pickup is bar 0")
    first, last = int(found[1]), int(found[2] or found[1])
    if last > MAX_BARS:
        raise HintedError(f"there is no bar {last}", f"bars go up to {MAX_BARS:,}")
    if first > last:
        raise HintedError(f"bar {first} comes after bar {last}", f"did you mean {last}-{first}?")
    return first, last


def bars_in_words(bars: tuple[int, int]) -> str:
    return "-".join(map(str, dict.fromkeys(bars)))


@lru_cache(16)
def _played(first: int, last: int, barring: Barring) -> range:
    """The shortest way through two printed bars. Past the end of a repeat, that starts in its last pass."""
    earliest, end = barring.first_played(first), barring.first_played(last)
    again = range(end, earliest, -1) if barring.replays else ()
    return range(next((bar for bar in again if barring.printed(barring.top_of(bar)) == first), earliest), end + 1)
