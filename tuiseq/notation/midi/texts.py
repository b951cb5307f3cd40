"""Reads the names and the lyrics in a MIDI file, which does not say how they are encoded."""

from collections.abc import Sequence

from tuiseq.notation.decoding import UNICODE, WINDOWS, encoding_among, plain

_CODE_PAGES = (WINDOWS, "cp932", "cp949", "gbk", "cp950", "cp1251")
_LONGEST_NAME = 1000
_SMALLEST_SAMPLE, _LARGEST_SAMPLE = 200, 4000


def names_from(texts: Sequence[bytes]) -> list[str]:
    """Each text as one tidy line. Those that are not Unicode share one guess at their code page."""
    encodings = {text: encoding_among(UNICODE, text) for text in set(texts)}
    others = [text.partition(b"\0")[0][:_LONGEST_NAME] for text in dict.fromkeys(texts) if not encodings[text]]
    guess = _code_page_of(others) if others else WINDOWS
    return [as_line(text[:_LONGEST_NAME].decode(encodings[text] or guess, "replace")) for text in texts]


def syllables_from(texts: Sequence[bytes]) -> list[str]:
    """The texts of lyrics, with their spaces and line ends. Each is too short to tell its encoding by itself."""
    try:
        return [text[:_LONGEST_NAME].decode() for text in texts]
    except UnicodeDecodeError:
        guess = _code_page_of([text[:_LONGEST_NAME] for text in texts])
        return [text[:_LONGEST_NAME].decode(guess, "replace") for text in texts]


def _code_page_of(texts: Sequence[bytes]) -> str:
    sample = b" ".join([*texts, b""])[:_LARGEST_SAMPLE].rpartition(b" ")[0] + b" "
    # The library judges the language of longer texts only, so a short name is repeated.
    return encoding_among(_CODE_PAGES, sample * (_SMALLEST_SAMPLE // len(sample) + 1)) or WINDOWS


def as_line(text: str) -> str:
    words = plain(text).partition("\0")[0].split()
    return "".join(c if c.isprintable() else "\ufffd" for c in " ".join(words))
