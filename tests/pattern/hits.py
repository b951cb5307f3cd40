"""Short ways to ask a pattern what it plays."""

from fractions import Fraction

from tuiseq.pattern.reader import read_pattern
from tuiseq.pattern.tree import hits_between


def hits(text, first=0, last=1, seed=0):
    """(start, length, word) in bars, of those that start in the stretch."""
    found = hits_between(read_pattern(text).top, Fraction(first), Fraction(last), seed)
    return sorted(
        (Fraction(hit.start, hit.ticks_per_bar), Fraction(hit.end - hit.start, hit.ticks_per_bar), hit.word.text)
        for hit in found
        if hit.first == hit.start
    )


def drawn(text, steps, bars=1):
    """A character for each step: the word that starts there, `_` while it is held, or `.`."""
    row = ["."] * (steps * bars)
    for start, length, word in hits(text, 0, bars):
        first, count = start * steps, length * steps
        assert first.denominator == count.denominator == 1
        row[int(first) : int(first + count)] = word.ljust(int(count), "_")
    return " ".join("".join(row[bar * steps : (bar + 1) * steps]) for bar in range(bars))
