"""What can be said of a pattern without playing it: how busy it gets, when it repeats, and how long its notes are."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from tuiseq.pattern.tree import Argument, Euclid, Faster, Layers, Named, OneOf, Part, Steps, Struck, Thinned, Word
from tuiseq.wording import HintedError

MOST_IN_A_BAR = 4096
FLOOD = f"this can give more than {MOST_IN_A_BAR:,} notes in one bar"
ONE = Fraction(1)
_NEVER = Fraction(1_000_000_007)  # stands for any period too long to matter, so that the numbers stay short
_LONGEST = 1e9

Weight = Callable[[Word], int]
Together = Callable[[Iterable[Fraction]], Fraction]  # `common_period` or `longest_period`


def most_hits(part: Part, cycles: Fraction = ONE, on_grid: bool = True, weight: Weight = lambda word: 1) -> int:
    """Returns a bound on the hits in any stretch of so many cycles. Raises `HintedError` at a part with too many.

    A stretch that is on the grid starts on a multiple of its own length. `weight` gives the notes of a word.
    """
    match part:
        case Word():
            count = _touched(cycles, on_grid) * weight(part)
        case Steps():
            count = _most_of_steps(part, cycles, on_grid, weight)
        case Layers():
            count = sum(most_hits(layer, cycles, on_grid, weight) for layer in part.parts)
        case Thinned() | Named():
            count = most_hits(part.part, cycles, on_grid, weight)
        case OneOf():
            each = (most_hits(one, min(cycles, ONE), on_grid or cycles >= 1, weight) for one in part.parts)
            count = _touched(cycles, on_grid) * max(each)
        case Faster():
            pieces, cycles, on_grid = _pieces(part.factor, cycles, on_grid)
            speeds = part.speeds or [ONE]
            on_grid = on_grid and (len(speeds) == 1 or all((cycles * speed).denominator == 1 for speed in speeds))
            try:
                count = pieces * most_hits(part.part, cycles * max(speeds), on_grid, weight)
            except HintedError as flood:
                flood.place = part.place if flood.place == part.part.place else flood.place
                raise
        case Struck():
            beats = _most_beats(part.rhythm, cycles, on_grid)
            step = Fraction(1, _fewest_steps(part.rhythm))
            count = beats * most_hits(part.part, step, isinstance(part.rhythm, Steps) or _is_even(part.rhythm), weight)
    if count > MOST_IN_A_BAR:
        raise HintedError(FLOOD, "use smaller numbers", part.place)
    return max(count, 1)  # even a silent part takes work to query


def _touched(cycles: Fraction, on_grid: bool) -> int:
    """Returns how many cycles a stretch can reach into."""
    return math.ceil(cycles) + (not on_grid or 1 not in cycles.as_integer_ratio())


def _most_of_steps(row: Steps, cycles: Fraction, on_grid: bool, weight: Weight) -> int:
    if cycles >= 1:
        each = (step.times * most_hits(step.part, ONE, True, weight) for step in row.steps)
        return _touched(cycles, on_grid) * sum(each)
    shares = cycles * row.shares
    counts = [most_hits(part, min(shares / width, ONE), shares >= width, weight) for _, width, _, part in row.steps]
    grain = math.gcd(row.shares, *(step.offset for step in row.steps), *(step.width for step in row.steps))
    narrowest = min((step.width for step in row.steps), default=1)
    reached = min(_touched(shares / grain, on_grid), _touched(shares / narrowest, False))
    in_all = sum(count * step.times for count, step in zip(counts, row.steps, strict=True))
    return min(reached * max(counts, default=0), _touched(cycles, on_grid) * in_all)


def _pieces(argument: Argument, cycles: Fraction, on_grid: bool) -> tuple[int, Fraction, bool]:
    """Returns into how many pieces an argument can cut a stretch, their greatest length, and if they are on grid."""
    pieces = 1 if argument.part is None else most_hits(argument.part, cycles, on_grid)
    if argument.part is None or (pieces == 1 and longest_hit(argument.part) >= cycles):
        return 1, cycles, on_grid
    return pieces, min(cycles, Fraction(longest_hit(argument.part))), False


def _most_beats(rhythm: Steps | Euclid, cycles: Fraction, on_grid: bool) -> int:
    if isinstance(rhythm, Steps):
        return min(_touched(cycles, on_grid) * len(rhythm.steps), _touched(cycles * rhythm.shares, on_grid)) or 1
    count, steps = 1, int(max(rhythm.steps.numbers, default=1))
    for argument in (rhythm.count, rhythm.steps, rhythm.turn):
        pieces, cycles, on_grid = _pieces(argument, cycles, on_grid)
        count *= pieces
    hits = max((steps if number < 0 else int(number) for number in rhythm.count.numbers), default=0)
    return count * max(min(_touched(cycles, on_grid) * hits, _touched(cycles * steps, on_grid)), 1)


def _fewest_steps(rhythm: Steps | Euclid) -> int:
    return rhythm.shares if isinstance(rhythm, Steps) else int(min(rhythm.steps.numbers, default=1))


def _is_even(rhythm: Euclid) -> bool:
    return len(rhythm.steps.numbers) == 1


def period(part: Part | Euclid | None, together: Together) -> Fraction:
    """Returns the cycles until a part repeats, chance aside. `together` combines the periods of parallel parts."""

    def of(*parts: Part | Euclid | None) -> list[Fraction]:
        return [period(one, together) for one in parts]

    match part:
        case Steps():
            return together([ONE, *of(*(step.part for step in part.steps))])
        case Layers():
            return together(of(*part.parts))
        case OneOf():
            return together([ONE, *of(*part.parts)])
        case Thinned() | Named():
            return period(part.part, together)
        case Faster():
            own, varies = period(part.part, together), of(part.factor.part) if part.factor.part else []
            return own if own == _NEVER else together([*varies, *(own / speed for speed in part.speeds)])
        case Struck():
            return together(of(part.part, part.rhythm))
        case Euclid():
            return together([ONE, *of(part.count.part, part.steps.part, part.turn.part)])
    return ONE


def common_period(periods: Iterable[Fraction]) -> Fraction:
    """Returns the least common multiple of the periods, after which all of them line up again."""
    above, below = 1, 0
    for one in periods:
        above, below = math.lcm(above, one.numerator), math.gcd(below, one.denominator)
        if above >= _NEVER:
            return _NEVER
    return Fraction(above, below or 1)


def longest_period(periods: Iterable[Fraction]) -> Fraction:
    """Returns the longest of the periods, rounded up to whole cycles if it is longer than one."""
    longest = min(max(periods, default=ONE), _NEVER)
    return Fraction(math.ceil(longest)) if longest > 1 else longest


def longest_hit(part: Part) -> float:
    """The length of a part's longest hit, in cycles."""
    match part:
        case Steps():
            return max((step.width / part.shares * longest_hit(step.part) for step in part.steps), default=0)
        case Layers() | OneOf():
            return max(map(longest_hit, part.parts), default=0)
        case Thinned() | Named():
            return longest_hit(part.part)
        case Faster():
            return min(longest_hit(part.part) / float(min(part.speeds, default=1)), _LONGEST)
        case Struck():
            return 1 / _fewest_steps(part.rhythm)
    return 1


def most_at_once(part: Part, weight: Weight) -> int:
    """The most notes of a part that can sound together."""
    match part:
        case Word():
            return weight(part)
        case Steps():
            return max((most_at_once(step.part, weight) for step in part.steps), default=0)
        case Layers() | OneOf():
            counts = [most_at_once(one, weight) for one in part.parts]
            return sum(counts) if isinstance(part, Layers) else max(counts, default=0)
    return most_at_once(part.part, weight)


def may_cross(part: Part, every: Fraction = ONE) -> bool:
    """Whether a hit may be held across a multiple of so many cycles."""
    match part:
        case Steps():
            between_steps = part.shares % every.denominator == 0 and all(step.width == 1 for step in part.steps)
            return not (every.denominator == 1 or between_steps) or any(may_cross(step.part) for step in part.steps)
        case Layers() | OneOf():
            return any(may_cross(one, every) for one in part.parts)
        case Thinned() | Named():
            return may_cross(part.part, every)
        case Faster():
            return any(may_cross(part.part, every * speed) for speed in part.speeds)
    return every.denominator != 1
