import math
from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.musical import Bars, exact_bars
from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import WholeBar
from tuiseq.pattern.measures import Together
from tuiseq.score.note_effect import Density
from tuiseq.score.notes import Note

_ALWAYS = (1, 100, "off", True)  # the `every`, `chance`, `layer` and `when` under which nothing else is heard


class Freeze(WholeBar):
    name = "freeze"
    summary = "Plays some bars over and over, as chance made them"
    own = (
        Number("bar", 1, 9999, 1, "", "The first of them. Turn it to try one after another", "whole"),
        Bars("bars", 1 / 32, 64, 1, "", "How many they are, or a part of one"),
    )
    loops = True

    def play(self, bar: Bar) -> Iterator[Note]:
        written, frozen = bar.where.written_bars, int(bar.values["bar"]) - 1
        first, origin = written.top_of(frozen), bar.where.barring.top_of(0)
        length = written.beat_of(frozen + exact_bars(bar.values["bars"])) - first
        for number in range((bar.start - origin) // length, math.ceil((bar.end - origin) / length)):
            by = origin + number * length - first
            for note in bar.source.sounding(max(bar.start - by, first), min(bar.end - by, first + length)):
                start, end = max(note.start, first), min(note.start + note.duration, first + length)
                yield Note(start + by, end - start, *note[2:])

    def own_period(self, bars: Fraction, together: Together) -> Fraction:
        frozen = [Fraction(1), *map(exact_bars, self.all_of("bars"))]
        is_always = (self.values["every"], self.values["chance"], self.values["layer"], self.values["when"]) == _ALWAYS
        return together(frozen if is_always else [bars, *frozen])

    def own_density(self, before: Density, bar: Fraction) -> Density:
        rounds = max(math.ceil(1 / exact_bars(bars)) + bool(float(bars) % 1) for bars in self.all_of("bars"))
        return Density(rounds * (before.in_a_bar + before.at_once), before.at_once)
