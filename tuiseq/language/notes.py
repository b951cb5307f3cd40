"""The next note up or down, in each way of writing one."""

import re

from tuiseq.language.slots import Spelling
from tuiseq.notation.pattern_words import CHORDS, LETTER_NOTE, above_c
from tuiseq.notation.solfege.words import DOUBLED
from tuiseq.score import pitch_name
from tuiseq.theory.drums import ONLY_DRUMS
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import folded

_SOLFEGE = re.compile(rf"({'|'.join([*DOUBLED, *DEGREES])})(?:##?|bb?|n|[♯♭♮])?([0-9]?)")
_CHORD = re.compile(r"([A-G])([#b]?)(.*)")
_RING_TONE = re.compile(r"([0-9]*)[.#_]*([a-h])(b?)[.#_]*([0-9]?)[.#_]*")


def stepped(word: str, spelling: Spelling, by: int, octave: int = 4) -> str | None:
    """Solfège goes along its scale, and letters by semitones. None if it is no note; the same if it can go no further.

    `octave` is that of a letter without one.
    """
    if spelling in ("solfege", "pattern") and (found := _SOLFEGE.fullmatch(folded(word))):
        return _solfege(word, found, by, has_octaves=spelling == "pattern")
    if spelling in ("pattern", "dj") and word not in ONLY_DRUMS and (found := LETTER_NOTE.fullmatch(word)):
        letter, own = _moved(found[1], found[2] or "", int(found[3] or octave), by)
        is_left_out = own == octave and not found[3] and not (spelling == "dj" and "#" in letter)
        return letter + str(own) * (not is_left_out) if 0 <= own <= 9 else word
    if spelling == "pattern" and (found := _CHORD.fullmatch(word)) and (found[3] or "maj") in CHORDS:
        return _moved(found[1].lower(), found[2], octave, by)[0].capitalize() + found[3]
    if spelling == "rtttl" and (found := _RING_TONE.fullmatch(word.lower())):
        sign = found[3] + "#" * bool({"#", "_"} & set(word))
        letter, own = _moved(found[2].replace("h", "b"), sign, int(found[4] or octave), by)
        written = found[1] + letter + "." * word.count(".") + str(own) * (own != octave or bool(found[4]))
        return written if 0 <= own <= 9 else word
    return None


def _moved(letter: str, sign: str, octave: int, by: int) -> tuple[str, int]:
    pitch = 12 * (octave + 1) + above_c(letter, sign) + by
    return pitch_name(pitch).lower().rstrip("-0123456789"), pitch // 12 - 1


def _solfege(word: str, found: re.Match[str], by: int, has_octaves: bool) -> str:
    name, names = found[1], list(DOUBLED if found[1] in DOUBLED else DEGREES)
    octave, degree = divmod(7 * int(found[2] or 4 + word[0].isupper()) + (DEGREES | DOUBLED)[name] + by, 7)
    if octave in (4, 5) and not found[2]:
        return names[degree].capitalize() if octave == 5 else names[degree]
    return f"{names[degree]}{octave}" if has_octaves and 0 <= octave <= 9 else word
