"""What may stand at a place in solfège."""

import re
from dataclasses import replace
from pathlib import Path

from tuiseq.catalog.general_midi import GM, MIDI_OUT
from tuiseq.catalog.parameters import Parameter
from tuiseq.language import slots, words
from tuiseq.language.slots import Slot, word_at
from tuiseq.language.words import Word
from tuiseq.notation.context import VOICE, Kind
from tuiseq.notation.solfege.headers import FIELDS, HELP, NAMES
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.instruments import ALIASES
from tuiseq.notation.solfege.layout import Line, lines_in
from tuiseq.notation.solfege.words import COMMANDS
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import DYNAMICS
from tuiseq.theory.drums import is_drums
from tuiseq.wording import folded

_NAME = r"cc[0-9]+|[^\W\d]+[#♯♭]*"
_ABOUT = 'Notes look like do re mi, and a bar in quotes is a pattern: "bd*4". Tab shows what else fits'


def slot_at(text: str, at: int, folder: Path) -> Slot:
    lines = [line for line in lines_in(text) if line.start <= at]
    own = lines.pop() if lines and at <= lines[-1].end else None
    instrument, parameters = voice_under(lines)
    if own and at >= own.name_span.end + 1:
        return _in_value(text, at, own, parameters, folder)
    since = lines[-1].end if lines else 0
    inside = [*re.compile(f"%.*|[{QUOTES}][^{QUOTES}]*[{QUOTES}]?").finditer(text, since, at)][-1:]
    for found in (one for one in inside if one.end() == at and not own):
        if found[0][0] == "%":
            return slots.free_text(at)
        if len(found[0]) == 1 or found[0][-1] not in QUOTES:
            return slots.in_pattern(text, at, found.start() + 1, instrument, folder)
    span, portuguese = word_at(text, at, _NAME), is_portuguese(text)
    offers = [] if own else _music(is_drums(instrument) or not instrument, portuguese)
    if not text[text.rfind("\n", 0, span.start) + 1 : span.start].strip():
        fields = dict.fromkeys(("instrument", "effect", *NAMES))  # the most wanted first
        headers = [Word(NAMES[field][not portuguese], "keyword", HELP[field], ": ") for field in fields]
        offers = [*headers, *words.parameters(parameters.values(), ": "), *offers]
    about = HELP.get(FIELDS.get(folded(own.name), ""), "") if own else _ABOUT
    return Slot(span, offers, about, notes="" if own else "solfege", closes='["')


def voice_under(lines: list[Line]) -> tuple[str, dict[str, Parameter]]:
    """Its instrument, if one is named, and what a line can set there, the nearest panel first."""
    instrument, parameters = "", _with_panel(words.parameters_if_known(VOICE, ""), "instrument", "piano")
    for line in lines:
        field, name = FIELDS.get(folded(line.name)), " ".join(folded(line.value.partition(":")[0]).split())
        if field == "instrument":
            instrument = ALIASES.get(name, (name, 0))[0]
            parameters = _with_panel(words.parameters_if_known(VOICE, ""), "instrument", instrument)
            instrument = f"{instrument}:{line.value.partition(':')[2]}" if instrument in (GM, MIDI_OUT) else instrument
        elif ":" in instrument and line.name in ("bank", "channel"):
            instrument += f",{line.name}={line.value}"
        elif field == "effect":
            parameters = _with_panel(parameters, "effect", name)
    return instrument, parameters


def _with_panel(above: dict[str, Parameter], kind: Kind, name: str) -> dict[str, Parameter]:
    own = words.parameters_if_known(kind, name)
    return own | above | own


def _in_value(text: str, at: int, line: Line, parameters: dict[str, Parameter], folder: Path) -> Slot:
    name, start = folded(line.name), min(line.text_start, at)
    field = None if line.name.islower() and name in parameters else FIELDS.get(name)
    if field in ("title", "composer") or "%" in text[start + len(line.value) : at]:
        return slots.free_text(at, HELP.get(field or "", ""))
    if field == "instrument":
        others = [
            Word(alias, "instrument", f"The {meant}" + f", {-octaves} octaves down" * bool(octaves))
            for alias, (meant, octaves) in ALIASES.items()
            if alias != meant and (is_portuguese(text) or alias == folded(line.value))
        ]
        return _explained(slots.in_spec(text, at, start, "instrument", others), field)
    if field == "effect":
        return _explained(slots.in_spec(text, at, start, "effect"), field)
    if field == "key":
        return slots.in_key(text, at, start, HELP[field])
    if name == "file" and name in parameters:
        return slots.in_file_name(text, at, start, parameters[name], folder)
    if field is None and name in parameters:
        return slots.in_value(text, at, start, parameters[name])
    return Slot(word_at(text, at, r"\w+", start), about=HELP.get(field or "", ""), closes="(")


def _explained(slot: Slot, field: str) -> Slot:
    return replace(slot, about=slot.about or HELP[field])


def _music(drums: bool, portuguese: bool) -> list[Word]:
    return [
        *words.drums() * drums,
        Word("pausa" if portuguese else "rest", "keyword", "A rest. A number after it is its length"),
        *(Word(names[not portuguese], "keyword", command.help) for names, command in COMMANDS.items()),
        *(Word(name, "keyword", f"Later notes have the velocity {velocity}") for name, velocity in DYNAMICS.items()),
    ]
