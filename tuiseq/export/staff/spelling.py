"""Where a pitch or a drum stands on the staff."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

from tuiseq.export.piece import Tone
from tuiseq.score import C_MAJOR, Key

LETTERS = "CDEFGAB"
LOWEST = 12  # C0, where the octaves of MusicXML start
_THIRDS = {-4: 1, 3: 1, 4: -1, -3: -1}  # a white key at this interval votes for a sharp (1) or a flat (-1)


# Each General MIDI drum's position and note head, as drummers read them: skins on the staff, and cymbals as crosses.
_KICKS_AND_SNARES = {35: "E4", 36: "F4", 37: "C5 x", 38: "C5", 40: "C5 slash"}
_TOMS = {41: "G4", 43: "A4", 45: "B4", 47: "D5", 48: "E5", 50: "F5"}
_CYMBALS = {42: "G5 x", 44: "D4 x", 46: "G5 circle-x", 49: "A5 x", 51: "F5 x"}
_PERCUSSION = {39: "B4 x", 54: "B4 diamond", 56: "E5 triangle", 70: "D5 x"}
DRUM_HEADS = _KICKS_AND_SNARES | _TOMS | _CYMBALS | _PERCUSSION


@dataclass
class Head:
    pitch: int
    degree: int
    octave: int
    alter: int = 0
    shape: str = "normal"
    accidental: bool = False  # whether one must be printed

    @property
    def letter(self) -> str:
        return LETTERS[self.degree]


def drum_head(pitch: int) -> Head:
    place, _, shape = DRUM_HEADS.get(pitch, "B5 x").partition(" ")
    return Head(pitch, LETTERS.index(place[0]), int(place[1]), shape=shape or "normal")


def pitched_head(pitch: int, written_degree: int | None, key: Key) -> Head:
    """A pitch as the score spells it or else, of its names, the one nearest to the key on the circle of fifths."""
    lowest = key.fifths - 3
    fifths = lowest + (7 * pitch - lowest) % 12
    degree = 4 * fifths % 7
    if written_degree is not None and abs(_alter(pitch, written_degree)) <= 2:
        degree = written_degree
    if pitch - _alter(pitch, degree) < LOWEST <= pitch:
        degree = 0  # B sharp would lie below the lowest octave
    alter = _alter(pitch, degree)
    return Head(pitch, degree, (pitch - alter) // 12 - 1, alter)


def spelled_by_ear(tones: list[Tone], key: Key) -> list[Tone]:
    """Spells each black key outside the key as a sharp or a flat, by where it leads and by the thirds around it."""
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
