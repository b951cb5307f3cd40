"""Finds the repeat signs that make one voice shortest."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from tuiseq.export.solfege.bars import SolfegeBar
from tuiseq.notation.solfege.repeats import MOST_ENDINGS

PHRASE = 4  # bars
_LONGEST = 96  # the most bars in a repeat
# The costs are counted in words.
_BAR, _SIGNS, _ENDINGS, _OFF_PHRASE = 2, 2.5, 12, 0.2


class RepeatedBars(NamedTuple):
    """Bars under repeat signs."""

    common: "FoldedBars"
    times: int
    ending: "FoldedBars" = ()  # played on every pass but the last, which goes on to the bars that follow

    @property
    def length(self) -> int:
        return self.times * bars_played(self.common) + (self.times - 1) * bars_played(self.ending)


FoldedBars = tuple[int | RepeatedBars, ...]  # a number is an index into the list of distinct bars


def fold_repeats(bars: Sequence[SolfegeBar]) -> tuple[FoldedBars, list[SolfegeBar]]:
    """The bars with their repeats folded, and the list of distinct bars that the numbers index."""
    numbers: dict[SolfegeBar, int] = {}
    played = tuple(numbers.setdefault(bar, len(numbers)) for bar in bars)
    costs = [_BAR + sum(len(event.members) or 1 for event in bar) for bar in numbers]
    tied = [bar[-1].tied for bar in numbers]

    @cache
    def fold(run: tuple[int, ...], with_endings: bool = False) -> tuple[float, FoldedBars]:
        """Dynamic programming from the last bar back. Endings cannot nest, since the last one has no end sign."""
        best: list[tuple[float, int, int | RepeatedBars]] = [(0, 0, 0)] * (len(run) + 1)
        again = [0] * (_LONGEST + 1)  # for each period, how many bars from here on recur after it
        for at in reversed(range(len(run))):
            for period in range(1, min(_LONGEST, len(run) - at - 1) + 1):
                again[period] = again[period] + 1 if run[at] == run[at + period] else 0
            best[at] = costs[run[at]] + best[at + 1][0], at + 1, run[at]
            for period, common, times in _repeats(again, with_endings):
                end = at + (times - 1) * period + common
                if common < period and (tied[run[at + period - 1]] or end == len(run)):
                    continue
                shared, ending = fold(run[at : at + common]), fold(run[at + common : at + period])
                cost = shared[0] + ending[0] + (_ENDINGS if common < period else _SIGNS) + best[end][0]
                if (cost := cost + _OFF_PHRASE * bool(at % min(period, PHRASE))) < best[at][0]:
                    best[at] = cost, end, RepeatedBars(shared[1], times, ending[1])
        written, at = [], 0
        while at < len(run):
            _, at, first = best[at]
            written.append(first)
        return best[0][0], tuple(written)

    return fold(played, True)[1], list(numbers)


def _repeats(again: list[int], with_endings: bool) -> Iterator[tuple[int, int, int]]:
    """Yields each repeat that could start here: its period, the bars that all passes share, and the passes."""
    covered = 0  # the bars that a shorter period covers; a longer one would only be its multiple
    for period, count in enumerate(again):
        if not count or period + count <= covered:
            continue
        passes, left = divmod(period + count, period)
        if passes > 1:
            covered = period + count
            yield from ((period, period, times) for times in (passes, passes - 1) if times > 1)
        if with_endings and left and period - left <= min(left, PHRASE) and passes < MOST_ENDINGS:
            yield period, left, passes + 1


def numbers_in(folded: FoldedBars) -> Iterator[int]:
    """The numbers of the bars in written order."""
    for one in folded:
        yield from numbers_in(one.common + one.ending) if isinstance(one, RepeatedBars) else (one,)


def bars_played(folded: FoldedBars) -> int:
    return sum(one.length if isinstance(one, RepeatedBars) else 1 for one in folded)
