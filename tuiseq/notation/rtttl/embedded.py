"""Finds tunes in the text that people keep them in: quotes, YAML, source code and web pages.

All that is taken out is replaced by as many spaces, so every offset stays as it was.
"""

import html
import re
from itertools import pairwise

from tuiseq.notation.rtttl.tunes import Tune
from tuiseq.notation.rtttl.words import is_note
from tuiseq.score import Report, Span

MOST_SEARCHED = 500_000  # characters: the search costs several times as much as a plain reading

_DEFAULT = r"[a-z]{1,9}[ \t]{0,9}=[ \t]{0,9}[\w.]{1,20}"
_ONE_OF_THE_THREE = r"(?=[^:\n]{0,60}?\b[dob][ \t]{0,9}=[ \t]{0,9}\d)"
# The defaults with the colon after them, or the second of two colons before a note.
HEADER = re.compile(
    rf"(?<![\w=])(?={_DEFAULT}){_ONE_OF_THE_THREE}(?:{_DEFAULT}[\s,]{{0,99}}+){{1,9}}+:"
    r"|(?<=:):(?=\s{0,9}[\d.#]{0,4}[a-hp][#_.\d]{0,4}[,\"'”’])",
    re.IGNORECASE,
)
_TAG = re.compile(
    r"</?(?:(br|p|div|li|t[dhr]|pre|h\d|textarea|dd)\b|[a-z])[^<>\n]{0,500}>|\[/?(?:code|quote|[biu])\]", re.IGNORECASE
)
_ENTITY = re.compile(r"&(?:[a-z]{2,8}|#\d{2,5}|#x[0-9a-f]{2,4});", re.IGNORECASE)
_ESCAPE = re.compile(r"\\[nrt0\n]")
_COMMENTED_OUT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|^[ \t]*#(?!define|[a-h][\d.]*,).*", re.MULTILINE)
# Where one string of a program goes on in the next: unless that holds a colon, and so a tune of its own.
_JOINT = re.compile(r"""(:?)(["'])([\s+]{1,999}+)\2(?=([^"'\n:]{0,999}+:)?)""")
_OPENERS = {'"': '"', "'": "'", "`": "`", "”": "“„”", "“": "„“", "’": "‘’", "»": "«"}
_CLOSER = re.compile(f"[{''.join(_OPENERS)}]")
_LINE = re.compile(r"\S.*")
_YAML_NAME = re.compile(r"\s*(?:- +)?[\w.]+:(?:\s|$)")
_REMARK = re.compile(r"(?<=\s)(?:#[ \t]+[^\W\d]|//).*")


def find_embedded_tunes(text: str, report: Report) -> tuple[str, list[Tune]]:
    """The text without its markup, and the tunes in that."""
    text, tunes = _without_markup(text), list[Tune]()
    for header, following in pairwise([*HEADER.finditer(text), None]):
        start = tunes[-1].notes.end + 1 if tunes else 0
        if header and header.start() >= start:  # or else it stands among the notes before, and is an error there
            tunes.append(_tune_at(text, start, header, following, report))
    return text, tunes


def _tune_at(text: str, start: int, header: re.Match[str], following: re.Match[str] | None, report: Report) -> Tune:
    # Defaults that are wrong belong to the tune too, so that they are reported.
    *earlier, stray = re.split(rf"([:\n{''.join(_OPENERS)}„‘«])", text[start : header.start()])
    first = header.start() - len(stray) * ("," in stray or earlier[-1:] == [":"])
    before = text[start:first].rstrip()
    name_end = start + len(before) - 1 if before.endswith(":") else first
    line = max(text.rfind("\n", start, name_end) + 1, start)
    closer = _CLOSER.search(text, header.end(), following.start() if following else len(text))
    if closer and (opener := max(text.rfind(quote, line, name_end) for quote in _OPENERS[closer[0]])) >= 0:
        name, end = text[opener + 1 : name_end], closer.start()
    else:
        name = re.split(r"[:=]\s", text[line:name_end])[-1].lstrip(" \t-*•|>")
        notes = text[header.end() : _end_of_notes(text, header.end(), following, report)]
        end = header.end() + len(notes.rstrip(" \t\n;|*"))
    return Tune(" ".join(name.split()), Span(first, header.end() - 1), Span(header.end(), end))


def _without_markup(text: str) -> str:
    def untagged(tag: re.Match[str]) -> str:
        return tag[0] if HEADER.search(tag[0]) else ("\n" if tag[1] else "").ljust(len(tag[0]))

    def joined(joint: re.Match[str]) -> str:
        return joint[0] if joint[4] and not joint[1] else joint[1].ljust(len(joint[0]))

    text = _TAG.sub(untagged, text)
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]).replace("\xa0", " ").ljust(len(entity[0])), text)
    text = _ESCAPE.sub("  ", text)
    if HEADER.search(live := _COMMENTED_OUT.sub(_spaces, text)):
        text = live
    text = _REMARK.sub(lambda remark: remark[0] if HEADER.search(remark[0]) else _spaces(remark), text)
    return _JOINT.sub(joined, text)


def _end_of_notes(text: str, start: int, following: re.Match[str] | None, report: Report) -> int:
    """Where unquoted notes end: at a line of prose or code, unless another line of notes follows it."""
    limit = len(text)
    if following:
        before = text[start : following.start()].rstrip()
        name_line = text.rfind("\n", start, start + len(before) if before.endswith(":") else following.start())
        limit = name_line if name_line >= 0 else limit
    lines = list(_LINE.finditer(text, start, limit))
    last = max((n for n, line in enumerate(lines) if sum(map(is_note, line[0].split(","))) > 1), default=0)
    for line in lines[last + 1 :]:
        if _is_other_text(line[0]):
            if re.search(r"\w", line[0]) and not _YAML_NAME.match(line[0]):
                hint = "start a line with % to make it a comment"
                report.warn(Span(*line.span()), "this is not part of a tune, and is skipped", hint)
            return line.start() - 1
    return limit


def _is_other_text(line: str) -> bool:
    words = re.search(r"[i-oq-z][a-z]{2}|[a-z][i-oq-z][a-z]|[a-z]{2}[i-oq-z]", line, re.IGNORECASE)
    return bool(words or _YAML_NAME.match(line) or not re.search(r"\w", line)) and not any(
        map(is_note, line.split(","))
    )


def _spaces(found: re.Match[str]) -> str:
    return re.sub(".", " ", found[0])
