"""The words and the help that solfège offers at a place."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from tuiseq.catalog.parameters import Number
from tuiseq.catalog.routing import SEND, BusName
from tuiseq.language import controls, words
from tuiseq.language.slots import Cursor, Slot, free_text, shared_slot
from tuiseq.language.words import Word
from tuiseq.notation.solfege.headers import CHANGING, HELP, SET_CONTROLS
from tuiseq.notation.solfege.instruments import ALIASES, SINGERS
from tuiseq.notation.solfege.layout import NAMES, Line
from tuiseq.notation.solfege.tokens import SolfegeTokens
from tuiseq.notation.solfege.words import COMMANDS, MARKS
from tuiseq.score import DYNAMICS, Span
from tuiseq.score.song import LONGEST_STEP, MAX_STEPS
from tuiseq.wording import folded

_ABOUT = 'Notes look like do re mi, and a bar in quotes is a pattern: "bd*4". Tab shows what else fits'
_ABOUT_BUS = "A bus has effects, lines and sections, but no notes. Tab shows what fits"
_OF_CHANGES = {
    "meter": "The metre from here on, in all voices",
    "key": "The key from here on, in this voice",
    "bpm": "The speed from here on, in all voices",
    "unit": "The length of a plain note from here on, in this voice",
}
_TWO_WORDS = re.compile(r"[ \t]*([\w-]{1,100})[ \t]+([\w-]{0,100})")  # that may become a line's name
_BARS = Number("bars", 1, LONGEST_STEP, 1, "", "How long the scene lasts", "whole")
_TIMES = Number("times", 1, MAX_STEPS - 1, 1, "", "How often the scene is played in a row", "whole")
_MOST_NAMES = 500  # that are offered
_LONGEST_SHOWN = 200  # characters of a definition


def slot_at(cursor: Cursor, tokens: SolfegeTokens) -> Slot:
    slot = _without_names(cursor, tokens)
    if cursor.kind == "name" and (line := tokens.definition_of(cursor.word)):
        is_defined_here = line.name_span == cursor.span
        others = () if is_defined_here else (*slot.words, *_names(cursor, tokens))
        return replace(slot, words=[_name(line), *others])
    return replace(slot, words=[*slot.words, *_names(cursor, tokens)]) if _takes_names(cursor, slot) else slot


def _without_names(cursor: Cursor, tokens: SolfegeTokens) -> Slot:
    scope, about = cursor.scope, HELP.get(cursor.scope.field, "")
    if cursor.kind in ("text", "comment"):
        return free_text(cursor.at, about)
    if scope.field in ("section", "song") and cursor.kind != "header":
        return _among_sections(cursor, tokens)
    if slot := shared_slot(cursor, _aliases(cursor, tokens.portuguese) if cursor.kind == "instrument" else ()):
        return replace(slot, about=slot.about or about)
    if scope.syntax == "value":
        may_move = scope.field in ("", "bpm") and cursor.is_first_after(scope.start)
        minus = "-" * (not scope.field)  # without a field, it is a definition whose parameter is not known
        return Slot(cursor.span, words.waves() * may_move, about, minus=minus, closes="(" * (scope.field != "key"))
    if cursor.word and cursor.text[cursor.span.start - 1 : cursor.span.start] == "[" and scope.syntax == "solfege":
        changes = [Word(NAMES[one][not tokens.portuguese], "keyword", _OF_CHANGES[one], ": ") for one in CHANGING]
        if cursor.kind in ("header", "unknown"):
            return Slot(cursor.span, [*changes, *_in_music(cursor, tokens).words], _OF_CHANGES.get(scope.field, ""))
    if cursor.kind == "header" and cursor.word:
        about = cursor.buses.described(scope.parameter) if scope.parameter else about
        return Slot(cursor.span, _line_starts(cursor, tokens), about, closes='["')
    return _in_music(cursor, tokens)


def _in_music(cursor: Cursor, tokens: SolfegeTokens) -> Slot:
    """The slot among the notes, where a line's name may be half typed too."""
    scope, top = cursor.scope, cursor.text.rfind("\n", 0, cursor.span.start) + 1
    if scope.bus is None and cursor.kind != "header":
        music = _music(scope.drums or not scope.instrument, tokens.portuguese)
        slot = Slot(cursor.span, music, _ABOUT, notes="solfege", closes='["')
    else:
        slot = Slot(cursor.span, about=_ABOUT_BUS if scope.bus else _ABOUT)
    if cursor.is_first_after(top):
        return replace(slot, words=_line_starts(cursor, tokens, slot.words))
    if not ((found := _TWO_WORDS.match(cursor.text, top)) and found.start(2) <= cursor.at <= found.end(2)):
        return slot
    if folded(found[1]) == SEND.name:
        buses = [word._replace(text=word.text.partition(" ")[2]) for word in controls.sends(cursor, " ", ": ")]
        return Slot(Span(*found.span(2)), buses, SEND.help, eager=True)
    of_drum = controls.of_drums(cursor, [found[1]], " ", ": ")
    return replace(slot, words=[*slot.words, *(word._replace(text=word.text.partition(" ")[2]) for word in of_drum)])


def _takes_names(cursor: Cursor, slot: Slot) -> bool:
    scope = cursor.scope
    if slot.is_text or slot.is_tonic or cursor.kind in ("header", "file", "scale"):
        return False
    if scope.syntax == "solfege":
        return slot.notes is not None
    if isinstance(scope.parameter, BusName):  # there every word is a bus's name
        return False
    if scope.field in ("instrument", "effect"):
        return cursor.kind != "field" and bool(scope.parameter)
    return not scope.field or scope.field in SET_CONTROLS


def _names(cursor: Cursor, tokens: SolfegeTokens) -> list[Word]:
    """The file's names, except the one that is being defined at the cursor."""
    lines = islice(tokens.definitions(), _MOST_NAMES)
    return [_name(line) for line in lines if not line.start <= cursor.at <= line.end]


def _name(line: Line) -> Word:
    shown = " ".join(line.text[:_LONGEST_SHOWN].split())
    return Word(line.name, "name", shown + "…" * (len(line.text) > _LONGEST_SHOWN))


def _among_sections(cursor: Cursor, tokens: SolfegeTokens) -> Slot:
    """The slot in a `Section:` or a `Song:` line."""
    field = cursor.scope.field
    if cursor.kind == "factor":
        count = _BARS if cursor.text[cursor.word_start - 1] == "@" else _TIMES
        return Slot(cursor.span, about=words.described(count), parameter=count)
    offers = words.sections(tokens.sections, cursor.span)
    if field == "section":
        known = {word.text for word in offers}
        offers += [word for word in _named_by_song(tokens) if word.text not in known]
    about = words.about_section(cursor.word) if field == "section" and cursor.word else HELP[field]
    return Slot(cursor.span, offers if cursor.word_start == cursor.span.start else (), about, eager=True)


def _named_by_song(tokens: SolfegeTokens) -> list[Word]:
    spans = (tokens.written_out(line).value_span for line, _ in tokens.lines("song"))
    named = (one.span for span in spans for one in tokens.between(*span) if one.kind == "section")
    names = dict.fromkeys(" ".join(tokens.text[start:end].split()) for start, end in named)
    return [Word(name, "section", f"{words.about_section(name)}, which the song names") for name in names]


def _line_starts(cursor: Cursor, tokens: SolfegeTokens, music: Sequence[Word] = ()) -> list[Word]:
    """The names of lines, and the `music` that may stand there too. A drum comes before its own lines."""
    fields = dict.fromkeys(("instrument", "effect", *NAMES))  # the most wanted first
    headers = [Word(NAMES[field][not tokens.portuguese], "keyword", HELP[field], ": ") for field in fields]
    lines = [*words.parameters(cursor.scope.parameters.values(), ": "), *controls.sends(cursor, " ", ": ")]
    notes = (one for span in tokens.music_of_voice(cursor.at) for one in tokens.between(*span))
    return [*headers, *lines, *music, *controls.of_drums(cursor, controls.played(cursor, notes), " ", ": ")]


def _aliases(cursor: Cursor, portuguese: bool) -> list[Word]:
    """The other names of instruments. An English file is offered only the singers, and the one that it has already."""
    written = folded(cursor.word)
    return [
        Word(alias, "instrument", f"The {meant}" + f", {-octaves} octaves down" * bool(octaves))
        for alias, (meant, octaves) in ALIASES.items()
        if alias != meant and (portuguese or alias == written or alias in SINGERS)
    ]


def _music(drums: bool, portuguese: bool) -> list[Word]:
    return [
        *words.drums() * drums,
        Word("pausa" if portuguese else "rest", "keyword", "A rest. A number after it is its length"),
        *(Word(names[not portuguese], "keyword", command.help) for names, command in COMMANDS.items()),
        *(Word(mark.portuguese if portuguese else mark.name, "keyword", mark.help) for mark in MARKS),
        *(Word(name, "keyword", f"Later notes have the velocity {velocity}") for name, velocity in DYNAMICS.items()),
    ]
