"""Moves the number, the note or the choice at the cursor one step."""

import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from tuiseq.catalog.musical import NO_CHORDS, OWN_KEY, Bars, ChordName, SpelledKey, key_of
from tuiseq.catalog.parameters import Drawbars, Label, Number, Value
from tuiseq.catalog.values import as_typed
from tuiseq.language.document import Document
from tuiseq.language.notes import stepped, stepped_chord, stepped_tonic
from tuiseq.language.slots import Slot
from tuiseq.notation.tokens import Tokens
from tuiseq.score import Key, Span
from tuiseq.wording import HintedError

_NEARBY = 200  # characters
_NAMES = ("name", "section", "bus")  # kinds of token
_IN_A_ROW = ("instrument", "drum", "scale", "wave", "choice", "sample")  # the kinds of word that have a next one


def nudged(document: Document, at: int, by: int) -> tuple[Span, str] | None:
    """The span to replace and its new text, which is the old at the end of a range. None if nothing can be nudged."""
    text, tokens = document.text, document.tokens
    names = _names_at(tokens, max(at - _NEARBY, 0), at) if tokens else []
    # The digits that end a name are no part of the length after it.
    first = max((name.end for name in names if name.end <= at), default=max(at - _NEARBY, 0))
    step = _step(document.slot(at), text, at, by, first)
    if step and tokens:
        (start, end), new = step
        after = type(tokens)(text[:start] + new + text[end:])
        names = _names_at(tokens, start, end)
        if any(name.end > start for name in names) or names != _names_at(after, start, start + len(new)):
            return None
    return step


def _names_at(tokens: Tokens, start: int, end: int) -> list[Span]:
    """The names that the score gives and that touch a stretch. A nudge must neither change nor make one."""
    return [one.span for one in tokens.between(start, end) if one.kind in _NAMES and one.span.start < end]


def _step(slot: Slot, text: str, at: int, by: int, first: int) -> tuple[Span, str] | None:
    """The nudge of whatever stands at a place. A number is looked for from `first` on."""
    if slot.is_text:
        return None
    word = text[slot.span.start : slot.span.end]
    if slot.is_tonic and slot.key:
        return slot.span, stepped_tonic(word, by, slot.key)
    if slot.notes == "rtttl" and (length := re.match("[0-9]{1,3}", word)) and at < slot.span.start + length.end():
        shorter = int(length[0]) * 2 if by > 0 else max(int(length[0]) // 2, 1)
        return Span(slot.span.start, slot.span.start + length.end()), str(shorter)
    is_length = slot.notes == "solfege" and text[at : at + 1].isdigit()
    if word and not is_length:
        new = _value(slot, word, at, by) or stepped(word, slot.notes, by, slot.octave, slot.key)
        if new := new or _neighbour(slot, word, by):
            return slot.span, new
    sign = rf"(?:(?<![\w)\]>]){slot.minus})?" * bool(slot.minus)
    # Any run of digits will do, also inside a word such as `3/4`, and in `tuiseq.toml`, which has no tokens.
    numbers = re.compile(rf"{sign}[0-9]{{1,18}}(?:\.[0-9]{{1,9}})?").finditer(text, first, at + _NEARBY)
    touched = [found for found in numbers if found.start() <= at <= found.end()]
    return (Span(*touched[-1].span()), _number(touched[-1][0], by, slot.minus)) if touched else None


def _value(slot: Slot, word: str, at: int, by: int) -> str | None:
    """Nudges a parameter's value by the step that the rack takes."""
    parameter = slot.parameter
    if parameter is None or isinstance(parameter, Label):
        return None
    with suppress(HintedError):
        value = parameter.parse(word.replace("~", "-"))
        if isinstance(parameter, Drawbars):
            bar = min(at - slot.span.start, len(word) - 1)
            return f"{word[:bar]}{min(max(int(word[bar]) + by, 0), 8)}{word[bar + 1 :]}"
        if isinstance(parameter, ChordName) and value != NO_CHORDS:
            return stepped_chord(word, by, slot.key or Key())
        if isinstance(parameter, SpelledKey) and value != OWN_KEY:
            return stepped_tonic(word, by, key_of(value))
        value = parameter.nudge(value, by)
        is_fraction = "/" in word or (isinstance(parameter, Bars) and "." not in word)
        new = _as_fraction(parameter, value) if is_fraction and isinstance(parameter, Number) else as_typed(value)
        is_offered = {one.text.strip("'"): one.text for one in slot.words}
        return is_offered.get(new) or re.sub("^-", slot.minus, new)
    return None


def _as_fraction(parameter: Number, value: Value) -> str:
    """A number as a simple fraction, unless that would read as another value."""
    fraction = str(Fraction(value).limit_denominator(64))
    return fraction if parameter.parse(fraction) == value else as_typed(value)


def _neighbour(slot: Slot, word: str, by: int) -> str | None:
    own = next((one for one in slot.words if one.text == word and one.kind in _IN_A_ROW), None)
    if own is None:
        return None
    row = [one for one in slot.words if one.kind == own.kind]
    if own.kind == "drum":  # some have two names
        row = list({one.help: own if one.help == own.help else one for one in reversed(row)}.values())
        row.sort(key=lambda one: [other.help for other in slot.words].index(one.help))
    return row[(row.index(own) + by) % len(row)].text


def _number(written: str, by: int, minus: str) -> str:
    """Nudges a number by one in its last digit."""
    number = Decimal(written.replace("~", "-"))
    new = number + by * Decimal(10) ** -len(written.partition(".")[2])
    return written if new < 0 and not minus else f"{new + 0:f}".replace("-", minus)
