"""The words and the help that a ring tone offers at a place."""

from tuiseq.language.slots import Cursor, Slot, free_text
from tuiseq.language.words import Word
from tuiseq.notation.rtttl.tokens import RtttlTokens
from tuiseq.notation.rtttl.tunes import EXAMPLE
from tuiseq.notation.rtttl.words import DEFAULTS, NOTE_HINT
from tuiseq.score import Span


def slot_at(cursor: Cursor, tokens: RtttlTokens) -> Slot:
    if cursor.kind in ("comment", "name"):
        return free_text(cursor.at, f"Its name; {EXAMPLE}" * (cursor.kind == "name"))
    if cursor.kind in ("field", "value"):
        is_open = cursor.kind == "field" and not cursor.text.startswith("=", cursor.span.end)
        offers = [Word(letter, "parameter", meaning, "=") for letter, meaning in DEFAULTS.items() if is_open]
        return Slot(cursor.span, offers, DEFAULTS.get(cursor.scope.field, "The defaults, as in d=4,o=5,b=120"))
    # A length and the note after it are one word.
    start, end = cursor.span
    if length := next((token.span for token in tokens.between(start, start) if token.kind == "length"), None):
        start = length.start
        end = max(token.span.end for token in tokens.between(length.end, length.end) if token.kind != "sign")
    return Slot(Span(start, end), about=NOTE_HINT.capitalize(), notes="rtttl", octave=tokens.octave_at(start))
