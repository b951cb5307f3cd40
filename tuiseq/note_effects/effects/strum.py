from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import CHORD, Example
from tuiseq.score.notes import Note


class Strum(EachNote):
    name = "strum"
    summary = "Spreads a chord. Its notes still end together"
    is_feel = True
    bars_late = 1
    own = (Number("time", -250, 250, 30, "ms", "From each note to the next above; below 0, from the top down"),)

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        time, pitches = float(now.values["time"]), now.pitches
        gap = min(now.bar.beats(abs(time)), min(note.duration, now.bar.length) / len(pitches))
        late = gap * (pitches if time > 0 else pitches[::-1]).index(note.pitch)
        yield Note(note.start + late, note.duration - late, *note[2:])

    def example(self) -> Example:
        return Example(CHORD, Fraction(1))
