"""The names in a MIDI file, which does not say how they are encoded."""

import re
from collections.abc import Iterable
from contextlib import suppress

from tuiseq.notation.decoding import plain

_LOOKED_AT = 4000
# Each with what all of its letters would look like, in ordinary words. Those of the others rarely do.
_EASTERN = (
    ("cp932", rb"(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]|[\0-\x7f\xa1-\xdf])*", rb"[\x81-\x9f]"),
    ("cp949", rb"(?:[\xa1\xb0-\xc8][\xa1-\xfe]|[\0-\x7f])*", rb""),
    ("gbk", rb"(?:[\xa1\xa3\xb0-\xd7][\xa1-\xfe]|[\0-\x7f])*", rb""),
    ("cp1251", rb"[\0-\x7f\x85\x91-\x97\xa8\xab\xaf\xb2-\xb4\xb8-\xff]*", rb""),
    ("cp950", rb"(?:[\xa1-\xc6][\x40-\x7e\xa1-\xfe]|[\0-\x7f])*", rb""),
)


def encoding_of(texts: Iterable[bytes]) -> str:
    """One guess for a whole file."""
    joined = b" ".join(text for text in texts if not _is_unicode(text))[:_LOOKED_AT].rpartition(b"\0")
    sample = joined[0] or joined[2]
    # In a Western language, accents stand one or two at a time among plain letters.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}|(?<![a-zA-Z])[\x80-\xff]{2}(?![a-zA-Z])", sample):
        return "cp1252"
    fits = (name for name, whole, mark in _EASTERN if re.fullmatch(whole, sample) and re.search(mark, sample))
    return next(fits, "cp1252")


def name_from(text: bytes, encoding: str) -> str:
    """One tidy line."""
    own = "utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8" if _is_unicode(text) else encoding
    words = plain(text[:1000].decode(own, "replace")).partition("\0")[0].split()
    return "".join(c if c.isprintable() else "\ufffd" for c in " ".join(words))


def _is_unicode(text: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        text.decode()
        return True
    return text[:2] in (b"\xff\xfe", b"\xfe\xff")
