"""Finds the repeat signs that make one voice shortest."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from tuiseq.export.solfege.bars import Bar
from tuiseq.notation.solfege.repeats import MOST_ENDINGS

PHRASE = 4  # bars
_LONGEST = 96  # bars, of what is repeated
# The prices are in words.
_BAR, _SIGNS, _ENDINGS, _OFF_PHRASE = 2, 2.5, 12, 0.2


class Passage(NamedTuple):
    """Bars under repeat signs."""

    common: "Row"
    times: int
    ending: "Row" = ()  # of all passes but the last, whose ending is what follows


Row = tuple[int | Passage, ...]  # a number stands for a bar


def folded(bars: Sequence[Bar]) -> tuple[Row, list[Bar]]:
    """And the bars that its numbers stand for."""
    numbers: dict[Bar, int] = {}
    played = tuple(numbers.setdefault(bar, len(numbers)) for bar in bars)
    prices = [_BAR + sum(len(step.members) or 1 for step in bar) for bar in numbers]
    tied = [bar[-1].tied for bar in numbers]

    @cache
    def fold(row: tuple[int, ...], with_endings: bool = False) -> tuple[float, Row]:
        """The best way from each bar on, from the last. Endings cannot nest, since the last one has no end."""
        best: list[tuple[float, int, int | Passage]] = [(0, 0, 0)] * (len(row) + 1)
        again = [0] * (_LONGEST + 1)  # for each period, the bars from here on that come back after it
        for at in reversed(range(len(row))):
            for period in range(1, min(_LONGEST, len(row) - at - 1) + 1):
                again[period] = again[period] + 1 if row[at] == row[at + period] else 0
            best[at] = prices[row[at]] + best[at + 1][0], at + 1, row[at]
            for period, common, times in _repeats(again, with_endings):
                end = at + (times - 1) * period + common
                if common < period and (tied[row[at + period - 1]] or end == len(row)):
                    continue
                shared, ending = fold(row[at : at + common]), fold(row[at + common : at + period])
                price = shared[0] + ending[0] + (_ENDINGS if common < period else _SIGNS) + best[end][0]
                if (price := price + _OFF_PHRASE * bool(at % min(period, PHRASE))) < best[at][0]:
                    best[at] = price, end, Passage(shared[1], times, ending[1])
        written, at = [], 0
        while at < len(row):
            _, at, first = best[at]
            written.append(first)
        return best[0][0], tuple(written)

    return fold(played, True)[1], list(numbers)


def _repeats(again: list[int], with_endings: bool) -> Iterator[tuple[int, int, int]]:
    """Each period that starts here, with the bars that all its passes share, and how many those are."""
    covered = 0  # by a shorter period, of which a longer one would only be a multiple
    for period, count in enumerate(again):
        if not count or period + count <= covered:
            continue
        passes, left = divmod(period + count, period)
        if passes > 1:
            covered = period + count
            yield from ((period, period, times) for times in (passes, passes - 1) if times > 1)
        if with_endings and left and period - left <= min(left, PHRASE) and passes < MOST_ENDINGS:
            yield period, left, passes + 1


def numbers_in(row: Row) -> Iterator[int]:
    """Of the bars, as they are written."""
    for one in row:
        yield from numbers_in(one.common + one.ending) if isinstance(one, Passage) else (one,)


def bars_played(row: Row) -> int:
    return sum(
        one.times * bars_played(one.common) + (one.times - 1) * bars_played(one.ending)
        if isinstance(one, Passage)
        else 1
        for one in row
    )
