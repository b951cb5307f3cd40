from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.pattern.measures import Together
from tuiseq.score.note_effect import RUN, Example
from tuiseq.score.notes import Note


class Rotate(EachNote):
    name = "rotate"
    summary = "Each bar starts one part further in, and ends with the parts that it skipped"
    bars_late = 1
    own = (Number("parts", 2, 32, 4, "", "Into which a bar is cut", "whole"),)

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        bar, length, parts = now.bar, now.bar.end - now.bar.start, int(now.bar.values["parts"])
        yield note._replace(start=bar.start + (note.start - bar.start - bar.number * length / parts) % length)

    def own_period(self, bars: Fraction, together: Together) -> Fraction:
        return together([bars, *map(Fraction, self.all_of("parts"))])

    def example(self) -> Example:
        return Example(RUN)
