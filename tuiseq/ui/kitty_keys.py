"""Makes keys from a terminal with the kitty keyboard protocol look like those from any other."""

import re

from textual.events import Key

_MODIFIER = re.compile(r"(left|right)_(shift|control|alt|super|hyper|meta)|iso_level[35]_shift|(caps|num|scroll)_lock")
# By Textual's name for each key of the keypad: the name and the character of its twin on the main keyboard.
_KEYPAD = {
    "add": ("plus", "+"),
    "subtract": ("minus", "-"),
    "multiply": ("asterisk", "*"),
    "divide": ("slash", "/"),
    "decimal": ("full_stop", "."),
    "separator": ("comma", ","),
    "equal": ("equals_sign", "="),
}


def as_typed(event: Key) -> Key | None:
    """The key as an older terminal would send it, or None for a lone modifier, which those never send."""
    if _MODIFIER.fullmatch(event.key.rpartition("+")[2]):
        return None
    if event.key in _KEYPAD:
        name, character = _KEYPAD[event.key]
        event.key, event.character = name, event.character or character
    return event
