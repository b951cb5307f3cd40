from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import Density
from tuiseq.score.notes import Note


class Ratchet(EachNote):
    name = "ratchet"
    summary = "Divides a note into quick repeats"
    by_note = True
    own = (Number("times", 1, 16, 2, "", "How many notes one becomes", "whole"),)

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        times = int(now.values["times"])
        each = note.duration / times
        return (Note(note.start + number * each, each, *note[2:]) for number in range(times))

    def own_density(self, before: Density, bar: Fraction) -> Density:
        return Density(self.most("times") * before.in_a_bar, before.at_once)
