"""The meaning of one word: a note, a drum, a rest, a command or a mark."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from tuiseq.notation.problem import Problem
from tuiseq.score import DYNAMICS
from tuiseq.theory.drums import DRUMS, NUMBERED
from tuiseq.theory.key_names import DEGREES
from tuiseq.wording import folded, quote

DOUBLED = {name[:2] + name[1:]: degree for name, degree in DEGREES.items()}
_ACCIDENTALS = {"#": 1, "##": 2, "b": -1, "bb": -2, "n": 0}
SIGNS = str.maketrans("♯♭♮’", "#bn'")
_NAMES = "|".join([*DOUBLED, *DEGREES])
NOTE = re.compile(rf"(?:(pausa|rest)|({_NAMES})(##?|bb?|n)?(_{{0,9}}|'{{1,9}}))([0-9/]*\.{{0,2}})")
DRUM = re.compile(rf"({'|'.join(DRUMS)})([0-9/]*\.{{0,2}})")
_NUMBERED_DRUM = re.compile(rf"{NUMBERED}([0-9]{{1,3}})(?:x([0-9/]*\.{{0,2}}))?")
_FACTOR = re.compile(r"([0-9]{0,9})(?:/([0-9]{1,9}))?(\.{0,2})")
_FACTOR_HINT = "a length is a factor such as 3, 3/2 or /2, or a dot"


class UnknownWord(Problem):
    """A word that means nothing. The caller adds the hint, which depends on the file's language."""


class Command(NamedTuple):
    doublings: int = 0  # of every later length
    octaves: int = 0

    @property
    def kind(self) -> str:
        return "a command"

    @property
    def help(self) -> str:
        lengths, octaves = ("", "twice as long", "half as long"), ("", "an octave higher", "an octave lower")
        return f"Later notes are {lengths[self.doublings]}{octaves[self.octaves]}"


class WrittenNote(NamedTuple):
    """A note as it stands in the text, before key, instrument and commands."""

    degree: int | None  # None for a rest or a drum
    octave: int
    accidental: int | None  # None follows the key
    factor: Fraction
    drum: int | None = None

    @property
    def kind(self) -> str:
        return "a drum" if self.drum else "a rest" if self.degree is None else "a note"


COMMANDS = {
    ("maisLento", "slower"): Command(doublings=1),
    ("maisRapido", "faster"): Command(doublings=-1),
    ("sobeOitava", "octaveUp"): Command(octaves=1),
    ("desceOitava", "octaveDown"): Command(octaves=-1),
}
COMMAND_WORDS = {name.lower(): command for names, command in COMMANDS.items() for name in names}


class Mark(NamedTuple):
    """A word of the printed page, such as `rit.`. A name of the same spelling wins over it."""

    name: str  # the English one
    portuguese: str
    others: str  # its other spellings, with commas between them. Full stops and ABC's ! are ignored
    help: str


MARKS = (
    Mark("fermata", "suspensão", "", "Holds the next note or rest for twice its length, and all voices wait"),
    Mark("staccato", "destacado", "", "The next note is short, as with a dot before it: .do"),
    Mark(
        "rit.",
        "rit.",
        "ritard, ritardando, retardando, rall, rallentando",
        "Slows down, until the next speed",
    ),
    Mark("accel.", "accel.", "accelerando, acelerando, acel", "Speeds up, until the next speed"),
    Mark("a tempo", "a tempo", "", "Goes back to the speed before a rit. or an accel."),
    Mark("cresc.", "cresc.", "crescendo, <(, crescendo(", "Grows louder, up to the next dynamic"),
    Mark("dim.", "dim.", "diminuendo, decresc, decrescendo, >(, diminuendo(", "Grows softer, up to the next dynamic"),
    Mark("!<)!", "!<)!", ">), crescendo), diminuendo)", "Ends a crescendo or a diminuendo where no dynamic does"),
    Mark("segno", "sinal", "", "The place to which a D.S. goes back"),
    Mark("Fine", "Fim", "", "The end, after a D.C. or a D.S."),
    Mark("D.C.", "D.C.", "da capo", "Plays again from the top, without repeats, as far as Fine"),
    Mark("D.S.", "D.S.", "dal segno", "Plays again from the segno, without repeats, as far as Fine"),
)


@lru_cache(maxsize=1024)
def _bare(word: str) -> str:
    return re.sub(r"(?<=.)a[lo]fi(?:ne|m)$", "", re.sub(r"^!(.*)!$|[.\s]", r"\1", folded(word)).replace(".", ""))


MARK_WORDS = {_bare(one): mark for mark in MARKS for one in (*mark[:2], *mark.others.split(",")) if one}


def read_mark(word: str) -> Mark | None:
    return MARK_WORDS.get(_bare(word))


def read_dynamic(word: str) -> str | None:
    """The dynamic that a word is, also between ABC's exclamation marks."""
    bare = word[1:-1] if word[0] == word[-1] == "!" else word
    return bare if bare in DYNAMICS else None


def is_word(word: str) -> bool:
    plain = folded(word).translate(SIGNS)
    return plain in COMMAND_WORDS or bool(NOTE.fullmatch(plain) or read_mark(word))


@lru_cache(maxsize=1024)
def read_word(word: str) -> WrittenNote | Command:
    plain = folded(word).translate(SIGNS)
    if plain in COMMAND_WORDS:
        return COMMAND_WORDS[plain]
    if drum := DRUM.fullmatch(plain):
        return WrittenNote(None, 0, None, read_factor(drum[2]), DRUMS[drum[1]])
    if drum := _NUMBERED_DRUM.fullmatch(plain):
        return WrittenNote(None, 0, None, read_factor(drum[2] or ""), int(drum[1]))
    match = NOTE.fullmatch(plain)
    if not match:
        raise UnknownWord(f"{quote(word)} is not a note or a command")
    rest, name, accidental, octaves, factor = match.groups()
    if rest:
        return WrittenNote(None, 0, None, read_factor(factor))
    length = read_factor(factor) * (2 if name in DOUBLED else 1)
    octave = word[0].isupper() + octaves.count("'") - octaves.count("_")
    return WrittenNote((DEGREES | DOUBLED)[name], octave, _ACCIDENTALS.get(accidental), length)


@lru_cache(maxsize=256)
def read_factor(text: str) -> Fraction:
    match = _FACTOR.fullmatch(text)
    if not match:
        raise Problem(f"{quote(text)} is not a length", _FACTOR_HINT)
    above, below = (int(digits or 1) for digits in match.groups()[:2])
    if not above or not below:
        raise Problem("a length cannot be 0" if below else "a length cannot be divided by 0", _FACTOR_HINT)
    return Fraction(above, below) * (2 - Fraction(1, 2 ** len(match[3])))
