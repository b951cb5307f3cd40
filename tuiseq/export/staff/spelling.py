"""Where a pitch or a drum stands on the staff."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from tuiseq.export.piece import Tone
from tuiseq.score import C_MAJOR, Key
from tuiseq.theory.drums import TITLES

LETTERS = "CDEFGAB"
LOWEST = 12  # C0, where the octaves of MusicXML start
_THIRDS = {-4: 1, 3: 1, 4: -1, -3: -1}  # a white key so far away makes a black one a sharp, or a flat


class Drum(NamedTuple):
    name: str
    place: str
    shape: str = "normal"


# As drummers read them, with skins on the staff and cymbals crossed above it.
_HEADS = {
    35: "E4",
    36: "F4",
    37: "C5 x",
    38: "C5",
    39: "B4 x",
    40: "C5 slash",
    41: "G4",
    42: "G5 x",
    43: "A4",
    44: "D4 x",
    45: "B4",
    46: "G5 circle-x",
    47: "D5",
    48: "E5",
    49: "A5 x",
    50: "F5",
    51: "F5 x",
    54: "B4 diamond",
    56: "E5 triangle",
    70: "D5 x",
}
DRUMS = {pitch: Drum(TITLES[pitch], *head.split()) for pitch, head in _HEADS.items()}
OTHER_DRUM = Drum("Percussion", "B5", "x")


@dataclass
class Head:
    pitch: int
    degree: int
    octave: int
    alter: int = 0
    shape: str = "normal"
    accidental: bool = False  # a reader needs one here

    @property
    def letter(self) -> str:
        return LETTERS[self.degree]


def drum_head(pitch: int) -> Head:
    _, place, shape = DRUMS.get(pitch, OTHER_DRUM)
    return Head(pitch, LETTERS.index(place[0]), int(place[1]), shape=shape)


def pitched_head(tone: Tone, key: Key) -> Head:
    """As the score spells it or else, of its names, the nearest to the key on the circle of fifths."""
    lowest = key.fifths - 3
    fifths = lowest + (7 * tone.pitch - lowest) % 12
    degree = 4 * fifths % 7
    if tone.degree is not None and abs(_alter(tone.pitch, tone.degree)) <= 2:
        degree = tone.degree
    if tone.pitch - _alter(tone.pitch, degree) < LOWEST <= tone.pitch:
        degree = 0  # not B sharp
    alter = _alter(tone.pitch, degree)
    return Head(tone.pitch, degree, (tone.pitch - alter) // 12 - 1, alter)


def spelled_by_ear(tones: list[Tone], key: Key) -> list[Tone]:
    """Each black key outside the key gets one name, by where it leads and by the thirds that it sounds with."""
    sharper = Counter[int]()
    chords = [{tone.pitch for tone in own} for _, own in groupby(tones, lambda tone: tone.start)]
    for chord, following in pairwise([*chords, set[int]()]):
        whites = {pitch % 12 for pitch in chord}.intersection(C_MAJOR)
        for pitch in chord:
            leads = (pitch + 1 in following) - (pitch - 1 in following)
            thirds = sum(vote for step, vote in _THIRDS.items() if (pitch + step) % 12 in whites)
            sharper[pitch % 12] += leads + thirds
    own = {(7 * key.fifths + step) % 12 for step in C_MAJOR}.union(C_MAJOR)
    degrees = {
        black: C_MAJOR.index(black - 1 if votes > 0 else black + 1)
        for black, votes in sharper.items()
        if votes and black not in own
    }
    return [tone._replace(degree=degrees.get(tone.pitch % 12, tone.degree)) for tone in tones]


def _alter(pitch: int, degree: int) -> int:
    return (pitch - C_MAJOR[degree] + 6) % 12 - 6
