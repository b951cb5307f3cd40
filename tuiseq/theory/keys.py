"""Keys, modes and scales."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

C_MAJOR = (0, 2, 4, 5, 7, 9, 11)


class Scale(NamedTuple):
    steps: tuple[int, ...]  # semitones above the tonic
    flats: int  # in its key signature, when the tonic is C


def _mode(degree: int) -> Scale:
    steps = sorted((step - C_MAJOR[degree]) % 12 for step in C_MAJOR)
    return Scale(tuple(steps), (2 * degree + 1) % 7 - 1)


_MODES = ("major", "dorian", "phrygian", "lydian", "mixolydian", "minor", "locrian")
SCALES = {name: _mode(degree) for degree, name in enumerate(_MODES)} | {
    "harmonic minor": Scale((0, 2, 3, 5, 7, 8, 11), 3),
    "melodic minor": Scale((0, 2, 3, 5, 7, 9, 11), 3),
    "major pentatonic": Scale((0, 2, 4, 7, 9), 0),
    "minor pentatonic": Scale((0, 3, 5, 7, 10), 3),
    "blues": Scale((0, 3, 5, 6, 7, 10), 3),
    "phrygian dominant": Scale((0, 1, 4, 5, 7, 8, 10), 4),
    "whole tone": Scale((0, 2, 4, 6, 8, 10), 0),
    "chromatic": Scale(tuple(range(12)), 0),
}


def name_in_fifths(fifths: int) -> str:
    """The name of the note that lies so many fifths above C."""
    sharps, letter = divmod(fifths + 1, 7)
    return "FCGDAEB"[letter] + "#" * sharps + "b" * -sharps


class Key(NamedTuple):
    fifths: int = 0  # sharps; negative for flats
    minor: bool = False
    scale: str = ""  # if it is not plain major or minor
    octave: int | None = None  # of degree 0, if the key's name gives one

    def sharpening(self, degree: int) -> int:
        """Returns the semitones (-1, 0 or 1) that the signature adds to a degree of C major, counted from 0."""
        place = (2 * degree + 1) % 7  # in the order of sharps, which starts on F
        return (place < self.fifths) - (6 - place < -self.fifths)

    @property
    def _scale_name(self) -> str:
        return self.scale or ("minor" if self.minor else "major")

    @property
    def _scale(self) -> Scale:
        return SCALES[self._scale_name]

    @property
    def _tonic(self) -> int:
        """The tonic, in fifths above C."""
        return self.fifths + self._scale.flats

    @property
    def name(self) -> str:
        """The key as a score writes it, such as `F# minor` or `A2 minor`."""
        return f"{name_in_fifths(self._tonic)}{'' if self.octave is None else self.octave} {self._scale_name}"

    def in_fifths(self, pitch: int) -> int:
        """Spells a pitch as this key would, as a number of fifths above C. So B flat is -2, and A sharp is 10."""
        flattest = self.fifths - 3  # the signature's seven notes, with two more flats and three more sharps
        fifths = flattest + (7 * pitch - flattest) % 12
        return fifths - 12 * (fifths > 12) + 12 * (fifths < -8)  # no double sharps or flats

    def spelled(self, pitch: int) -> str:
        """The name of a MIDI note in this key, such as `Bb3`."""
        fifths = self.in_fifths(pitch)
        return f"{name_in_fifths(fifths)}{(pitch - (fifths + 1) // 7) // 12 - 1}"

    @property
    def of_seven(self) -> "Key":
        """This key or, if its scale does not have seven notes, the major or minor key on the same tonic."""
        return self if self.degrees == 7 else self._replace(scale="")

    @property
    def degrees(self) -> int:
        """The number of notes in one octave of the scale."""
        return len(self._scale.steps)

    def pitch_of(self, degree: int) -> int:
        """Returns the MIDI note of a degree of the scale. Without an octave, 0 is the first tonic from middle C up."""
        steps = self._scale.steps
        octave, step = divmod(degree, len(steps))
        return 12 * (octave + (5 if self.octave is None else self.octave + 1)) + 7 * self._tonic % 12 + steps[step]

    def degree_of(self, pitch: int) -> int:
        """Returns the degree of a MIDI note or, for a note outside the scale, the degree below it."""
        octave, step = divmod(pitch - self.pitch_of(0), 12)
        return octave * self.degrees + bisect_right(self._scale.steps, step) - 1

    def moved(self, pitch: int, degrees: int) -> int:
        """Transposes a note by some degrees. A note outside the scale stays as far above its degree."""
        degree = self.degree_of(pitch)
        return pitch + self.pitch_of(degree + degrees) - self.pitch_of(degree)

    def nearest(self, pitch: int) -> int:
        """Returns the nearest note of the scale, or the lower of two that are equally near."""
        degree = self.degree_of(pitch)
        return min(self.pitch_of(degree), self.pitch_of(degree + 1), key=lambda own: abs(own - pitch))


def likely_key(pitches: Iterable[int]) -> Key:
    """Guesses the key with the fewest accidentals. Ties go to one whose tonic ends the music and has its triad."""
    classes = [pitch % 12 for pitch in pitches]
    counts = Counter(classes)

    def fit(fifths: int) -> tuple[int, bool, int]:
        scale = [(7 * fifths + step) % 12 for step in C_MAJOR]
        chords = [scale[0], scale[2], scale[4]], [scale[5], scale[0], scale[2]]
        is_home = any(classes[-1:] == chord[:1] and all(map(counts.get, chord)) for chord in chords)
        return sum(counts[pitch] for pitch in scale), is_home, -abs(fifths)

    return Key(max(range(-5, 7), key=fit))
