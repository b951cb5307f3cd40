"""Lets key signatures, the spelling of notes and chord symbols follow a `transpose` that stands still."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from tuiseq.score.note_effect import NoteEffect
from tuiseq.theory.chords import Chord
from tuiseq.theory.keys import Key, name_in_fifths

_ALWAYS = {"every": 1, "chance": 100, "layer": "off", "when": True}
_NOTE_NAME = re.compile(r"(?:^|(?<=/))([A-G])([#b]?)")


class Transposition(NamedTuple):
    semitones: int = 0
    degrees: int = 0  # of the key, which stays
    keeps_spelling: bool = True  # False if another effect may move a note, so that its word no longer spells it

    @classmethod
    def by(cls, effects: Iterable[NoteEffect]) -> "Transposition":
        moving = [effect for effect in effects if effect.of_pitch]
        steady = [
            effect.values
            for effect in moving
            if effect.name == "transpose" and not effect.moving and _ALWAYS.items() <= effect.values.items()
        ]
        semitones, degrees = (sum(int(values[name]) for values in steady) for name in ("semitones", "degrees"))
        return cls(semitones, degrees, len(steady) == len(moving))

    def key(self, written: Key) -> Key:
        """The transposed key, with the fewer sharps or flats of its two names."""
        return written._replace(fifths=written.fifths + self._fifths(written))

    def degree(self, written: int | None, key: Key) -> int | None:
        """The line or space of a note that was written on another, as a degree of C major."""
        if written is None or not self.keeps_spelling or (self.degrees and key.degrees != 7):
            return None
        return (written + self.degrees + 4 * self._fifths(key)) % 7

    def chord(self, written: Chord, key: Key) -> Chord:
        return self.named(written, self._fifths(key))

    def named(self, written: Chord, by_fifths: int) -> Chord:
        """The transposed chord, with a name that lies so many fifths higher."""

        def moved(name: re.Match[str]) -> str:
            fifths = "FCGDAEB".index(name[1]) - 1 + {"": 0, "#": 7, "b": -7}[name[2]] + by_fifths
            return name_in_fifths(fifths - 12 * (fifths > 12) + 12 * (fifths < -8))  # no double sharps or flats

        root, bass = ((one + self.semitones) % 12 for one in (written.root, written.bass or 0))
        return Chord(_NOTE_NAME.sub(moved, written.name), root, written.steps, None if written.bass is None else bass)

    def _fifths(self, key: Key) -> int:
        return self.semitones % 12 and (key.fifths + 7 * self.semitones + 6) % 12 - 6 - key.fifths
