"""The meaning of one default, such as `b=120`, and of one note, such as `8a#.5`."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tuiseq.notation.problem import Problem
from tuiseq.score import Report, Span
from tuiseq.wording import quote

DEFAULTS = {"d": "The usual duration: 4 is a quarter note", "o": "The usual octave, 0 to 9", "b": "Beats a minute"}
_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11, "h": 11}
_DOTTED = (Fraction(1), Fraction(3, 2), Fraction(7, 4))
_DURATIONS = range(1, 129)
_USUAL_DURATIONS = {factor << power for factor in (1, 3) for power in range(8)}

# Dots and the sharp stand wherever people put them; they are counted afterwards.
NOTE = re.compile(r"([0-9]{0,9})[.#_♯]*([a-hp])([b♭]?)[.#_♯]*([0-9]?)[.#_♯]*")
_DEFAULT = re.compile(r"([a-z]+)=(.*)")
_TEMPO = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?)(bpm)?")
NOTE_HINT = "a note is a duration, a letter from a to g (p rests), a sharp, a dot and an octave, as in 8c#.6"


@dataclass(frozen=True)
class Defaults:
    duration: int = 4
    octave: int = 6
    bpm: Fraction = Fraction(63)
    dots_multiply: bool = False


class NoteOrRest(NamedTuple):
    beats: Fraction
    pitch: int | None  # None rests
    warning: tuple[str, str] | None  # a warning and its hint


def _squeezed(word: str) -> str:
    return "".join(word.split()).lower()


def is_note(word: str) -> bool:
    return bool(NOTE.fullmatch(_squeezed(word)))


def apply_default(defaults: Defaults, word: str, span: Span, report: Report) -> Defaults:
    match = _DEFAULT.fullmatch(_squeezed(word))
    if not match:
        raise Problem(f"{quote(word)} is not a default", "defaults look like d=4,o=5,b=120")
    letter, value = match.groups()
    if letter == "d":
        if not re.fullmatch("[0-9]{1,9}", value):
            raise Problem(f"{quote(word)} does not give a duration", "d=4 makes quarter notes the default")
        if warning := _check_duration(int(value)):
            report.warn(span, *warning)
        return replace(defaults, duration=int(value))
    if letter == "o":
        if not re.fullmatch("0?[0-9]", value):
            raise Problem(f"{quote(word)} does not give an octave", "octaves run from 0 to 9")
        return replace(defaults, octave=int(value))
    if letter == "b":
        tempo = _TEMPO.fullmatch(value)
        if not tempo or not Fraction(tempo[1]):
            raise Problem(f"{quote(word)} does not give a tempo above 0", "b=120 is 120 beats a minute")
        if tempo[2]:
            report.warn(span, "a tempo needs no unit", f"write b={tempo[1]}")
        return replace(defaults, bpm=Fraction(tempo[1]))
    report.warn(span, f"the default {quote(letter)} is unknown, and ignored", "the defaults are d, o and b")
    return defaults


def read_note(word: str, defaults: Defaults) -> NoteOrRest:
    squeezed = _squeezed(word)
    match = NOTE.fullmatch(squeezed)
    if not match:
        raise _explain(word, squeezed)
    digits, letter, flat, octave = match.groups()
    dots = squeezed.count(".")
    sharps = sum(map(squeezed.count, "#_♯"))
    if dots > (9 if defaults.dots_multiply else 2):
        raise Problem(f"{quote(word)} has too many dots", "a note takes one dot or two")
    if sharps + len(flat) > 1:
        raise Problem(f"{quote(word)} has more than one sharp or flat", NOTE_HINT)
    if flat and letter == "p":
        raise _explain(word, squeezed)
    warning = _check_duration(int(digits)) if digits else None
    if flat and re.search(r"[a-h]\s+b", word, re.IGNORECASE):
        warning = f"{quote(word)} is read as one flat note", "for two notes, put a comma between them"
    dotted = _DOTTED[1] ** dots if defaults.dots_multiply else _DOTTED[dots]
    beats = 4 * dotted / (int(digits) if digits else defaults.duration)
    if letter == "p":
        return NoteOrRest(beats, None, warning)
    pitch = 12 * (int(octave or defaults.octave) + 1) + _SEMITONES[letter] + sharps - len(flat)
    return NoteOrRest(beats, pitch, warning)


def _check_duration(duration: int) -> tuple[str, str] | None:
    hint = "4 is a quarter note, 8 an eighth, 12 an eighth of a triplet"
    if duration not in _DURATIONS:
        raise Problem(f"the duration {duration} is not between 1 and 128", hint)
    return None if duration in _USUAL_DURATIONS else (f"{duration} is an unusual duration", hint)


def _explain(word: str, squeezed: str) -> Problem:
    if number := re.fullmatch(r"([0-9]{1,3})\.*", squeezed):
        hint = f"did you mean '{number[1]}c', or the rest '{number[1]}p'?"
        return Problem(f"{quote(word)} is a duration without a note", hint)
    if re.fullmatch(r"[0-9]*[a-hp][#_.]*[0-9]{2}", squeezed):
        return Problem(f"{quote(word)} is not a note", "octaves run from 0 to 9")
    pieces = word.split()
    if len(pieces) == 1:
        pieces = re.findall(r"[0-9]*[a-hp][#_.]*[0-9]??(?=(?:1|2|4|8|16|32)?[a-hp]|$)", squeezed[:40])
    if len(pieces) > 1 and _squeezed("".join(pieces)) == squeezed and all(NOTE.fullmatch(p.lower()) for p in pieces):
        return Problem(f"{quote(word)} is not a note", f"a comma is missing; did you mean {quote(','.join(pieces))}?")
    if rest := re.fullmatch(r"([0-9]*)r(\.*)", squeezed):
        return Problem(f"{quote(word)} is not a note", f"did you mean the rest {quote(rest[1] + 'p' + rest[2])}?")
    return Problem(f"{quote(word)} is not a note", NOTE_HINT)
