import math
from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.musical import NOTE_VALUES, NoteValue, beats_of
from tuiseq.catalog.parameters import Choice, Number
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import HeldNotes, WholeBar, steps_in
from tuiseq.score.note_effect import CHORD, Density, Example
from tuiseq.score.notes import Note, in_range


class Arp(WholeBar):
    name = "arp"
    summary = "An arpeggio: one held note on each step, from the start at each new chord"
    own = (
        Choice("mode", ("up", "down", "updown", "random"), "up", "The order of the notes"),
        NoteValue("rate", NOTE_VALUES, "1/16", "The length of a step"),
        Number("octaves", 1, 4, 1, "", "How many it climbs through", "whole"),
    )

    def play(self, bar: Bar) -> Iterator[Note]:
        held = HeldNotes(bar)
        for beat, step, values in steps_in(bar, lambda values: beats_of(values["rate"])):
            if not (chord := held.at(beat)):
                continue
            notes = {note.pitch + 12 * octave: note for octave in range(int(values["octaves"])) for note in chord}
            row = sorted(notes, reverse=values["mode"] == "down")
            row += row[-2:0:-1] * (values["mode"] == "updown")
            count = bar.steps_until(beat, step) - bar.steps_until(chord[-1].start, step)
            pitch = row[int(bar.roll(0, beat) * len(row)) if values["mode"] == "random" else count % len(row)]
            yield notes[pitch]._replace(
                start=beat, duration=min(step, bar.start + bar.length - beat), pitch=in_range(pitch)
            )

    def leaps(self) -> tuple[int, int]:
        return 0, 12 * (self.most("octaves") - 1)

    def own_density(self, before: Density, bar: Fraction) -> Density:
        return Density(math.ceil(bar / min(map(beats_of, self.all_of("rate")))), 1)

    def example(self) -> Example:
        return Example(CHORD)
