"""What may stand at a place in DJ. The text is half written, so this goes by its tokens, and parses nothing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from tuiseq.catalog.parameters import Parameter
from tuiseq.language import slots, words
from tuiseq.language.slots import Slot, word_at
from tuiseq.language.words import Word
from tuiseq.notation.context import VOICE
from tuiseq.notation.dj import vocabulary
from tuiseq.notation.dj.forms import FORMS
from tuiseq.notation.dj.operations import FUNCTIONS
from tuiseq.notation.dj.tokens import TOKEN
from tuiseq.notation.solfege.headers import HELP
from tuiseq.pattern.moving import WAVES
from tuiseq.pattern.reader import QUOTES
from tuiseq.wording import folded

_WORD = r"\b[a-g]#[0-9]|[^\W\d]\w*|~?[0-9]+\.?[0-9]*"
_ABOUT = "A list plays in order: [c e g]. A form wraps it: stretch(factor:0.5 [c e g]). Tab shows what fits"
_KEYWORDS = {
    "local": "Names some parts: local Riff = [a b c] in [Riff Riff] end",
    "in": "After the definitions comes what plays",
    "end": "Ends a local",
    "silence": "A rest",
}
_CLOSES = "([{\"'"


@dataclass
class Open:
    """A bracket, or a `local`, that has not been closed."""

    sign: str
    start: int
    label: str = ""  # of a record
    field: str = ""  # whose value comes next
    value_start: int = 0
    name: str = ""  # what its `name` field holds

    @property
    def form(self) -> str:
        return vocabulary.FORMS.get(self.label, "")


def open_at(text: str, at: int) -> list[Open]:
    """From the outermost in."""
    stack, before = [Open("", 0)], None
    for token in (one for one in TOKEN.finditer(text, 0, at) if "comment" not in (one.lastgroup or "")):
        word, top, follows = token[0], stack[-1], before and before.lastgroup == "word" and before[0]
        if word == ":" and follows:
            top.field, top.value_start = follows, token.end()
        elif word in ("(", "[", "{", "local"):
            is_record = word == "(" and follows and before and before.end() == token.start()
            stack.append(Open(word, token.start(), folded(follows or "") if is_record else ""))
        elif word in (")", "]", "}", "end") and len(stack) > 1:
            stack.pop()
            stack[-1].field = ""
        elif top.field and word != "~" and text[token.end() : token.end() + 1] != "(":
            if vocabulary.FIELDS.get(top.field) == "name":
                top.name = word.strip("'")
            top.field = ""
        before = token
    return stack[1:]


def slot_at(text: str, at: int, folder: Path) -> Slot:
    token = next((one for one in TOKEN.finditer(text) if one.end() >= at), None)
    kind = token.lastgroup if token and token.start() < at else None
    if token and kind and "comment" in kind and not (token[0].endswith("*/") and token.end() == at):
        return slots.free_text(at)
    if token and (kind == "open_text" or (kind == "text" and at < token.end())):
        return _in_quotes(text, at, token.start(), folder)
    span = word_at(text, at, _WORD)
    stack = open_at(text, span.start)
    top = stack[-1] if stack else Open("", 0)
    owner = stack[-2] if top.label in WAVES and len(stack) > 1 else top
    if parameter := _parameters(owner).get(owner.field):
        slot = slots.in_value(text, at, owner.value_start, parameter, "~")
        return replace(slot, words=[_as_atom(word) for word in slot.words], closes=_CLOSES)
    plain = Slot(span, about=_ABOUT, minus="~", closes=_CLOSES)
    if _names_instrument(top):
        offers = [*words.declared("instrument"), *words.sampled_instruments(folder), *words.programs()]
        return replace(plain, words=[_as_atom(word) for word in offers], eager=True)
    english = _is_english(text)
    music = [*_forms(english), *_variables(text), *words.drums()]
    music += [Word(word, "keyword", meaning) for word, meaning in _KEYWORDS.items()]
    if top.sign == "{" and not text[top.start + 1 : span.start].strip():
        return replace(
            plain, words=[Word(name, "keyword", does, " ") for name, (_, does) in FUNCTIONS.items()], eager=True
        )
    if not top.label:
        return replace(plain, words=music, notes="dj")
    about = next((word.help for word in _forms(english) if word.text == top.label), _ABOUT)
    if top.form == "wave":
        files = [word._replace(text=f"'{_escaped(word.text)}'") for word in words.audio_files(folder)]
        return replace(plain, words=files, about=about, eager=True)
    fields = [] if top.field else [*_fields(top, english, about), *words.parameters(_parameters(top).values(), ":")]
    is_field = text[span.end : span.end + 1] == ":"
    return replace(plain, words=fields if is_field else [*fields, *music], about=about, notes="" if is_field else "dj")


def _in_quotes(text: str, at: int, quote: int, folder: Path) -> Slot:
    stack, start = open_at(text, quote), quote + 1
    top = stack[-1] if stack else Open("", 0)
    if parameter := _parameters(top).get(top.field):
        if parameter.name == "file":
            return slots.in_file_name(text, at, start, parameter, folder)
        return slots.in_value(text, at, quote if text[quote] in QUOTES else start, parameter)
    if top.form == "wave":
        files = [word._replace(text=_escaped(word.text)) for word in words.audio_files(folder)]
        return Slot(word_at(text, at, r"(?:[^'\"\n\\)]|\\.)+", start), files, FORMS["wave"].help, eager=True)
    if top.form == "key":
        return slots.in_key(text, at, start, HELP["key"])
    if _names_instrument(top):
        return slots.in_spec(text, at, start, "instrument", words.sampled_instruments(folder))
    named = [one.name for one in stack if one.form == "instrument" and one.name]
    return slots.in_pattern(text, at, start, named[-1] if named else "", folder)


def _names_instrument(record: Open) -> bool:
    field = vocabulary.FIELDS.get(record.field)
    return field == "instrument" or (field == "name" and record.form == "instrument")


def _parameters(record: Open) -> dict[str, Parameter]:
    if record.form == "instrument":
        own = words.parameters_if_known("instrument", record.name.partition(":")[0])
        return {name: one for name, one in (own | words.parameters_if_known(VOICE, "")).items() if name != "name"}
    # As a form, `transpose` has a wider range than the note effect.
    known = words.parameters_if_known("effect", record.label.replace("_", "-"))
    return {name: one for name, one in known.items() if not (record.form and name in FORMS[record.form].fields)}


def _fields(record: Open, english: bool, about: str) -> list[Word]:
    names = FORMS[record.form].fields if record.form else ()
    return [Word(vocabulary.spelling(name, record.label, english), "parameter", about, ":") for name in names]


def _forms(english: bool) -> Iterator[Word]:
    labels = vocabulary.labels(english)
    for label in labels:
        form = FORMS[vocabulary.FORMS[label]]
        inside = [f"{vocabulary.spelling(name, label, english)}:…" for name in form.fields] + ["…"] * form.parts
        if label not in vocabulary.RESTS:
            yield Word(label, "keyword", f"{form.help}: {label}({' '.join(inside)})", "(")
    for effect in words.declared("effect"):
        if effect.text not in labels:
            yield effect._replace(text=effect.text.replace("-", "_"), ending="(")


def _variables(text: str) -> Iterator[Word]:
    for name, sign in pairwise(TOKEN.finditer(text)):
        if sign[0] == "=" and name.lastgroup == "word":
            yield Word(name[0], "name", text[sign.end() : sign.end() + 200].strip().partition("\n")[0])


def _is_english(text: str) -> bool:
    return not vocabulary.uses_french((label, 1) for label in re.findall(r"\b(\w+)\(", text))


def _as_atom(word: Word) -> Word:
    is_plain = word.ending or re.fullmatch(r"[a-z]\w*|[0-9]+(/[0-9]+)?", word.text)
    return word if is_plain else word._replace(text=f"'{_escaped(word.text)}'")


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace("'", "\\'")
