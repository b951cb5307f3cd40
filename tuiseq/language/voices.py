"""Takes one voice out of a solfège score."""

import re

from tuiseq.language.solfege import voice_under
from tuiseq.notation.solfege.headers import FIELDS
from tuiseq.notation.solfege.layout import lines_in
from tuiseq.wording import folded

_COMMENTS_ABOVE = re.compile(r"(?m)(?:^[ \t]*%.*\n)*\Z")


def parted(text: str, number: int, voices: int) -> tuple[str, str]:
    """A score of this one of its voices alone, and the score without it. Both have all the headers."""
    lines = lines_in(text)
    tops = [_with_comments(text, line.start) for line in lines if FIELDS.get(folded(line.name)) == "instrument"]
    tops = [*[0] * (voices - len(tops)), *tops, len(text)]
    start, end = tops[number], tops[number + 1]
    inside, outside, own, rest = "", "", "", start
    for index, line in enumerate(lines):
        field = FIELDS.get(folded(line.name))
        if field in (None, "instrument", "effect") or (
            line.name.islower() and line.name in voice_under(lines[:index])[1]
        ):
            continue
        header = text[line.start : line.end] + "\n"
        if start <= line.start < end:
            inside, own, rest = inside + header, own + text[rest : line.start], line.end + 1
        outside += header * (field != "staves")
    return outside + own + text[rest:end].rstrip() + "\n", text[:start] + inside + text[end:]


def _with_comments(text: str, top: int) -> int:
    """Those just above a voice are its own, unless they open the file."""
    found = _COMMENTS_ABOVE.search(text, max(top - 2000, 0), top)
    return found.start() if found and found.start() else top
