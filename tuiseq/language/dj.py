"""The words and the help that DJ offers at a place."""

import re
from collections.abc import Iterator
from dataclasses import replace

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.language import controls, words
from tuiseq.language.slots import Cursor, Slot, shared_slot
from tuiseq.language.words import Word
from tuiseq.notation.dj import vocabulary
from tuiseq.notation.dj.forms import FORMS
from tuiseq.notation.dj.lexer import KEYWORDS
from tuiseq.notation.dj.operations import FUNCTIONS
from tuiseq.notation.dj.tokens import DjTokens, is_in_instrument, names_sections
from tuiseq.notation.solfege.headers import HELP

_ABOUT = "A list plays in order: [c e g]. A form wraps it: stretch(factor:0.5 [c e g]). Tab shows what fits"
_KEYWORDS = {
    "local": "Names some parts: local Riff = [a b c] in [Riff Riff] end",
    "in": "After the definitions comes what plays",
    "end": "Ends a local",
    "silence": "A rest",
}
_CLOSES = "([{\"'"


def slot_at(cursor: Cursor, tokens: DjTokens) -> Slot:
    scope, folder = cursor.scope, cursor.folder
    plain = Slot(cursor.span, about=_ABOUT, minus="~", closes=_CLOSES)
    if cursor.kind == "file" and not scope.parameter:
        files = [word._replace(text=_escaped(word.text)) for word in words.audio_files(folder)]
        if scope.quote:
            return Slot(cursor.span, files, FORMS["wave"].help, eager=True)
        files = [word._replace(text=f"'{word.text}'") for word in files]
        return replace(plain, words=files, about=_usage("wave", True), eager=True)
    slot = shared_slot(cursor, words.sampled_instruments(folder) if cursor.kind == "instrument" else ())
    if scope.quote:
        slot = slot or Slot(cursor.span)
        return replace(slot, about=HELP["key"]) if cursor.kind in ("tonic", "scale") else slot
    if slot is None:
        return _in_music(cursor, tokens, plain)
    if cursor.kind == "comment":
        return slot
    offers = [_as_atom(word) for word in slot.words]
    return replace(slot, words=offers, about=slot.about or _ABOUT, minus="~", closes=_CLOSES)


def _in_music(cursor: Cursor, tokens: DjTokens, plain: Slot) -> Slot:
    scope, english = cursor.scope, tokens.is_english_near(cursor.at)
    if scope.bracket >= 0 and cursor.text[scope.bracket] == "{" and cursor.is_first_after(scope.bracket + 1):
        functions = [Word(name, "keyword", does, " ") for name, (_, does) in FUNCTIONS.items()]
        return replace(plain, words=functions, eager=True)
    forms = list(_forms(english))
    about = next((word.help for word in forms if word.text == scope.record), _ABOUT)
    fields, of_drums = [], list[Word]()
    if names_sections(scope) and (cursor.kind == "section" or not scope.field):
        fields = words.sections(tokens.sections_near(cursor.at), cursor.span, ":")
    elif cursor.kind == "field" or not scope.field:
        names = FORMS[vocabulary.FORMS[scope.record]].fields if scope.record in vocabulary.FORMS else ()
        fields = [Word(vocabulary.spelling(name, scope.record, english), "parameter", about, ":") for name in names]
        fields += words.parameters(scope.parameters.values(), ":")
        if is_in_instrument(scope):
            drums = [*controls.played(cursor, tokens.music_of_record(scope)), cursor.word.rpartition("_")[0]]
            fields += map(_as_field, controls.sends(cursor, "_", ":"))
            of_drums += map(_as_field, controls.of_drums(cursor, drums, "_", ":"))
    if cursor.kind == "section":
        return replace(plain, words=fields, about=words.about_section(cursor.word))
    if cursor.kind == "field":
        about = cursor.buses.described(scope.parameter) if scope.parameter else about
        return replace(plain, words=[*fields, *of_drums], about=about)
    keywords = [Word(word, "keyword", meaning) for word, meaning in _KEYWORDS.items()]
    offers = [*fields, *forms, *_variables(cursor, tokens), *words.drums(), *keywords, *of_drums]
    return replace(plain, words=offers, about=about, notes="dj")


def _usage(label: str, english: bool) -> str:
    form = FORMS[vocabulary.FORMS[label]]
    inside = [f"{vocabulary.spelling(name, label, english)}:…" for name in form.fields] + ["…"] * form.parts
    return f"{form.help}: {label}({' '.join(inside)})"


def _forms(english: bool) -> Iterator[Word]:
    labels = vocabulary.labels(english)
    yield from (
        Word(label, "keyword", _usage(label, english), "(") for label in labels if label not in vocabulary.RESTS
    )
    for effect in words.declared(ALL_EFFECTS):
        if effect.text not in labels:
            yield effect._replace(text=effect.text.replace("-", "_"), ending="(")


def _variables(cursor: Cursor, tokens: DjTokens) -> Iterator[Word]:
    """Each variable, with the first line of its definition as its help."""
    for name, span in tokens.names_near(cursor.at).items():
        definition = cursor.text[span.end : span.end + 200].partition("=")[2]
        yield Word(name, "name", definition.strip().partition("\n")[0])


def _as_atom(word: Word) -> Word:
    """The word in quotes, if Oz needs them around it."""
    is_plain = word.ending or (re.fullmatch(r"[a-z]\w*|[0-9]+(/[0-9]+)?", word.text) and word.text not in KEYWORDS)
    return word if is_plain else word._replace(text=f"'{_escaped(word.text)}'")


def _as_field(word: Word) -> Word:
    return _as_atom(word._replace(ending=""))._replace(ending=word.ending)


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace("'", "\\'")
