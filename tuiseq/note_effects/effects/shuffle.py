from collections.abc import Iterator

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import RUN, Example
from tuiseq.score.notes import Note


class Shuffle(EachNote):
    name = "shuffle"
    summary = "Plays the parts of each bar in a random order"
    bars_late = 1
    own = (Number("parts", 2, 32, 4, "", "Into which a bar is cut", "whole"),)

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        bar, parts = now.bar, int(now.bar.values["parts"])
        length = (bar.end - bar.start) / parts
        part, within = divmod(note.start - bar.start, length)
        yield note._replace(start=bar.start + bar.order(parts)[part % parts] * length + within)

    def example(self) -> Example:
        return Example(RUN)
