from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.musical import NOTE_VALUES, NoteValue, beats_of
from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import ONE_NOTE, Density, Example
from tuiseq.score.notes import Note, in_range

LATEST = 8  # no copy comes more than this many bars after its note


class Canon(EachNote):
    name = "canon"
    summary = "Adds later, softer copies"
    own = (
        NoteValue("delay", NOTE_VALUES, "1/8", "From each copy to the next"),
        Number("semitones", -24, 24, 12, "", "From each copy to the next", "whole"),
        Number("copies", 1, 16, 1, "", "How many follow a note", "whole"),
        Number("softer", 0, 50, 20, "%", "How much of its velocity each copy loses", step=1),
    )

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        yield note
        delay, semitones = beats_of(now.values["delay"]), int(now.values["semitones"])
        kept = (100 - float(now.values["softer"])) / 100
        for copy in range(1, min(int(now.values["copies"]), LATEST * now.bar.length // delay) + 1):
            pitch, velocity = in_range(note.pitch + copy * semitones), max(round(note.velocity * kept**copy), 1)
            yield note._replace(start=note.start + copy * delay, pitch=pitch, velocity=velocity)

    def lag(self, bar: Fraction) -> Fraction:
        return min(self.most("copies") * max(map(beats_of, self.all_of("delay"))), LATEST * bar)

    def leaps(self) -> tuple[int, int]:
        return self.most("copies") * self.least("semitones"), self.most("copies") * self.most("semitones")

    def own_density(self, before: Density, bar: Fraction) -> Density:
        voices = 1 + self.most("copies")
        return Density(voices * before.in_a_bar, voices * before.at_once)

    def example(self) -> Example:
        return Example([*ONE_NOTE, *[()] * 15], max(Fraction(4), 8 * min(beats_of(self.values["delay"]), Fraction(4))))
