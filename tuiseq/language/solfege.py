"""The words and the help that solfège offers at a place."""

from dataclasses import replace

from tuiseq.language import words
from tuiseq.language.slots import Cursor, Slot, free_text, shared_slot
from tuiseq.language.words import Word
from tuiseq.notation.solfege.headers import HELP
from tuiseq.notation.solfege.instruments import ALIASES
from tuiseq.notation.solfege.layout import NAMES
from tuiseq.notation.solfege.tokens import SolfegeTokens
from tuiseq.notation.solfege.words import COMMANDS
from tuiseq.score import DYNAMICS
from tuiseq.wording import folded

_ABOUT = 'Notes look like do re mi, and a bar in quotes is a pattern: "bd*4". Tab shows what else fits'


def slot_at(cursor: Cursor, tokens: SolfegeTokens) -> Slot:
    scope, about = cursor.scope, HELP.get(cursor.scope.field, "")
    if cursor.kind in ("text", "comment"):
        return free_text(cursor.at, about)
    if slot := shared_slot(cursor, _aliases(cursor, tokens.portuguese) if cursor.kind == "instrument" else ()):
        return replace(slot, about=slot.about or about)
    if scope.syntax == "value":
        return Slot(cursor.span, about=about, closes="(" * (scope.field != "key"))
    if cursor.kind == "header":
        return Slot(cursor.span, _line_starts(cursor, tokens.portuguese), about, closes='["')
    offers = _music(scope.drums or not scope.instrument, tokens.portuguese)
    if cursor.is_first_after(cursor.text.rfind("\n", 0, cursor.span.start) + 1):
        offers = [*_line_starts(cursor, tokens.portuguese), *offers]
    return Slot(cursor.span, offers, _ABOUT, notes="solfege", closes='["')


def _line_starts(cursor: Cursor, portuguese: bool) -> list[Word]:
    fields = dict.fromkeys(("instrument", "effect", *NAMES))  # the most wanted first
    headers = [Word(NAMES[field][not portuguese], "keyword", HELP[field], ": ") for field in fields]
    return [*headers, *words.parameters(cursor.scope.parameters.values(), ": ")]


def _aliases(cursor: Cursor, portuguese: bool) -> list[Word]:
    """The Portuguese names of instruments. An English file is offered only the one that it has already."""
    written = folded(cursor.text[cursor.span.start : cursor.span.end])
    return [
        Word(alias, "instrument", f"The {meant}" + f", {-octaves} octaves down" * bool(octaves))
        for alias, (meant, octaves) in ALIASES.items()
        if alias != meant and (portuguese or alias == written)
    ]


def _music(drums: bool, portuguese: bool) -> list[Word]:
    return [
        *words.drums() * drums,
        Word("pausa" if portuguese else "rest", "keyword", "A rest. A number after it is its length"),
        *(Word(names[not portuguese], "keyword", command.help) for names, command in COMMANDS.items()),
        *(Word(name, "keyword", f"Later notes have the velocity {velocity}") for name, velocity in DYNAMICS.items()),
    ]
