from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import ONE_NOTE, Example
from tuiseq.score.notes import Note


class Thin(EachNote):
    name = "thin"
    summary = "Drops notes, by chance"
    by_note = True
    usual_chance = 50

    def change(self, note: Note, now: Moment) -> list[Note]:
        return []

    def example(self) -> Example:
        return Example(ONE_NOTE * 16)
