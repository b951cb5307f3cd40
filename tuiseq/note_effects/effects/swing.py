from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.musical import NoteValue, beats_of
from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import ONE_NOTE, Example
from tuiseq.score.notes import Note


class Swing(EachNote):
    name = "swing"
    summary = "Every second step comes late, and the lengths follow"
    is_feel = True
    own = (
        Number(
            "amount", 50, 75, 62, "%", "Where in its pair the second step falls: 50 is straight, 67 a triplet", step=1
        ),
        NoteValue(
            "rate", ("1/32", "1/16", "1/8", "1/4", "1/2"), "1/16", "The length of a step: 1/8 for a tune in eighths"
        ),
    )

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        bar, pair = now.bar, 2 * beats_of(now.values["rate"])
        late = Fraction(round(100 * float(now.values["amount"])), 5000) - 1  # in steps

        def swung(beat: Fraction) -> Fraction:
            in_bar = (beat - bar.start) % bar.length
            in_pair = in_bar % pair
            if not in_pair or in_bar - in_pair + pair > bar.length:  # an odd last step has no partner
                return beat
            return beat + late * min(in_pair, pair - in_pair)

        start = swung(note.start)
        yield Note(start, swung(note.start + note.duration) - start, *note[2:])

    def example(self) -> Example:
        return Example(ONE_NOTE * 2, 2 * beats_of(self.values["rate"]))
