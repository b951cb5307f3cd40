"""Bars under repeat signs, and the search for the signs that make a voice shortest."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from tuiseq.export.solfege.bars import SolfegeBar
from tuiseq.notation.solfege.repeats import MOST_ENDINGS

PHRASE = 4  # bars
_LONGEST = 96  # the most bars in a repeat
# The costs are counted in words.
_BAR, _SIGNS, _ENDINGS, _OFF_PHRASE = 2, 2.5, 12, 0.2


class Ending(NamedTuple):
    passes: tuple[int, ...]
    bars: "FoldedBars"


class RepeatedBars(NamedTuple):
    """Bars under repeat signs. The last pass has no ending of its own, but goes on to the bars that follow."""

    common: "FoldedBars"
    times: int
    endings: tuple[Ending, ...] = ()
    numbers_the_last: bool = True  # after endings, a number marks where the last pass goes on


FoldedBars = tuple[int | RepeatedBars, ...]  # a number is the index of a bar where it is first played


def found_repeats(bars: Sequence[SolfegeBar], first: int, with_endings: bool) -> FoldedBars:
    """Folds bars in a row, of which the first has the index `first`."""
    numbers: dict[object, int] = {}
    played = tuple(numbers.setdefault(bar if _may_recur(bar) else at, len(numbers)) for at, bar in enumerate(bars))
    distinct = dict(zip(played, bars, strict=True)).values()
    costs = [_BAR + sum(len(event.members) or 1 for event in bar) for bar in distinct]
    tied = [bar[-1].tied for bar in distinct]

    @cache
    def choices(run: tuple[int, ...], with_endings: bool = False) -> list[_Choice]:
        """Dynamic programming from the last bar back. Endings cannot nest, since the last one has no end sign."""
        best = [_Choice(0)] * (len(run) + 1)
        again = [0] * (_LONGEST + 1)  # for each period, how many bars from here on recur after it
        for at in reversed(range(len(run))):
            for period in range(1, min(_LONGEST, len(run) - at - 1) + 1):
                again[period] = again[period] + 1 if run[at] == run[at + period] else 0
            best[at] = _Choice(costs[run[at]] + best[at + 1].cost)
            for period, common, times in _repeats(again, with_endings):
                end = at + (times - 1) * period + common
                if common < period and (tied[run[at + period - 1]] or end == len(run)):
                    continue
                cost = choices(run[at : at + common])[0].cost + choices(run[at + common : at + period])[0].cost
                cost += (_ENDINGS if common < period else _SIGNS) + best[end].cost
                if (cost := cost + _OFF_PHRASE * bool(at % min(period, PHRASE))) < best[at].cost:
                    best[at] = _Choice(cost, period, common, times)
        return best

    def folded(start: int, stop: int, with_endings: bool = False) -> Iterator[int | RepeatedBars]:
        best, at = choices(played[start:stop], with_endings), start
        while at < stop:
            _, period, common, times = best[at - start]
            if times == 1:
                yield first + at
            else:
                ending = Ending(tuple(range(1, times)), tuple(folded(at + common, at + period)))
                yield RepeatedBars(tuple(folded(at, at + common)), times, (ending,) * (common < period))
            at += (times - 1) * period + common

    return tuple(folded(0, len(bars), with_endings))


class _Choice(NamedTuple):
    """How a run of bars is best written from one of them on."""

    cost: float
    period: int = 1
    common: int = 1
    times: int = 1


def _may_recur(bar: SolfegeBar) -> bool:
    """Whether a bar may be put under repeat signs that the piece does not have. They would change its verse or rit."""
    return not any(event.marks.lyrics or (event.signs and event.signs.is_gradual) for event in bar)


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


def in_written_order(folded: FoldedBars) -> Iterator[int]:
    for one in folded:
        if isinstance(one, RepeatedBars):
            yield from in_written_order(one.common + tuple(bar for ending in one.endings for bar in ending.bars))
        else:
            yield one


def in_played_order(folded: FoldedBars) -> Iterator[int]:
    for one in folded:
        if isinstance(one, RepeatedBars):
            endings = {number: ending.bars for ending in one.endings for number in ending.passes}
            for number in range(1, one.times + 1):
                yield from in_played_order(one.common + endings.get(number, ()))
        else:
            yield one
