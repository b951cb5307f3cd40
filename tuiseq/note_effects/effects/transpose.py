from collections.abc import Iterator

from tuiseq.catalog.parameters import Number
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.notes import Note, in_range

_WIDEST_DEGREE = 3  # semitones


class Transpose(EachNote):
    name = "transpose"
    summary = "Moves notes up or down"
    by_note = True
    own = (
        Number("semitones", -48, 48, 0, "", "Twelve are an octave", "whole"),
        Number("degrees", -21, 21, 0, "", "Steps of the key, taken before the semitones", "whole"),
    )

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        pitch = now.key.moved(note.pitch, int(degrees)) if (degrees := now.values["degrees"]) else note.pitch
        yield note._replace(pitch=in_range(pitch + int(now.values["semitones"])))

    def leaps(self) -> tuple[int, int]:
        down, up = _WIDEST_DEGREE * min(self.least("degrees"), 0), _WIDEST_DEGREE * max(self.most("degrees"), 0)
        return down + self.least("semitones"), up + self.most("semitones")
