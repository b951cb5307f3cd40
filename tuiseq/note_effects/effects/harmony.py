from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.parameters import Choice
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.note_effect import Density
from tuiseq.score.notes import Note
from tuiseq.theory.keys import C_MAJOR

_DEGREES = {"third": (2,), "fifth": (4,), "triad": (2, 4), "seventh": (2, 4, 6), "octave": (7,)}


class Harmony(EachNote):
    name = "harmony"
    summary = "Adds notes of the key above"
    by_note = True
    own = (Choice("kind", tuple(_DEGREES), "triad", "The interval or the chord that each note becomes"),)

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        yield note
        key = now.key
        for degrees in _DEGREES[str(now.values["kind"])]:
            # Two degrees make a third only in a seven-note scale. Other scales take their nearest note.
            near = note.pitch + 12 if degrees == 7 else key.nearest(note.pitch + C_MAJOR[degrees])
            if (pitch := key.moved(note.pitch, degrees) if key.degrees == 7 else near) < 128:
                yield note._replace(pitch=pitch)

    def leaps(self) -> tuple[int, int]:
        return 0, 12

    def own_density(self, before: Density, bar: Fraction) -> Density:
        voices = 1 + max(len(_DEGREES[str(kind)]) for kind in self.all_of("kind"))
        return Density(voices * before.in_a_bar, voices * before.at_once)
