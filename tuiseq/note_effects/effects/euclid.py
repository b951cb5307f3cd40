from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import HeldNotes, WholeBar, steps_in
from tuiseq.pattern.euclid import euclidean
from tuiseq.score.note_effect import ONE_NOTE, Density, Example
from tuiseq.score.notes import Note

_rhythm = lru_cache(256)(euclidean)


class Euclid(WholeBar):
    name = "euclid"
    summary = "Strikes what is held, on hits that are spread evenly over the bar"
    own = (
        Number("hits", 0, 32, 5, "", "How many of the steps are struck", "whole"),
        Number("steps", 1, 32, 8, "", "In a bar", "whole"),
        Number("turn", -32, 32, 0, "", "Moves the rhythm so many steps later", "whole"),
    )

    def play(self, bar: Bar) -> Iterator[Note]:
        held = HeldNotes(bar)
        for beat, step, values in steps_in(bar, lambda values: bar.length / int(values["steps"])):
            if _rhythm(int(values["hits"]), int(values["steps"]), int(values["turn"]))[(beat - bar.start) // step]:
                yield from (note._replace(start=beat, duration=step) for note in held.at(beat))

    def own_density(self, before: Density, bar: Fraction) -> Density:
        return Density(min(self.most("hits"), self.most("steps")) * before.at_once, before.at_once)

    def example(self) -> Example:
        return Example(ONE_NOTE, cells=self.most("steps"))
