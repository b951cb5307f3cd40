from collections.abc import Iterator

from tuiseq.catalog.musical import KEYS, OWN_KEY, KeyName, key_of
from tuiseq.catalog.patch import Values
from tuiseq.note_effects.each_note import EachNote, Moment
from tuiseq.score.notes import Note, in_range
from tuiseq.theory.keys import Key


class Scale(EachNote):
    name = "scale"
    summary = "Moves each note to the nearest of a key, the lower on a tie. The effects after it follow that key"
    own = (KeyName("key", KEYS, OWN_KEY, "← → tonics, < > scales"),)

    def change(self, note: Note, now: Moment) -> Iterator[Note]:
        yield note._replace(pitch=in_range((self.key_after(now.values) or now.key).nearest(note.pitch)))

    def key_after(self, values: Values) -> Key | None:
        return None if values["key"] == OWN_KEY else key_of(values["key"])

    def leaps(self) -> tuple[int, int]:
        return -1, 1
