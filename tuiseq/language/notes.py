"""The next note up or down, in each way of writing one."""

import re

from tuiseq.notation.pattern_words import LETTER_NOTE, SOLFEGE_NOTE, above_c
from tuiseq.notation.solfege.words import DOUBLED, NOTE, SIGNS
from tuiseq.score import pitch_name
from tuiseq.score.tokens import Syntax
from tuiseq.theory.chords import NUMERAL, NUMERALS, read_chord
from tuiseq.theory.drums import ONLY_DRUMS
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import folded


def stepped(word: str, syntax: Syntax | None, by: int, octave: int = 4) -> str | None:
    """The note so many steps from a word: along the scale for solfège, and by semitones for a letter or a chord.

    It is None if the word is no note, and the word itself at the end of the range. `octave` is that of a bare letter.
    """
    plain = folded(word).translate(SIGNS)
    if syntax == "solfege" and (found := NOTE.fullmatch(plain)) and found[2]:
        return _solfege(word, found[2], "", by, has_octaves=False)
    if syntax == "pattern" and (found := SOLFEGE_NOTE.fullmatch(plain)):
        return _solfege(word, found[1], found[3], by, has_octaves=True)
    if syntax in ("pattern", "dj") and word not in ONLY_DRUMS and (found := LETTER_NOTE.fullmatch(word)):
        letter, own = _moved(found[1], found[2] or "", int(found[3] or octave), by)
        is_left_out = own == octave and not found[3] and not (syntax == "dj" and "#" in letter)
        return letter + str(own) * (not is_left_out) if 0 <= own <= 9 else word
    if syntax == "pattern" and read_chord(word):
        return stepped_chord(word, by)
    return _ring_tone(word, by, octave) if syntax == "rtttl" else None


def stepped_chord(word: str, by: int) -> str:
    """A chord so many semitones on, with its bass, or a numeral so many degrees on."""
    if found := NUMERAL.fullmatch(word.translate(SIGNS)):
        numeral = NUMERALS[(NUMERALS.index(found["root"].lower()) + by) % len(NUMERALS)]
        return (
            word[: found.start("root")]
            + (numeral if found["root"].islower() else numeral.upper())
            + word[found.end("root") :]
        )
    letters = r"(?:^|(?<=/))([A-G])([#b]?)"
    return re.sub(letters, lambda one: _moved(one[1].lower(), one[2], 4, by)[0].capitalize(), word.translate(SIGNS))


def _ring_tone(word: str, by: int, octave: int) -> str | None:
    from tuiseq.notation.rtttl import words  # it loads the reader, which the screen's start can do without

    if not (found := words.NOTE.fullmatch(word.lower())) or found[2] == "p":
        return None
    sign = "b" * bool(found[3]) + "#" * bool(set("#_♯") & set(word))
    letter, own = _moved(found[2].replace("h", "b"), sign, int(found[4] or octave), by)
    written = found[1] + letter + "." * word.count(".") + str(own) * (own != octave or bool(found[4]))
    return written if 0 <= own <= 9 else word


def _moved(letter: str, sign: str, octave: int, by: int) -> tuple[str, int]:
    pitch = 12 * (octave + 1) + above_c(letter, sign) + by
    return pitch_name(pitch).lower().rstrip("-0123456789"), pitch // 12 - 1


def _solfege(word: str, name: str, digit: str | None, by: int, has_octaves: bool) -> str:
    names = list(DOUBLED if name in DOUBLED else DEGREES)
    octave, degree = divmod(7 * int(digit or 4 + word[0].isupper()) + (DEGREES | DOUBLED)[name] + by, 7)
    if octave in (4, 5) and not digit:
        return names[degree].capitalize() if octave == 5 else names[degree]
    return f"{names[degree]}{octave}" if has_octaves and 0 <= octave <= 9 else word
