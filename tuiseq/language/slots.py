"""A slot is a place in a score, and what may stand there. These are the ones that solfège and DJ share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from tuiseq.catalog.general_midi import GM
from tuiseq.catalog.parameters import Label, Parameter
from tuiseq.language import words
from tuiseq.language.words import Word
from tuiseq.notation.sampler_words import is_sampler
from tuiseq.pattern.moving import WAVES
from tuiseq.pattern.reader import QUOTES, SIGNS
from tuiseq.score import Span
from tuiseq.theory.drums import is_drums

Spelling = Literal["", "solfege", "pattern", "dj", "rtttl"]

_FACTOR_SIGNS = tuple("*/@!?%")
_NEARBY = 200  # characters, to either side; no word is longer


@dataclass(frozen=True)
class Slot:
    span: Span  # of the word that stands there, which may be empty
    words: Sequence[Word] = ()
    about: str = ""  # the help for any other word
    eager: bool = False  # only these words will do, so they are offered before a letter is typed
    parameter: Parameter | None = None  # whose value this is
    notes: Spelling = ""  # how a note is written here, if one may be
    minus: str = ""  # the sign of a negative number, if there are any
    closes: str = ""  # the brackets and quotes that come in pairs here
    is_text: bool = False  # a comment or a title, which means nothing to the music


def word_at(text: str, at: int, look: str, start: int = 0) -> Span:
    """The match that the cursor is on or, failing that, just after."""
    matches = re.compile(look).finditer(text, max(start, at - _NEARBY), at + _NEARBY)
    touched = [Span(*found.span()) for found in matches if found.start() <= at <= found.end()]
    return touched[-1] if touched else Span(at, at)


def free_text(at: int, about: str = "") -> Slot:
    return Slot(Span(at, at), about=about, is_text=True)


def in_pattern(text: str, at: int, start: int, instrument: str, folder: Path) -> Slot:
    """`start` is inside its quote. A voice whose instrument is not named may turn out to be the drums."""
    span = word_at(text, at, r"(?:(?<!\w)[-+])?[^\W_][\w#♯♭]*(?:\.[0-9]+)?", start)
    slot = Slot(span, about=_sign_at(text, at, start), closes="([{<")
    if _is_argument(text, start, span.start):
        return replace(slot, about=SIGNS["()"], minus="-")
    if text.endswith(_FACTOR_SIGNS, start, span.start):
        return replace(slot, about=_sign_at(text, span.start - 1, start))
    if is_sampler(instrument):
        is_number = text.endswith(":", start, span.start)
        return replace(slot, words=() if is_number else words.samples(folder), notes="pattern", minus="-")
    if is_drums(instrument):
        return replace(slot, words=words.drums())
    return replace(slot, words=words.drums() * (not instrument), notes="pattern", minus="-")


def in_value(text: str, at: int, start: int, parameter: Parameter, minus: str = "-") -> Slot:
    """A plain value, a wave or a pattern, which begins at `start`."""
    about = words.described(parameter)
    if isinstance(parameter, Label):
        return free_text(at, about)
    span = word_at(text, at, rf"(?:(?<!\w){minus})?\.?[^\W_][\w./#-]*", start)
    before, choices = text[start : span.start], words.choices(parameter)
    slot = Slot(span, choices, about, parameter=parameter, minus=minus, closes='([{<"')
    if (call := re.match(r"\s*(\w+)\(([^)]*)$", before)) and call[1] in WAVES:
        usage, moves = WAVES[call[1]]
        is_length = len(call[2].replace(",", " ").split()) >= 2
        return replace(slot, about=f"{moves}: {call[1]}({usage}). {about}", parameter=None if is_length else parameter)
    if before.endswith(_FACTOR_SIGNS) or _is_argument(text, start, span.start):
        return replace(slot, words=(), parameter=None)
    if before.strip():
        return replace(slot, closes=slot.closes.replace('"', ""))
    return replace(slot, words=[*choices, *words.waves()], eager=bool(choices))


def in_file_name(text: str, at: int, start: int, parameter: Parameter, folder: Path) -> Slot:
    span = word_at(text, at, r"[^\s'\"%](?:[^\n'\"%]*[^\s'\"%])?", start)
    is_bank = parameter in words.parameters_if_known("instrument", GM).values()
    offers = words.banks(folder) if is_bank else [*words.audio_files(folder), *words.samples(folder)]
    return Slot(span, offers, words.described(parameter), eager=True)


def in_spec(text: str, at: int, start: int, kind: Literal["instrument", "effect"], others: Sequence[Word] = ()) -> Slot:
    """`name:param=value,param=value`, as on the command line."""
    name, colon, settings = text[start:at].partition(":")
    if not colon:
        offers = [*words.declared(kind), *others, *words.programs() * (kind == "instrument")]
        return _one_of(offers, text, at, start, r"\w[\w-]*(?: \w+)?")
    known = words.parameters_if_known(kind, name.strip().lower())
    last = re.search(r"(?:^|,)\s*(\w+)\s*=([^=]*)$", settings)
    if last and ("," not in last[2] or _is_argument(last[2], 0, len(last[2]))):
        parameter = known.get(last[1].lower())
        return in_value(text, at, at - len(last[2]), parameter) if parameter else Slot(Span(at, at))
    return _one_of(words.parameters(known.values(), "="), text, at, at - len(settings.rpartition(",")[2]), r"\w+")


def in_key(text: str, at: int, start: int, about: str) -> Slot:
    if tonic := re.match(r"\s*\S+ +", text[start:at]):
        return _one_of(words.scales(), text, at, start + tonic.end(), r"[^\W\d]+(?: [^\W\d]+)?", about)
    return Slot(word_at(text, at, r"[\w#]+", start), about=about)


def _one_of(offers: Sequence[Word], text: str, at: int, start: int, look: str, about: str = "") -> Slot:
    span = word_at(text, at, look, start)
    return Slot(span, () if text[start : span.start].strip() else offers, about, eager=True)


def _is_argument(text: str, start: int, at: int) -> bool:
    return text.rfind("(", start, at) > text.rfind(")", start, at)


def _sign_at(text: str, at: int, start: int) -> str:
    near = text[at : at + 1] + text[max(at - 1, start) : at]
    return next((meaning for sign in near for signs, meaning in SIGNS.items() if sign in signs), SIGNS[QUOTES])
