"""Turns the bytes that an editor saved into plain text, and edited text back into that file's kind of bytes."""

import re
import unicodedata
from collections import defaultdict, deque
from collections.abc import Sequence

from charset_normalizer import from_bytes

from tuiseq.score import InputError
from tuiseq.wording import quote

UNICODE = ("utf_8", "utf_16", "utf_32")
WINDOWS = "cp1252"

_LINE_END = re.compile("(\r\r\n|\r\n?|[\n\x85\u2028\u2029])")
_OTHER_LINE_END = re.compile("\r\r\n|\r\n?|[\x85\u2028\u2029]")
_ODD_SPACE = re.compile("[\v\f\x1c-\x1e\xa0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]")
_BYTE_ORDER_MARK = re.compile("\ufeff|ï»¿|")  # the second is that of UTF-8, read as Windows-1252
_NOT_ASCII = re.compile(r"(?:.(?=[\u0300-\u036f]))?[^\0-\x7f](?:.*[^\0-\x7f])?")  # with the letter of a first accent
_DOS_END_OF_FILE = "\x1a"


def encoding_among(encodings: Sequence[str], data: bytes) -> str | None:
    """The encoding that reads the data best, or None if none of them can read it."""
    best = from_bytes(data, cp_isolation=list(encodings), threshold=1.0, preemptive_behaviour=False).best()
    return best.encoding if best is not None else None


def decode(data: bytes) -> str:
    """The text of a file, with composed accents, plain spaces and `\\n` line ends."""
    return plain(_parts(data.decode(_encoding_of(data), "replace"))[1])


def plain(text: str) -> str:
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _OTHER_LINE_END.sub("\n", text)))


def encode_like(text: str, original: bytes, name: object) -> bytes:
    """The bytes of a file after an edit. Each line that was not edited keeps its bytes, whatever they mean.

    Raises `InputError` if the file's encoding cannot hold the text. `name` is the file's, for that message.
    """
    encoding = _encoding_of(original)
    mark, written, tail = _parts(original.decode(encoding, "surrogateescape"))
    pieces = _LINE_END.split(written)
    usual_end = pieces[1] if len(pieces) > 1 else "\n"
    old = defaultdict[str, deque[tuple[str, str]]](deque)
    for line, end in zip(pieces[::2], [*pieces[1::2], usual_end], strict=True):
        old[_as_read(line)].append((line, end))
    lines = text.split("\n")
    unedited = [old[line].popleft() if old.get(line) else None for line in lines]
    stretches = _unusual_stretches([line for replaced in old.values() for line, _ in replaced])
    pairs = (pair or (_restored(line, stretches), usual_end) for line, pair in zip(lines, unedited, strict=True))
    whole = mark + "".join([piece for pair in pairs for piece in pair][:-1]) + tail
    try:
        return whole.encode(encoding, "surrogateescape")
    except UnicodeEncodeError as error:
        number = len(_LINE_END.findall(whole, 0, error.start)) + 1
        problem = f"this file is not UTF-8 and cannot hold {quote(whole[error.start])}, so it was left alone"
        raise InputError.of(problem, "convert it to UTF-8 first", f"{name}:{number}") from error


def _encoding_of(data: bytes) -> str:
    # Windows-1252 reads nearly any bytes, so as a candidate it would win over some short texts in UTF-8.
    encoding = encoding_among(UNICODE, data) or WINDOWS
    return encoding + ("_le" if data.startswith(b"\xff") else "_be") * (encoding in UNICODE[1:])


def _parts(characters: str) -> tuple[str, str, str]:
    """A file's byte order mark, its text, and the end mark that DOS editors add."""
    mark = next(_BYTE_ORDER_MARK.finditer(characters))[0]
    text = characters[len(mark) :].rstrip(_DOS_END_OF_FILE)
    return mark, text, characters[len(mark) + len(text) :]


def _as_read(written: str) -> str:
    return plain(re.sub("[\udc80-\udcff]", "\ufffd", written))


def _unusual_stretches(lines: Sequence[str]) -> dict[str, str]:
    """Maps each part that decoding changes, such as a comment in another encoding, back to how it was written."""
    found = (match[0] for line in lines if (match := _NOT_ASCII.search(line)))
    return {read: written for written in found if (read := _as_read(written)) != written and read.strip()}


def _restored(line: str, stretches: dict[str, str]) -> str:
    """An edited line, in which a stretch that the edit left alone is again as it was written."""
    read = max((read for read in stretches if read in line), key=len, default="")
    return line.replace(read, stretches[read], 1) if read else line
