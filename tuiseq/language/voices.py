"""Takes one voice out of a solfège score."""

import re

from tuiseq.notation.solfege.tokens import SolfegeTokens

_COMMENTS_ABOVE = re.compile(r"(?m)(?:^[ \t]*%.*\n)*\Z")


def parted(text: str, number: int, voices: int) -> tuple[str, str]:
    """Returns a score of one voice alone, and the score without that voice. Both have all the headers."""
    lines = [(line, scope.field) for line, scope in SolfegeTokens(text).lines()]
    tops = [_with_comments(text, line.start) for line, field in lines if field == "instrument"]
    tops = [*[0] * (voices - len(tops)), *tops, len(text)]
    start, end = tops[number], tops[number + 1]
    inside, outside, own, rest = "", "", "", start
    for line, field in lines:
        if field in ("", "instrument", "effect"):
            continue
        header = text[line.start : line.end] + "\n"
        if start <= line.start < end:
            inside, own, rest = inside + header, own + text[rest : line.start], line.end + 1
        outside += header * (field != "staves")
    return outside + own + text[rest:end].rstrip() + "\n", text[:start] + inside + text[end:]


def _with_comments(text: str, top: int) -> int:
    """Where a voice starts if the comments just above it are its own, which those that open the file are not."""
    found = _COMMENTS_ABOVE.search(text, max(top - 2000, 0), top)
    return found.start() if found and found.start() else top
