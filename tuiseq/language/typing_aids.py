"""Comments, indents and pairs of brackets."""

import re
from collections.abc import Sequence

from tuiseq.language.document import TOML, Document

INDENT = "   "
PAIRS = {"(": ")", "[": "]", "{": "}", "<": ">", '"': '"', "'": "'"}
_LOOKED_BACK = 20_000  # characters


def indent_of(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


def toggled(lines: Sequence[str], notation: str | None) -> list[str]:
    """Comments lines out or, if all are comments already, back in. Empty lines among others stay empty."""
    sign = "#" if notation == TOML else "%"
    filled = [line for line in lines if line.strip()] or lines
    comment = re.compile(rf"^([ \t]*)(?:{sign}{'|//' * (notation == 'rtttl')}) ?")
    if all(comment.match(line) for line in filled):
        return [comment.sub(r"\1", line) for line in lines]
    margin = min(len(indent_of(line)) for line in filled)
    return [f"{line[:margin]}{sign} {line[margin:]}" if line in filled else line for line in lines]


def indent_for(document: Document, at: int, first_word: str = "") -> str:
    """The indent of a new line that would start at an offset, with `first_word`."""
    text = document.text[max(at - _LOOKED_BACK, 0) : at]
    own = indent_of(text[text.rfind("\n") + 1 :])
    if document.notation == "dj" and document.tokens:
        end = at - len(text) + len(text.rstrip())
        before = [token.scope.bracket for token in document.tokens.between(end, end) if token.span.start < end]
        if not before or (opening := before[-1]) < 0:
            return ""
        line = document.text[document.text.rfind("\n", 0, opening) + 1 : opening]
        closes = first_word in ("in", "end") and document.text.startswith("local", opening)
        return indent_of(line) + INDENT * (not closes)
    line = text[text.rfind("\n") + 1 :].partition("#" if document.notation == TOML else "\0")[0]
    is_open = line.rstrip().endswith(("[", "{")) if document.notation == TOML else line.count('"') % 2 and not own
    return own + INDENT * bool(is_open and not line.lstrip().startswith("%"))


def stepped_over(line: str, column: int, typed: str) -> int:
    """How many characters a closer passes, in place of being written. A pattern's end passes its open brackets too."""
    ends_pattern = typed == '"' and line.count(typed, 0, column) % 2
    found = re.compile(r"[)\]}>]*" * ends_pattern + re.escape(typed)).match(line, column)
    return len(found[0]) if found and typed in PAIRS.values() else 0


def closer_for(document: Document, at: int, opener: str) -> str:
    """What to put after the cursor when this is typed: nothing in front of a word, or in a comment."""
    before, after = document.text[max(at - 1, 0) : at], document.text[at : at + 1]
    if opener not in document.slot(at).closes or not (after.isspace() or after in ")]}>,\"'"):
        return ""
    if PAIRS[opener] == opener:
        line = document.text[document.text.rfind("\n", 0, at) + 1 : at]
        return "" if before.isalnum() or line.count(opener) % 2 else opener
    return PAIRS[opener]
