"""The next note up or down, in each way of writing one."""

import re

from tuiseq.notation.pattern_words import LETTER_NOTE, SOLFEGE_NOTE, above_c
from tuiseq.notation.solfege.words import DOUBLED, NOTE, SIGNS
from tuiseq.score import pitch_name
from tuiseq.score.tokens import Syntax
from tuiseq.theory.chords import NUMERAL, NUMERALS, read_chord
from tuiseq.theory.drums import ONLY_DRUMS
from tuiseq.theory.key_names import DEGREES
from tuiseq.theory.keys import Key, name_in_fifths
from tuiseq.wording import folded

# The b of `Ablues` is no flat.
_TONIC = re.compile(r"(?i)(?:(?P<solfege>d[oó]|r[eé]|mi|f[aá]|sol|l[aá]|[st]i|ut)|[a-g])(?:[#♯♭]|b(?!l))?")


def stepped(word: str, syntax: Syntax | None, by: int, octave: int = 4, key: Key | None = None) -> str | None:
    """The note so many steps from a word: along the scale for solfège, and by semitones for a letter or a chord.

    It is None if the word is no note, and the word itself at the end of the range. `octave` is that of a bare letter.
    """
    plain = folded(word).translate(SIGNS)
    if syntax == "solfege" and (found := NOTE.fullmatch(plain)) and found[2]:
        return _among_notes(word, found[2], found[4], by)
    if syntax == "pattern" and (found := SOLFEGE_NOTE.fullmatch(plain)):
        return _solfege(word, found[1], found[3], by)
    if syntax in ("pattern", "dj") and word not in ONLY_DRUMS and (found := LETTER_NOTE.fullmatch(word)):
        letter, own = _moved(found[1], found[2] or "", int(found[3] or octave), by)
        is_left_out = own == octave and not found[3] and not (syntax == "dj" and "#" in letter)
        return letter + str(own) * (not is_left_out) if 0 <= own <= 9 else word
    if syntax == "pattern" and read_chord(word):
        return stepped_chord(word, by, key or Key())
    return _ring_tone(word, by, octave) if syntax == "rtttl" else None


def stepped_chord(word: str, by: int, key: Key) -> str:
    """A chord so many semitones on, or a numeral so many degrees on. Its bass moves as far as its root does."""
    upper = word.partition("/")[0]
    if found := NUMERAL.fullmatch(upper.translate(SIGNS)):
        numeral = NUMERALS[(NUMERALS.index(found["root"].lower()) + by) % len(NUMERALS)]
        numeral = numeral if found["root"].islower() else numeral.upper()
        upper = upper[: found.start("root")] + numeral + upper[found.end("root") :]
        old, new = read_chord(word, key), read_chord(upper, key)
        if old and new and old.bass is not None:
            return f"{upper}/{name_in_fifths(key.in_fifths(old.bass + new.root - old.root))}"
        return upper
    letters = r"(?:^|(?<=/))([A-G])([#b]?)"
    return re.sub(letters, lambda one: _moved(one[1].lower(), one[2], 4, by)[0].capitalize(), word.translate(SIGNS))


def stepped_tonic(word: str, by: int, key: Key) -> str:
    """The word that starts the name of a key, with its tonic so many semitones on. Its octave and its scale stay."""
    if not (found := _TONIC.match(word)):
        return word
    moved = key._replace(fifths=(key.fifths + 7 * by + 5) % 12 - 5, octave=None)  # from five flats to six sharps
    tonic = moved.name.partition(" ")[0]
    if found["solfege"]:
        tonic = list(DEGREES)["CDEFGAB".index(tonic[0])].capitalize() + tonic[1:]
    return (tonic.lower() if word[0].islower() else tonic) + word[found.end() :]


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


def _among_notes(word: str, name: str, octaves: str, by: int) -> str:
    own = 4 + word[0].isupper() + octaves.count("'") - octaves.count("_")
    octave, degree = divmod(7 * own + (DEGREES | DOUBLED)[name] + by, 7)
    moved = list(DOUBLED if name in DOUBLED else DEGREES)[degree]
    written = moved.capitalize() + "'" * (octave - 5) if octave > 4 else moved + "_" * (4 - octave)
    return written if 0 <= octave <= 8 else word


def _solfege(word: str, name: str, digit: str | None, by: int) -> str:
    names = list(DOUBLED if name in DOUBLED else DEGREES)
    octave, degree = divmod(7 * int(digit or 4 + word[0].isupper()) + (DEGREES | DOUBLED)[name] + by, 7)
    if octave in (4, 5) and not digit:
        return names[degree].capitalize() if octave == 5 else names[degree]
    return f"{names[degree]}{octave}" if 0 <= octave <= 9 else word
