"""Reads the name of a key."""

import re

from tuiseq.theory.keys import SCALES, Key
from tuiseq.wording import HintedError, did_you_mean, folded, quote

DEGREES = {"do": 0, "re": 1, "mi": 2, "fa": 3, "sol": 4, "la": 5, "si": 6, "ti": 6}
# In English, Portuguese, Spanish, Italian and French, without accents.
_SHARPS, _FLATS = "#|sharp|sustenido|sostenido|diesis|diese", "b|flat|bemol|bemolle"
_SPELLINGS = {
    "major": "maj maior mayor maggiore majeur ionian jonio",
    "minor": "m min menor minore mineur aeolian naturalminor eolio",
    "dorian": "dorico",
    "phrygian": "frigio",
    "lydian": "lidio",
    "mixolydian": "mixolidio",
    "locrian": "locrio",
    "harmonic minor": "minorharmonic menorharmonica",
    "melodic minor": "minormelodic menormelodica",
    "major pentatonic": "pentatonic pentatonicmajor pentatonica",
    "minor pentatonic": "mpentatonic pentatonicminor pentatonicamenor",
    "blues": "minorblues",
}
_SCALES = {word: name for name in SCALES for word in (name.replace(" ", ""), *_SPELLINGS.get(name, "").split())}
_KEY = re.compile(rf"({'|'.join(DEGREES)}|ut|[a-g])(?:({_SHARPS})|({_FLATS})|natural)?([0-8])?({'|'.join(_SCALES)})?")


def read_key(value: str) -> Key:
    # Beside small letters, a capital M is major: Sol M.
    spelled = value.removesuffix("M") + "maj" if value.endswith("M") and not value.isupper() else value
    match = _KEY.fullmatch("".join(folded(spelled).split()).translate(str.maketrans("♯♭", "#b", "-.:")))
    if not match:
        usual = "a key looks like D, Bb, F#m, Re, Re m, D dorian or A2 minor"
        raise HintedError(f"{quote(value)} is not a key", did_you_mean(folded(value).partition(" ")[2], SCALES, usual))
    tonic, sharp, flat, octave, word = match.groups()
    degree, scale = (DEGREES | {"ut": 0}).get(tonic, "cdefgab".find(tonic)), _SCALES[word or "major"]
    fifths = (2 * degree + 1) % 7 - 1 + 7 * (bool(sharp) - bool(flat)) - SCALES[scale].flats
    if abs(fifths) > 7:
        raise HintedError(f"{quote(value)} has no key signature", "use the key that sounds the same: Ab for G#")
    is_minor, scale = SCALES[scale].flats == SCALES["minor"].flats, "" if scale in ("major", "minor") else scale
    return Key(fifths, is_minor, scale, int(octave) if octave else None)
