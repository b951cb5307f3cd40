"""A slot is a place in a score, with what may stand there. This module has the slots that the notations share."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.general_midi import GM
from tuiseq.catalog.musical import ChordName
from tuiseq.catalog.parameters import Label, Parameter
from tuiseq.catalog.routing import MASTER_NAME, BusName
from tuiseq.language import words
from tuiseq.language.buses import Buses
from tuiseq.language.words import Word
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.notation.tokens import Tokens
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.moving import WAVES
from tuiseq.pattern.reader import QUOTES, SIGNS
from tuiseq.score import Key, Span
from tuiseq.score.tokens import Kind, Scope, Syntax, Token
from tuiseq.theory.key_names import read_key
from tuiseq.wording import HintedError

_NOT_WORDS = ("comment", "sign", "operator", "quote", "joiner", "length")
_KEY_NAME = re.compile(r"[\w#♯♭ .-]*")


@dataclass(frozen=True)
class Slot:
    span: Span  # of the word that stands there, which may be empty
    words: Sequence[Word] = ()
    about: str = ""  # the help for a word that is not among them
    eager: bool = False  # only these words will do, so they are offered before a letter is typed
    parameter: Parameter | None = None  # whose value this is
    notes: Syntax | None = None  # how a note is written here, if one may be
    octave: int = 4  # of a letter note that names none
    key: Key | None = None  # of the numerals here, or the one whose tonic this is
    is_tonic: bool = False
    minus: str = ""  # the sign of a negative number, if there are any
    closes: str = ""  # the brackets and quotes that come in pairs here
    is_text: bool = False  # a comment or a title, which means nothing to the music


class Cursor(NamedTuple):
    """A place in a score, and what the reader says of the word that stands there or would be typed there."""

    text: str
    at: int
    span: Span  # of the word; empty if there is none
    kind: Kind
    scope: Scope
    word_start: int  # before an empty span, if what is typed there would only lengthen another token
    folder: Path
    buses: Buses
    key: Key | None  # if the tokens can tell it

    @classmethod
    def on(cls, tokens: Tokens, at: int, path: Path) -> "Cursor":
        text, near, buses = tokens.text, tokens.between(at, at), Buses(tokens, path)
        comments = [token for token in near if token.kind == "comment" and token.span.start < at < token.span.end]
        if touched := comments or [token for token in near if _is_word(token)]:
            kind, span, scope = touched[-1]
            return cls(text, at, span, kind, scope, span.start, path.parent, buses, tokens.key_in(scope))
        # Where there is no word, the reader is asked what it would make of one letter.
        typed = type(tokens)(f"{text[:at]}z{text[at:]}").between(at + 1, at + 1)
        kind, span, scope = next(iter(typed), Token("sign", Span(at, at), Scope("value")))
        return cls(text, at, Span(at, at), kind, scope, span.start, path.parent, buses, tokens.key_in(scope))

    @property
    def word(self) -> str:
        return self.text[self.span.start : self.span.end]

    def is_first_after(self, offset: int) -> bool:
        """Whether nothing but spaces stands between an offset and the word."""
        return not self.text[offset : self.span.start].strip()


def _is_word(token: Token) -> bool:
    return token.kind not in _NOT_WORDS and (token.kind, token.scope.syntax) != ("rest", "pattern")


def free_text(at: int, about: str = "") -> Slot:
    return Slot(Span(at, at), about=about, is_text=True)


def shared_slot(cursor: Cursor, instruments: Sequence[Word] = ()) -> Slot | None:
    """The slot of a word that means the same in every notation. `instruments` are offered beside the built-in ones."""
    scope = cursor.scope
    match cursor.kind:
        case "comment":
            return free_text(cursor.at)
        case "instrument":
            return _one_of([*words.declared(INSTRUMENTS), *instruments, *words.programs()], cursor)
        case "effect":
            has_notes = scope.bus in (None, MASTER_NAME)
            return _one_of(
                [one for one in words.declared(ALL_EFFECTS) if has_notes or not is_note_effect(one.text)], cursor
            )
        case "bus":
            slot = _one_of(cursor.buses.to_declare(cursor.span), cursor)
            return replace(slot, about=cursor.buses.about(cursor.word) if cursor.word else "")
        case "tonic":
            return _at_tonic(cursor)
        case "scale":
            return _one_of(words.scales(), cursor)
        case "field" if scope.syntax == "value":
            return _one_of(words.parameters(scope.parameters.values(), "="), cursor)
        case "file" if scope.parameter:
            folder = cursor.folder
            files = words.banks(folder) if scope.panel == GM else [*words.audio_files(folder), *words.samples(folder)]
            return Slot(cursor.span, files, words.described(scope.parameter), eager=True)
        case "header" | "field":
            return None
    if scope.parameter:
        return _in_value(cursor, scope.parameter)
    return _in_pattern(cursor) if scope.syntax == "pattern" else None


def _one_of(offers: Sequence[Word], cursor: Cursor) -> Slot:
    return Slot(cursor.span, offers if cursor.word_start == cursor.span.start else (), eager=True)


def _at_tonic(cursor: Cursor) -> Slot:
    written = _KEY_NAME.match(cursor.text, cursor.span.start) if cursor.scope.syntax == "value" else None
    with suppress(HintedError):
        return Slot(cursor.span, key=read_key(written[0] if written else cursor.word), is_tonic=True)
    return Slot(cursor.span)


def _in_pattern(cursor: Cursor) -> Slot:
    scope = cursor.scope
    slot = Slot(cursor.span, about=_sign_at(cursor, cursor.at), closes="([{<")
    if cursor.kind == "argument":
        return replace(slot, about=SIGNS["()"], minus="-")
    if cursor.kind == "factor":
        return replace(slot, about=_sign_at(cursor, cursor.span.start - 1))
    if scope.drums:
        return replace(slot, words=words.drums())
    slot = replace(slot, notes="pattern", key=cursor.key, minus="-")
    if scope.instrument == SAMPLER and cursor.kind != "index":
        return replace(slot, words=words.samples(cursor.folder))
    drums = [] if scope.instrument else words.drums()  # a drum would make it the drums
    return replace(slot, words=[*drums, *words.chords(cursor.key, cursor.word, by_letter=False)])


def _sign_at(cursor: Cursor, at: int) -> str:
    """The help for the sign of a pattern that stands at an offset or just before it."""
    near = cursor.text[at : at + 1] + cursor.text[max(at - 1, cursor.scope.start + 1) : at]
    return next((meaning for sign in near for signs, meaning in SIGNS.items() if sign in signs), SIGNS[QUOTES])


def _in_value(cursor: Cursor, parameter: Parameter) -> Slot:
    scope, about, choices = cursor.scope, cursor.buses.described(parameter), words.choices(parameter)
    waves = words.waves()
    if isinstance(parameter, BusName):
        choices, waves = cursor.buses.outputs(parameter, scope.bus), []
        parameter = replace(parameter, options=tuple(word.text for word in choices))
    if isinstance(parameter, Label):
        return free_text(cursor.at, about)
    if isinstance(parameter, ChordName):
        chords = words.chords(cursor.key, cursor.word, by_letter=True)
        choices = [*chords, *(word for word in choices if word.text == parameter.default)]
    is_bare_dj = scope.syntax == "dj"
    slot = Slot(cursor.span, choices, about, parameter=parameter, minus="~" if is_bare_dj else "-", closes='([{<"')
    slot = replace(slot, key=cursor.key)
    if scope.wave:
        usage, moves = WAVES[scope.wave]
        about = f"{moves}: {scope.wave}({usage}). {about}"
        return replace(slot, about=about, parameter=parameter if cursor.kind == "value" else None)
    if cursor.kind in ("factor", "argument"):
        return replace(slot, words=(), parameter=None)
    if is_bare_dj or cursor.is_first_after(scope.start):
        return replace(slot, words=[*choices, *waves], eager=bool(choices))
    return replace(slot, closes="([{<")
