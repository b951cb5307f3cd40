"""Chords: their names by letter and by numeral, their tones, and where those lie."""

import re
from functools import lru_cache
from typing import NamedTuple

from tuiseq.theory.keys import Key, name_in_fifths

# The semitones above the root. Those past the octave sound an octave above the rest.
_CHORDS = {
    "maj M": (0, 4, 7),
    "m min": (0, 3, 7),
    "5": (0, 7),
    "6 maj6 M6": (0, 4, 7, 9),
    "m6 min6": (0, 3, 7, 9),
    "7": (0, 4, 7, 10),
    "maj7 M7": (0, 4, 7, 11),
    "m7 min7": (0, 3, 7, 10),
    "mmaj7 mM7": (0, 3, 7, 11),
    "dim": (0, 3, 6),
    "dim7": (0, 3, 6, 9),
    "m7b5": (0, 3, 6, 10),
    "aug": (0, 4, 8),
    "aug7 7#5": (0, 4, 8, 10),
    "7b5": (0, 4, 6, 10),
    "sus2": (0, 2, 7),
    "sus4 sus": (0, 5, 7),
    "7sus2": (0, 2, 7, 10),
    "7sus4 7sus": (0, 5, 7, 10),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "69": (0, 4, 7, 9, 14),
    "9": (0, 4, 7, 10, 14),
    "maj9 M9": (0, 4, 7, 11, 14),
    "m9 min9": (0, 3, 7, 10, 14),
    "7b9": (0, 4, 7, 10, 13),
    "7#9": (0, 4, 7, 10, 15),
    "11": (0, 7, 10, 14, 17),
    "m11 min11": (0, 3, 7, 10, 14, 17),
    "13": (0, 4, 7, 10, 14, 21),
}
CHORDS = {name: steps for names, steps in _CHORDS.items() for name in names.split()}

USUAL_LOWEST = 55  # a chord's tones lie in the octave from this MIDI note, so that they lead smoothly
MOST_TONES = 7  # of a thirteenth over a bass note
NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii")

_BASS = r"(?:/(?P<bass>[A-G][#b]?))?"
CHORD = re.compile(rf"(?P<root>[A-G][#b]?)(?P<ending>[^/]*){_BASS}")
NUMERAL = re.compile(rf"(?P<sign>[#b]?)(?P<root>I[VI]?I?|VI{{0,2}}|i[vi]?i?|vi{{0,2}})(?P<ending>[^/]*){_BASS}")
_SIGNS = str.maketrans("♯♭", "#b")


class Chord(NamedTuple):
    name: str  # by its letter, also if it was written as a numeral
    root: int  # in semitones above C, as the bass is
    steps: tuple[int, ...]
    bass: int | None = None

    def voiced(self, lowest: int = USUAL_LOWEST, is_open: bool = False) -> list[int]:
        """The chord's pitches, from the lowest up. An open voicing has every second one an octave higher."""
        close = sorted(lowest + (self.root + step - lowest) % 12 + 12 * (step > 12) for step in self.steps)
        pitches = sorted(pitch + 12 * (is_open and number % 2) for number, pitch in enumerate(close))
        return pitches if self.bass is None else [lowest - 12 + (self.bass - lowest) % 12, *pitches]

    def tone(self, number: int, lowest: int = USUAL_LOWEST) -> int:
        """Counts the chord's tones up or down from its root, or from its bass if it has one."""
        first = self.root if self.bass is None else self.bass
        by_height = sorted({0, *((self.root + step - first) % 12 for step in self.steps)})
        steps = self.steps if self.bass is None and number >= 0 else by_height
        octave, index = divmod(number, len(steps))
        return lowest + (first - lowest) % 12 + 12 * octave + steps[index]


@lru_cache(1024)
def read_chord(word: str, key: Key = Key()) -> Chord | None:
    """The chord that a word such as `Am`, `C/E` or `V7` names in a key, or None if it names none."""
    word = word.translate(_SIGNS)
    if found := CHORD.fullmatch(word):
        root, ending = _in_fifths(found["root"]), found["ending"]
        steps = CHORDS.get(ending or "maj")
    elif (found := NUMERAL.fullmatch(word)) and found["root"].lower() in NUMERALS:
        degree = key.of_seven.pitch_of(NUMERALS.index(found["root"].lower()))
        root = key.in_fifths(degree) + 7 * {"#": 1, "b": -1}.get(found["sign"], 0)
        ending, steps = _of_numeral(found["ending"], found["root"].islower())
    else:
        return None
    bass = found["bass"]
    name = name_in_fifths(root) + ending + (f"/{bass}" if bass else "")
    return Chord(name, 7 * root % 12, steps, 7 * _in_fifths(bass) % 12 if bass else None) if steps else None


def triad_of(key: Key) -> Chord:
    """The chord on a key's tonic."""
    tonic, *others = map(key.of_seven.pitch_of, (0, 2, 4))
    steps = (0, *(pitch - tonic for pitch in others))
    ending = next(name for name, own in CHORDS.items() if own == steps).removesuffix("maj")
    return Chord(name_in_fifths(key.in_fifths(tonic)) + ending, tonic % 12, steps)


def _in_fifths(name: str) -> int:
    return "FCGDAEB".index(name[0]) - 1 + 7 * (name.count("#") - name.count("b"))


def _of_numeral(ending: str, is_minor: bool) -> tuple[str, tuple[int, ...] | None]:
    """The ending that a numeral's chord has by its letter, and its steps."""
    steps = CHORDS.get(ending or "maj")
    if is_minor and f"m{ending}" in CHORDS:
        return f"m{ending}", CHORDS[f"m{ending}"]
    if is_minor and steps and 4 in steps:
        return f"m{ending}", tuple(3 if step == 4 else step for step in steps)
    return ending, steps
