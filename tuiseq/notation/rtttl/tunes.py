"""Finds the tunes of a file, and the three parts of each: `name:defaults:notes`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from tuiseq.score import Report, Span
from tuiseq.score.notes import make_span
from tuiseq.wording import did_you_mean, quote

COMMENT = re.compile(r"^[ \t]*(?:%|//).*", re.MULTILINE)
EXAMPLE = "a tune looks like  name:d=4,o=5,b=120:c,e,g"
_FIRST_LINE = re.compile(r"^[^:\n]*:[^:\n]*:.*", re.MULTILINE)
_DEFAULTS_IN_NAME = re.compile(r":\s*[dob]\s*=\s*\d[^:]*:", re.IGNORECASE)
_SIGNATURE = re.compile(
    r":[\w\s=,.]{0,60}?\b[dob]\s?\s?=[\w\s=,.]{1,60}:|: ? ?:[\s,]{0,9}[\d.#]{0,4}[a-hp]", re.IGNORECASE
)


def has_tunes(text: str) -> bool:
    return bool(_SIGNATURE.search(COMMENT.sub("", text)))


@dataclass(frozen=True)
class Tune:
    name: str
    defaults: Span
    notes: Span
    dots_multiply: bool = False  # on a Flipper, each dot makes a note half as long again


def without_comments(text: str) -> str:
    """The same text with comments blanked, so that every offset stays as it was."""
    return COMMENT.sub(lambda comment: " " * len(comment[0]), text)


def find_tunes(text: str, report: Report) -> list[Tune]:
    first_lines = [Span(*line.span()) for line in _FIRST_LINE.finditer(text)] or _wrapped_header(text)
    start = len(text) - len(text.lstrip())
    if not first_lines:
        place = Span(start, start + 1) if text.strip() else Span(0, 0)
        report.error(place, "there is no tune here: one needs two colons", EXAMPLE)
        return []
    if start < first_lines[0].start:
        skipped = Span(start, text.index("\n", start))
        report.warn(skipped, "the text above the first tune is skipped", "start a line with % to make it a comment")
    ends = [line.start for line in first_lines[1:]] + [len(text)]
    return [_split(text, line, end, report) for line, end in zip(first_lines, ends, strict=True)]


def tune_spans(text: str) -> list[Span]:
    """The whole lines of each tune of a collection, each of which reads by itself."""
    starts = [line.start() for line in _FIRST_LINE.finditer(without_comments(text))]
    return [Span(start, end) for start, end in pairwise([*starts, len(text)])]


def _wrapped_header(text: str) -> list[Span]:
    """The name and the defaults of a lone tune that has a line break between its two colons."""
    if text.count(":") < 2:
        return []
    last = text.rindex(":")
    return [Span(text.rfind("\n", 0, text.rindex(":", 0, last)) + 1, last + 1)]


def colons_in(text: str, line: Span) -> tuple[int, int]:
    """Where a tune's name and its defaults end, or -1. They are the last two colons, since a name may hold others."""
    second = text.rfind(":", *line)
    return text.rfind(":", line.start, max(second, 0)), second


def _split(text: str, first_line: Span, end: int, report: Report) -> Tune:
    first_colon, second_colon = colons_in(text, first_line)
    if _DEFAULTS_IN_NAME.search(text, first_line.start, first_colon + 1):
        place = Span(first_colon, second_colon + 1)
        report.error(place, "two tunes run together on this line", "start each tune on a line of its own")
    name = text[first_line.start : first_colon].strip()
    return Tune(name, Span(first_colon + 1, second_colon), Span(second_colon + 1, end))


def pick(tunes: list[Tune], wanted: str, report: Report) -> list[Tune]:
    """The one tune with this name or, failing that, this number."""
    named = [tune for tune in tunes if tune.name.casefold() == wanted.strip().casefold()]
    numbered = [tune for number, tune in enumerate(tunes, 1) if str(number) == wanted.strip()]
    if not named and not numbered:
        hint = did_you_mean(wanted, (tune.name for tune in tunes), f"give a name, or a number up to {len(tunes)}")
        report.error(Span(0, 0), f"there is no tune {quote(wanted)} in this file", hint)
    return (named or numbered)[:1]


def items(text: str, part: Span) -> Iterator[tuple[str, Span]]:
    """What stands between the commas of a part, without the space around it."""
    offset = part.start
    for item in text[part.start : part.end].split(","):
        if word := item.strip():
            start = offset + item.index(word[0])
            yield word, make_span((start, start + len(word)))
        offset += len(item) + 1
