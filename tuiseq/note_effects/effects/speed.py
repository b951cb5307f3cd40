from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from tuiseq.catalog.musical import Ratio
from tuiseq.catalog.parameters import Value
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import WholeBar
from tuiseq.pattern.measures import Together
from tuiseq.score.note_effect import RUN, Density, Example
from tuiseq.score.notes import LONGEST_NOTE, Note

FASTEST = 16  # limits the product of all the factors in a chain, since the work grows with it


def _exact(factor: Value) -> Fraction:
    return Fraction(factor).limit_denominator(100)


class Speed(WholeBar):
    name = "speed"
    summary = "Faster or slower, in time with the rest"
    own = (Ratio("factor", 0.125, 8, 2, "", "2 is twice as fast, and 0.5 half", "log"),)
    loops = True

    def play(self, bar: Bar) -> Iterator[Note]:
        top = bar.where.written_bars.top_of(0)
        for first, last in pairwise(bar.changes_of("factor")):
            factor = min(_exact(bar.values_at(first)["factor"]), max(FASTEST / bar.where.speed_up, Fraction(1)))
            for note in bar.source.sounding(top + (first - top) * factor, top + (last - top) * factor):
                if (start := top + (note.start - top) / factor) >= first or first == bar.start:
                    yield Note(start, min(note.duration / factor, Fraction(LONGEST_NOTE)), *note[2:])

    @property
    def speed_up(self) -> Fraction:
        return max(Fraction(1), *map(_exact, self.all_of("factor")))

    def own_period(self, bars: Fraction, together: Together) -> Fraction:
        return together([bars, *(bars / _exact(factor) for factor in self.all_of("factor"))])

    def own_density(self, before: Density, bar: Fraction) -> Density:
        return Density(int(self.speed_up * before.in_a_bar), before.at_once)

    def example(self) -> Example:
        return Example(RUN)
