"""From the bytes that an editor saved to plain text."""

import codecs
import re
import unicodedata

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LINE_END = re.compile("\r\r\n|\r\n?|[\x85\u2028\u2029]")
_ODD_SPACE = re.compile("[\v\f\xa0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]")
_DOS_END_OF_FILE = "\x1a"


def decode(data: bytes) -> str:
    """Text with composed accents, plain spaces and `\\n` line ends."""
    return plain(_characters(data).rstrip(_DOS_END_OF_FILE))


def plain(text: str) -> str:
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _LINE_END.sub("\n", text)))


def encode_like(text: str, original: bytes) -> bytes:
    """Text in the encoding and with the line ends of a file, or in UTF-8 if that encoding cannot hold it."""
    if "\r\n" in _characters(original):
        text = text.replace("\n", "\r\n")
    try:
        return text.encode(_encoding_of(original))
    except UnicodeEncodeError:
        return text.encode(errors="replace")


def _characters(data: bytes) -> str:
    return data.decode(_encoding_of(data), "replace")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
