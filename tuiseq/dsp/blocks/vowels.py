"""The resonances of a mouth that sings each vowel."""

from typing import NamedTuple

from tuiseq.catalog.parameters import Choice


class Formant(NamedTuple):
    hz: float
    q: float
    level: float  # for a source that falls by 6 dB an octave, as a saw does. Neighbours have opposite signs


FORMANTS = {
    "a": (Formant(720, 7, 1), Formant(1120, 10, -0.85), Formant(2700, 18, 0.5), Formant(3350, 20, -0.35)),
    "e": (Formant(420, 5.5, 1), Formant(1850, 16, -1.0), Formant(2600, 18, 0.9), Formant(3300, 20, -0.5)),
    "i": (Formant(300, 4.5, 1), Formant(2150, 18, -0.9), Formant(2900, 20, 0.9), Formant(3500, 20, -0.6)),
    "o": (Formant(440, 5.5, 1), Formant(800, 8, -0.7), Formant(2700, 18, 0.25), Formant(3250, 20, -0.15)),
    "u": (Formant(320, 4.5, 1), Formant(660, 7, -0.35), Formant(2600, 18, 0.1), Formant(3200, 20, -0.06)),
}
VOWEL = Choice("vowel", tuple(FORMANTS), "a", "As in father, bed, see, more and moon")
