"""Groups a piece's staves into the parts of its players, each with its clef and its transposition."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from tuiseq.catalog.general_midi import GM, MIDI_OUT, NAMES
from tuiseq.catalog.levels import CLEF, CONCERT_PITCH, TRANSPOSITION
from tuiseq.export.piece import Line
from tuiseq.score import InputError, Key
from tuiseq.theory.chords import read_chord
from tuiseq.theory.keys import name_in_fifths
from tuiseq.wording import folded, quote


class Clef(NamedTuple):
    name: str  # treble, bass, alto, tenor or percussion
    octave: int = 0  # the octaves by which the notes sound higher than they look

    @classmethod
    def named(cls, name: str) -> "Clef":
        return cls(name.rstrip("+-8"), name.endswith("+8") - name.endswith("-8"))


def _by_instrument(table: dict[str, str]) -> dict[str, str]:
    return {name: value for value, names in table.items() for name in names.split()}


_MIDDLE_LINES = {"treble": 71, "alto": 60, "tenor": 57, "bass": 50}
_FAR = 16  # semitones from the middle line, beyond which most notes would need ledger lines
_CLEFS = _by_instrument(
    {
        "treble": "violin fiddle flute recorder oboe english-horn clarinet trumpet muted-trumpet french-horn "
        "soprano-sax alto-sax tenor-sax baritone-sax",
        "treble+8": "piccolo",
        "treble-8": "acoustic-guitar-nylon acoustic-guitar-steel electric-guitar-jazz electric-guitar-clean "
        "electric-guitar-muted overdriven-guitar distortion-guitar banjo",
        "alto": "viola",
        "bass": "cello bassoon trombone tuba timpani",
        "bass-8": "contrabass acoustic-bass electric-bass-finger electric-bass-pick fretless-bass",
    }
)
_SINGERS = {"soprano|alto": "treble", "tenor": "treble-8", "bass|baixo|bariton": "bass"}
# The semitones by which each instrument sounds higher than it is written.
_TRANSPOSING = {"clarinet": -2, "trumpet": -2, "muted-trumpet": -2, "french-horn": -7, "english-horn": -7}
_TRANSPOSING |= {"soprano-sax": -2, "alto-sax": -9, "tenor-sax": -14, "baritone-sax": -21}
_KEYBOARDS = {*NAMES[:9], *NAMES[16:22], "orchestral-harp"}
_CHOIRS = ("choir-aahs", "voice-oohs", "synth-voice")
_REAL = ("piano", "epiano", "organ", "violin", "cello", "flute", "guitar", "choir", GM, MIDI_OUT)  # not synthesizers
_HAND = re.compile(r"[ ,(]*\b(?:(direit[oa]|right(?: hand)?|rh)|esquerd[oa]|left(?: hand)?|lh)\b\)?", re.IGNORECASE)


class Interval(NamedTuple):
    """How much higher an instrument sounds than it is written."""

    semitones: int = 0

    @property
    def degrees(self) -> int:
        return round(self.semitones * 7 / 12)

    def fifths_in(self, key: Key) -> int:
        """The fifths by which a key is written higher than it sounds. It gets six sharps or flats at most."""
        fifths = (6 - 7 * self.semitones) % 12 - 6
        return fifths and fifths - 12 * (key.fifths + fifths > 6) + 12 * (key.fifths + fifths < -6)


@dataclass(frozen=True)
class Part:
    """What one player reads: a staff, or the two of a keyboard."""

    name: str
    staves: list[list[Line]]

    @property
    def line(self) -> Line:
        """The first line, which gives the instrument."""
        return self.staves[0][0]

    @property
    def label(self) -> str:
        """The name as it is printed, with the key of a transposing instrument."""
        tonic = name_in_fifths(-self.interval.fifths_in(Key())).replace("b", "♭")
        return self.name if tonic == "C" or re.search(" (in|em) ", self.name) else f"{self.name} in {tonic}"

    @property
    def sings(self) -> bool:
        return _instrument(self.line) in _CHOIRS

    @property
    def plays_chords(self) -> bool:
        return (name := _instrument(self.line)) in _KEYBOARDS or _CLEFS.get(name) == "treble-8"

    @property
    def interval(self) -> Interval:
        usual, chosen = _TRANSPOSING.get(_instrument(self.line), 0), self.line.levels.get(TRANSPOSITION.name)
        if self.line.drums or chosen == CONCERT_PITCH:
            return Interval()
        # An instrument in another key lies in the octave that is nearest to the usual one.
        tonic = read_chord(str(chosen))
        return Interval(usual + (tonic.root - usual + 6) % 12 - 6 if tonic else usual)

    def clef_of(self, staff: list[Line]) -> Clef:
        """The chosen clef, or else the instrument's if the notes lie near it, or else the one that fits them."""
        if staff[0].drums:
            return Clef("percussion")
        for line in staff:
            if (chosen := line.levels.get(CLEF.name, CLEF.default)) != CLEF.default:
                return Clef.named(str(chosen))
        middle = statistics.median(tone.pitch for line in staff for tone in line.tones) - self.interval.semitones
        usual = {_usual_clef(line) for line in staff}
        if len(self.staves) > 1:
            usual = {"treble" if staff is self.staves[0] else "bass"}
        name = "bass" if usual == {"treble-8", "bass"} else usual.pop() if len(usual) == 1 else ""
        if name and abs(middle - _MIDDLE_LINES[(clef := Clef.named(name)).name] - 12 * clef.octave) <= _FAR:
            return clef
        return Clef("treble", int(middle > 83)) if middle >= 60 else Clef("bass", -int(middle < 38))


def parts_of(staves: list[list[Line]]) -> list[Part]:
    def keyboard(staff: list[Line]) -> object:
        return name if (name := _instrument(staff[0])) in _KEYBOARDS else object()

    return [_part(own) for _, run in groupby(staves, keyboard) for own in _by_player([*run])]


def part_named(wanted: str, parts: list[Part]) -> Part:
    """The part with a number or a name, or else one voice of a part."""
    if wanted in (numbers := [str(number) for number in range(1, len(parts) + 1)]):
        return parts[numbers.index(wanted)]
    voices = [_part([[line]]) for part in parts for staff in part.staves for line in staff]
    named = ([part for part in some if folded(part.name) == folded(wanted.strip())] for some in (parts, voices))
    if len(found := next(filter(None, named), [])) == 1:
        return found[0]
    problem = f"several parts are called {quote(wanted)}" if found else f"there is no part {quote(wanted)}"
    listed = "; ".join(f"{number} {part.name}" for number, part in enumerate(parts, 1))
    raise InputError.of(problem, f"give the number or the name of one: {listed}")


def _by_player(staves: list[list[Line]]) -> Iterator[list[list[Line]]]:
    """Splits neighbours with one instrument. Two are a player's hands, and among more, the names have to say so."""
    hands = [_HAND.search(staff[0].name) for staff in staves]
    at = 0
    while at < len(staves):
        is_left_next = any(hand and not hand[1] for hand in hands[at + 1 : at + 2])
        is_left = bool((own := hands[at]) and not own[1])
        count = 2 if len(staves) == 2 or (is_left_next and not is_left) else 1
        yield staves[at : at + count]
        at += count


def _part(staves: list[list[Line]]) -> Part:
    names = [line.name for staff in staves for line in staff]
    if len(staves) > 1:
        names = [_HAND.sub("", name).strip() or staves[0][0].patch.type for name in names]
    return Part(", ".join(dict.fromkeys(names)), staves)


def _instrument(line: Line) -> str:
    """The General MIDI name of a line's instrument, or nothing for drums and the built-in synthesizers."""
    return NAMES[line.program] if line.patch.type in _REAL and not line.drums else ""


def _usual_clef(line: Line) -> str:
    if (name := _instrument(line)) in _CHOIRS:
        return next((clef for words, clef in _SINGERS.items() if re.search(words, folded(line.name))), "")
    return _CLEFS.get(name, "")
