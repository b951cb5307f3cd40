"""What may stand at a place in a ring tone."""

from pathlib import Path

from tuiseq.language.slots import Slot, free_text, word_at
from tuiseq.language.words import Word
from tuiseq.notation.rtttl.tunes import COMMENT, EXAMPLE
from tuiseq.notation.rtttl.words import DEFAULTS, NOTE_HINT


def slot_at(text: str, at: int, folder: Path) -> Slot:
    start = text.rfind("\n", 0, at) + 1
    if COMMENT.match(text, start):
        return free_text(at)
    before, after = text[start:at].count(":"), text[at:].partition("\n")[0].count(":")
    if not before and (after or ":" not in COMMENT.sub("", text[:start])):
        return free_text(at, f"Its name; {EXAMPLE}")
    span = word_at(text, at, r"[\w#.=]+")
    name, equals, _ = text[span.start : span.end].lower().partition("=")
    if equals or after or (before == 1 and ":" not in COMMENT.sub("", text[:start])):
        offers = [Word(letter, "parameter", meaning, "=") for letter, meaning in DEFAULTS.items()]
        return Slot(span, () if equals else offers, DEFAULTS.get(name, "The defaults, as in d=4,o=5,b=120"))
    return Slot(span, about=NOTE_HINT.capitalize(), notes="rtttl")
