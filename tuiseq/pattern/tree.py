"""The parts of a pattern. Each can tell what it holds in any stretch of time, without knowing what came before.

Times are exact, and yet plain integers: ticks, which a part makes finer when it has to divide them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from tuiseq.pattern.chance import roll
from tuiseq.pattern.euclid import euclidean
from tuiseq.wording import Place


class Hit(NamedTuple):
    """One sounding of a word. It begins in the stretch that was asked for only if `first` equals `start`."""

    start: int
    end: int
    first: int  # `first` and `last` bound the part of it that lies in that stretch
    last: int
    ticks_per_bar: int
    word: "Word"
    accent: bool = False


# The ticks that are asked for (the first, and the one after the last); the tick on which the part's own cycle 0 starts,
# and the ticks in one of its cycles; the ticks in a bar.
Query: TypeAlias = tuple[int, int, int, int, int]


def _finer(query: Query, times: int) -> Query:
    first, last, origin, cycle, bar = query
    return first * times, last * times, origin * times, cycle * times, bar * times


def _within(query: Query, hit: Hit) -> Query:
    """Narrows a query to the time of a hit that it found."""
    times = hit.ticks_per_bar // query[4]
    return hit.first, hit.last, query[2] * times, query[3] * times, hit.ticks_per_bar


def _cycles(query: Query) -> range:
    first, last, origin, cycle, _ = query
    return range((first - origin) // cycle, (last - 1 - origin) // cycle + 1)


@dataclass(eq=False, slots=True)
class Word:
    """A word of a pattern, which sounds once in each cycle."""

    place: Place
    text: str
    number: Fraction = Fraction(0)  # its value, if it is an operator's argument

    def hits(self, query: Query, seed: int) -> list[Hit]:
        first, last, origin, cycle, bar = query
        return [
            Hit(start, start + cycle, max(start, first), min(start + cycle, last), bar, self)
            for start in range(first - (first - origin) % cycle, last, cycle)
        ]


class Step(NamedTuple):
    offset: int  # in shares
    width: int
    times: int
    part: "Part"


@dataclass(eq=False, slots=True)
class Steps:
    """Parts in a row, each of which moves on by one cycle when the row does. Rests are the gaps between them."""

    place: Place
    steps: Sequence[Step]
    shares: int
    _ends: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self._ends = [step.offset + step.width * step.times for step in self.steps]

    def hits(self, query: Query, seed: int) -> list[Hit]:
        first, last, origin, cycle, bar = _finer(query, self.shares // math.gcd(query[3], self.shares))
        share, found = cycle // self.shares, []
        for number in _cycles(query):
            top = origin + number * cycle
            for index in range(bisect_right(self._ends, (first - top) // share), len(self.steps)):
                offset, width, times, part = self.steps[index]
                begin, size = top + offset * share, width * share
                if begin >= last:
                    break
                skipped = max(first - begin, 0) // size
                for start in range(begin + skipped * size, min(begin + times * size, last), size):
                    inner = max(first, start), min(last, start + size), start - number * size, size, bar
                    found += part.hits(inner, seed)
        return found


@dataclass(eq=False, slots=True)
class Layers:
    """Parts that sound together. With no parts, it is silence."""

    place: Place
    parts: "Sequence[Part]"

    def hits(self, query: Query, seed: int) -> list[Hit]:
        return [hit for part in self.parts for hit in part.hits(query, seed)]


class Argument(NamedTuple):
    """The argument of an operator: a number, or a pattern of numbers."""

    numbers: frozenset[Fraction]
    part: "Part | None" = None

    def each(self, query: Query, seed: int) -> Iterator[tuple[Fraction, Query]]:
        """Yields each number, with the query narrowed to the time in which that number holds."""
        if self.part is None:
            return ((number, query) for number in self.numbers)
        return ((hit.word.number, _within(query, hit)) for hit in self.part.hits(query, seed))


@dataclass(eq=False, slots=True)
class Faster:
    place: Place
    part: "Part"
    factor: Argument
    slower: bool = False  # whether the speed is divided by the factor

    @property
    def speeds(self) -> list[Fraction]:
        return [1 / number if self.slower else number for number in self.factor.numbers if number]

    def hits(self, query: Query, seed: int) -> list[Hit]:
        found = []
        for factor, during in self.factor.each(query, seed):
            if factor:
                times, over = factor.as_integer_ratio()[:: -1 if self.slower else 1]
                first, last, origin, cycle, bar = _finer(during, times // math.gcd(during[3], times))
                found += self.part.hits((first, last, origin, cycle // times * over, bar), seed)
        return found


ACCENT, PLAIN = Word((0, 0), "X"), Word((0, 0), "x")


def grid(marks: Sequence[Word | None]) -> Steps:
    return Steps((0, 0), [Step(n, 1, 1, mark) for n, mark in enumerate(marks) if mark], len(marks))


@dataclass(eq=False, slots=True)
class Struck:
    """A part played in a rhythm: each hit of the rhythm sounds what the part holds then, for that hit's length."""

    place: Place
    part: "Part"
    rhythm: "Steps | Euclid"

    def hits(self, query: Query, seed: int) -> list[Hit]:
        found = []
        for beat in self.rhythm.hits(query, seed):
            for _, _, first, last, bar, word, accent in self.part.hits(_within(query, beat), seed):
                times = bar // beat.ticks_per_bar
                accent = accent or beat.word is ACCENT
                found.append(Hit(beat.start * times, beat.end * times, first, last, bar, word, accent))
        return found


@dataclass(eq=False, slots=True)
class Euclid:
    count: Argument
    steps: Argument
    turn: Argument

    def hits(self, query: Query, seed: int) -> list[Hit]:
        return [
            hit
            for count, during_count in self.count.each(query, seed)
            for steps, during_steps in self.steps.each(during_count, seed)
            for turn, during in self.turn.each(during_steps, seed)
            for hit in _euclidean_grid(int(count), int(steps), int(turn)).hits(during, seed)
        ]


@lru_cache(256)
def _euclidean_grid(count: int, steps: int, turn: int) -> Steps:
    return grid([PLAIN if hit else None for hit in euclidean(count, steps, turn)])


@dataclass(eq=False, slots=True)
class Thinned:
    place: Place
    part: "Part"
    dropped: float  # the probability that a hit is dropped
    operator: int  # tells its random numbers from those of the pattern's other operators

    def hits(self, query: Query, seed: int) -> list[Hit]:
        found = self.part.hits(query, seed)
        return [hit for hit in found if roll(seed, self.operator, hit.start, hit.ticks_per_bar) >= self.dropped]


@dataclass(eq=False, slots=True)
class OneOf:
    place: Place
    parts: "Sequence[Part]"
    operator: int

    def hits(self, query: Query, seed: int) -> list[Hit]:
        first, last, origin, cycle, bar = query
        found = []
        for top in (origin + number * cycle for number in _cycles(query)):
            part = self.parts[int(roll(seed, self.operator, top, bar) * len(self.parts))]
            found += part.hits((max(first, top), min(last, top + cycle), origin, cycle, bar), seed)
        return found


@dataclass(eq=False, slots=True)
class Named:
    """A part that a name stands for. It has a seed of its own, so its chance is the same wherever it is used."""

    place: Place
    part: "Part"
    seed: int

    def hits(self, query: Query, seed: int) -> list[Hit]:
        return self.part.hits(query, self.seed)


Part: TypeAlias = Word | Steps | Layers | Faster | Struck | Thinned | OneOf | Named


def hits_between(part: Part, first: Fraction | int, last: Fraction | int, seed: int) -> list[Hit]:
    """Returns the hits that sound from bar `first` up to bar `last`, in no particular order."""
    (a, b), (c, d) = first.as_integer_ratio(), last.as_integer_ratio()
    return part.hits((a * d, c * b, 0, b * d, b * d), seed) if a * d < c * b else []
