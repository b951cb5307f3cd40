"""Exact beats for long rows of notes, at less than the usual cost of fractions."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from tuiseq.notation import limits

fraction = lru_cache(8192)(Fraction)  # voices and saves come back to the same beats


def one_after_another(lengths: Iterable[Fraction], first: Fraction = Fraction(0)) -> list[Fraction]:
    """The beat on which each length starts, and then the end of the last. Whole numbers make the sums quick."""
    beats, (above, below) = [first], first.as_integer_ratio()
    for length in lengths:
        count, unit = length.as_integer_ratio()
        if not count:
            beats.append(beats[-1])
        elif below % unit:
            beats.append(limits.bounded(beats[-1] + length))
            above, below = beats[-1].as_integer_ratio()
            above, below = above * (finer := unit // math.gcd(below, unit)), below * finer
        else:
            above += count * (below // unit)
            beats.append(fraction(above, below))
    return beats
