from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from tuiseq.catalog.musical import Bars, exact_bars
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import WholeBar
from tuiseq.pattern.moving import Moving, Stepped
from tuiseq.score.note_effect import RUN, Density, Example
from tuiseq.score.notes import Note

# No music lies before the very top, so it is taken from this many passes later, where nearly every pattern lines up.
_MANY_PASSES = 2**6 * 3 * 5 * 7


class Shift(WholeBar):
    name = "shift"
    summary = "Plays the notes later or earlier"
    own = (Bars("by", -16, 16, 0.25, "", "Bars later; a negative value is earlier"),)
    loops = True

    def play(self, bar: Bar) -> Iterator[Note]:
        for first, last in pairwise(bar.changes_of("by")):
            by = exact_bars(bar.values_at(first)["by"]) * bar.where.bar
            for note in _shifted(bar, first, last, by):
                if note.start >= first or (first == bar.start and note.start >= 0):
                    yield note

    def own_density(self, before: Density, bar: Fraction) -> Density:
        # A bar takes in parts of two, and each leap of a moving `by` can bring the same notes again.
        by = self.values["by"]
        leaps = by.shape.most_in_a_bar if isinstance(by, Moving) and isinstance(by.shape, Stepped) else 1
        return Density(2 * leaps * before.in_a_bar, before.at_once)

    def example(self) -> Example:
        return Example(RUN)


def _shifted(bar: Bar, first: Fraction, last: Fraction, by: Fraction) -> Iterator[Note]:
    """The notes that sound between two beats, when all are moved by some beats."""
    if first < by:
        early = by - _MANY_PASSES * bar.where.loop
        found = _moved(bar.source.sounding(first - early, min(last, by) - early), early)
        yield from (note._replace(duration=min(note.duration, by - note.start)) for note in found)
    if last > by:
        yield from _moved(bar.source.sounding(max(first - by, Fraction(0)), last - by), by)


def _moved(notes: Iterable[Note], by: Fraction) -> Iterator[Note]:
    return (Note(note.start + by, *note[1:]) for note in notes)
