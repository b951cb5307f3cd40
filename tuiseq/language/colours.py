"""Syntax colours. They go by the look of a word alone, so they also serve a text that is half written."""

import re
from functools import lru_cache

from tuiseq.notation.solfege.layout import patterns_in
from tuiseq.notation.solfege.words import COMMAND_WORDS
from tuiseq.pattern.moving import WAVES
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import DYNAMICS
from tuiseq.theory.drums import DRUMS

Colour = tuple[int, int, str]  # the start, the end and the kind of a stretch: one of the groups below

_QUOTED = f"[{QUOTES}][^{QUOTES}]*[{QUOTES}]?"
_PATTERN, _DRUMS = f"(?P<pattern>{_QUOTED})", "|".join(DRUMS)
_SOURCES = {
    "rtttl": r"""(?ix) (?P<comment>^\s*(?:%|//).*) | (?P<name>^[^:=]*(?=:)) | (?P<keyword>\b[a-z]+\s*=\s*\d+)
        | (?P<number>(?<![a-h#._\d])\d+) | (?P<rest>p\.*) | (?P<note>\#?[a-h][#_b.\d]*) | (?P<sign>[,:])""",
    "solfege": rf"""(?ix) (?P<comment>%.*) | (?P<name>^\s*(?:cc\d+|[^\W\d]+)\s*:(?!\|)) | {_PATTERN}
        | (?<=\w:)(?P<value>[^|%](?:{_QUOTED}|[^%])*)
        | (?P<keyword>\b(?:{"|".join([*COMMAND_WORDS, *DYNAMICS])})\b|\(3|>)
        | (?P<rest>\b(?:pausa|rest))
        | (?P<note>\b(?:(?:doo?|ree?|mii?|faa?|soo?l|laa?|[st]ii?)(?:\#+|bb?|n)?|{_DRUMS})(?![^\W\d]))
        | (?P<number>[\d/.]+) | (?P<sign>[][|:,*-])""",
    "dj": rf"""(?x) (?P<comment>%.*|/\*.*?(?:\*/|$)|^(?:(?!/\*).)*\*/) | (?P<text>'[^']*'?) | {_PATTERN}
        | (?P<keyword>\b(?:local|in|end)\b|\b[a-z]\w*(?=\()) | (?P<name>\b[A-Z]\w*)
        | (?P<rest>\b(?:silence|rest)\b|\b\w+:)
        | (?P<note>\b(?:[a-g]b?(?:\#?\d)?|{_DRUMS})\b) | (?P<number>~?\b\d+\.?\d*) | (?P<sign>[][(){{}}#|=])""",
    # These two are inside the others.
    "pattern": rf"""(?x) (?P<text>[{QUOTES}]) | (?P<number>(?<=[*/@!?%_])[\d.]+|(?<=\()[-\d\s,xX.~]+(?=\)))
        | (?P<note>-?[^\W_](?:[\w\#♯♭]|[.:](?=\d))*(?<!_)) | (?P<rest>[~-]) | (?P<keyword>[*/@!?%_|]) | (?P<sign>\S)""",
    "value": rf"""(?x) {_PATTERN} | (?P<keyword>\b(?:{"|".join(WAVES)})(?=\()) | (?P<rest>\w+=)
        | (?P<number>(?<![\w\#])-?\d[\w./]*) | (?P<text>\w[\w\#-]*) | (?P<sign>[(),:])""",
    "toml": r"""(?x) (?P<text>"[^"]*"?|'[^']*'?) | (?P<comment>\#.*) | (?P<name>^\s*\[[^#]*\])
        | (?P<note>[\w-]+(?=\s*=)) | (?P<number>-?\b[\d.]+|\btrue\b|\bfalse\b)""",
}
_PATTERNS = {notation: re.compile(source) for notation, source in _SOURCES.items()}
_AS_READ = str.maketrans("áàéèêíìóòôÁÀÉÈÊÍÌÓÒÔ♯♭♮", "aaeeeiioooAAEEEIIOOO#bn")  # as in dó ré mi♭
LONGEST_LINE = 4000  # of a longer one, each row is coloured by itself


@lru_cache(512)
def colours(line: str, notation: str | None, in_pattern: bool = False) -> list[Colour]:
    """`in_pattern` is for a line that starts inside one."""
    if in_pattern:
        return [(max(start - 1, 0), end - 1, style) for start, end, style in colours(f'"{line}', notation)]
    line = line.translate(_AS_READ) if notation == "solfege" else line
    return _coloured(line, notation or "", 0, min(len(line), LONGEST_LINE))


def _coloured(line: str, language: str, start: int, end: int) -> list[Colour]:
    found = []
    for match in _PATTERNS[language].finditer(line, start, end) if language in _PATTERNS else ():
        kind = match.lastgroup or ""
        found += _coloured(line, kind, *match.span()) if kind in _PATTERNS else [(*match.span(), kind)]
    return found


@lru_cache(4)
def lines_in_patterns(text: str, notation: str | None) -> frozenset[int]:
    """Those that start inside one, counted from 0."""
    if notation not in ("solfege", "dj"):
        return frozenset()
    lines, line, counted = set[int](), 0, 0
    for start, end in patterns_in(text):
        line, counted = line + text.count("\n", counted, start), start
        lines.update(range(line + 1, line + 1 + text.count("\n", start, end)))
    return frozenset(lines)
