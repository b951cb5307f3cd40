from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import WholeBar
from tuiseq.pattern.measures import Together
from tuiseq.score.note_effect import RUN, Example
from tuiseq.score.notes import Note


class Backwards(WholeBar):
    name = "backwards"
    summary = "Mirrors the notes in time"
    own = (Number("bars", 1, 8, 1, "", "How many are turned round as one", "whole"),)

    def play(self, bar: Bar) -> Iterator[Note]:
        bars, top_of = int(bar.values["bars"]), bar.where.barring.top_of
        opening = bar.number - bar.number % bars
        first, last = bar.within_phrase(max(top_of(opening), Fraction(0)), top_of(opening + bars))
        for note in bar.source.sounding(first + last - bar.end, first + last - bar.start):
            start, end = max(note.start, first), min(note.start + note.duration, last)
            yield Note(first + last - end, end - start, *note[2:])

    def own_period(self, bars: Fraction, together: Together) -> Fraction:
        return together([bars, *map(Fraction, self.all_of("bars"))])

    def example(self) -> Example:
        return Example(RUN)
