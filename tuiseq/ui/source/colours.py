"""Syntax colours. They go by the look of a word alone, so they also serve a text that is half written."""

import re
from functools import lru_cache

from tuiseq.notation.solfege.words import COMMAND_WORDS

_STYLES = {
    "comment": "muted italic",
    "name": "secondary bold",
    "keyword": "accent",
    "text": "success",
    "number": "warning",
    "rest": "muted",
    "note": "primary bold",
    "sign": "muted",
}
_SOURCES = {
    "rtttl": r"""(?ix) (?P<comment>^\s*(?:%|//).*) | (?P<name>^[^:=]*(?=:)) | (?P<keyword>\b[a-z]+\s*=\s*\d+)
        | (?P<number>(?<![a-h#._\d])\d+) | (?P<rest>p\.*) | (?P<note>\#?[a-h][#_b.\d]*) | (?P<sign>[,:])""",
    "solfege": rf"""(?ix) (?P<comment>%.*) | (?P<name>^\s*[^\W\d_]+\s*:(?!\|)) | (?<=\w:)(?P<text>[^|%][^%]*)
        | (?P<keyword>\b(?:{"|".join(COMMAND_WORDS)}|maisr[áa]pido)\b|\(3) | (?P<rest>\b(?:pausa|rest))
        | (?P<note>\b(?:doo?|ree?|mii?|faa?|soo?l|laa?|[st]ii?)(?:\#+|bb?|n)?(?![^\W\d]))
        | (?P<number>[\d/.]+) | (?P<sign>[][|:,-])""",
    "dj": r"""(?x) (?P<comment>%.*|/\*.*?(?:\*/|$)|^(?:(?!/\*).)*\*/) | (?P<text>'[^']*'?|"[^"]*"?)
        | (?P<keyword>\b(?:local|in|end)\b|\b[a-z]\w*(?=\()) | (?P<name>\b[A-Z]\w*)
        | (?P<rest>\b(?:silence|rest)\b|\b\w+:)
        | (?P<note>\b[a-g]b?(?:\#?\d)?\b) | (?P<number>~?\b\d+\.?\d*) | (?P<sign>[][(){}#|=])""",
    "toml": r"""(?x) (?P<text>"[^"]*"?|'[^']*'?) | (?P<comment>\#.*) | (?P<name>^\s*\[[^#]*\])
        | (?P<note>[\w-]+(?=\s*=)) | (?P<number>-?\b[\d.]+|\btrue\b|\bfalse\b)""",
}
_PATTERNS = {notation: re.compile(source) for notation, source in _SOURCES.items()}
LONGEST_LINE = 4000  # of a longer one, each row is coloured by itself


@lru_cache(512)
def colours(line: str, notation: str | None) -> list[tuple[int, int, str]]:
    """The start, end and style of each coloured stretch."""
    pattern = _PATTERNS.get(notation or "")
    matches = pattern.finditer(line[:LONGEST_LINE]) if pattern else ()
    return [(*match.span(), _STYLES[match.lastgroup or ""]) for match in matches]
