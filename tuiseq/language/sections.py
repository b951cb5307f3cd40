"""Copies and renames sections in the text of a score."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from tuiseq.language.voices import span_of
from tuiseq.notation.dj.lexer import END_OF_TEXT, KEYWORDS, Lexeme, lex
from tuiseq.notation.solfege.headers import SET_CONTROLS
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.layout import Line, lines_in
from tuiseq.notation.solfege.lines import section_names
from tuiseq.score import InputError, Report, Score, Span
from tuiseq.score.song import with_scene_renamed

_OPENERS, _CLOSERS = ("(", "[", "{", "local"), (")", "]", "}", "end")


def with_copy(text: str, score: Score, voice: int, old: str | None, new: str, is_new_scene: bool) -> str:
    """A score in which one voice has a new section, that starts as a copy of another or of its own notes.

    The set's key, chords and tempo are copied only for a new scene, since an old one has its own.
    """
    if score.notation == "dj":
        return _with_dj_copy(text, old, new)
    first, last = span_of(text, voice, len(score.voices))
    own = [line for line in lines_in(text) if first <= line.start < last]
    openings = [line for line in own if line.field == "section"]
    ends = [*(line.start for line in openings), last]
    keeps_notes = old is None or not score.voices[voice].sections[old].has_notes
    body = _copied(text, own, first, ends[0], lambda line: False) if keeps_notes else ""
    for opening, end in zip(openings, ends[1:], strict=True):
        if old in section_names(opening):
            body += _copied(text, own, opening.end, end, lambda line: _is_of_a_section(line, is_new_scene))
    # The comments just above the next voice or bus are its own.
    end = len(re.sub(r"(?:\n[ \t]*(?:%.*)?)*\Z", "", text[first:last])) + first
    header = openings[0].name if openings else "Secção" if is_portuguese(text) else "Section"
    return f"{text[:end]}\n{header}: {new}\n{body}".rstrip("\n") + (text[end:] or "\n")


def with_renamed(text: str, notation: str, scenes: list[str], old: str, new: str) -> str:
    """A score in which the sections of one name, and the steps of its song, have another."""
    if notation == "dj":
        changes = [(span, _as_atom(new)) for name, span, _ in _dj_members(text) if name == old]
    else:
        lines = lines_in(text)
        songs = {line.value for line in lines if line.field == "song"} - {*scenes}  # a section wins over a name
        changes = []
        for line in lines:
            span = Span(line.text_start, line.text_start + len(line.value))
            if line.field == "section" and old in (names := section_names(line)):
                changes.append((span, ", ".join(new if name == old else name for name in names)))
            elif line.field == "song" or (line.defines and line.name in songs):
                changes.append((span, with_scene_renamed(line.value.strip('"'), scenes, old, new)))
    for (start, end), replacement in reversed(changes):
        text = text[:start] + replacement + text[end:]
    return text


def _is_of_a_section(line: Line, with_the_sets: bool) -> bool:
    is_parameter = not line.field or line.name.islower()
    return not line.defines and (
        is_parameter or line.field == "effect" or (with_the_sets and line.field in SET_CONTROLS)
    )


def _copied(text: str, lines: list[Line], start: int, end: int, keeps: Callable[[Line], bool]) -> str:
    """The music of a stretch, and those of its lines that are kept, without blank lines and comments."""
    dropped = [(line.start, line.end) for line in lines if start <= line.start < end and not keeps(line)]
    pieces = (text[a[1] : b[0]] for a, b in pairwise([(start, start), *dropped, (end, end)]))
    rows = "".join(pieces).split("\n")
    return "".join(f"{row.rstrip()}\n" for row in rows if row.strip() and not row.lstrip().startswith("%"))


def _with_dj_copy(text: str, old: str | None, new: str) -> str:
    members = [whole for name, _, whole in _dj_members(text) if name == old]
    if not members:
        raise InputError.of("this score has no member of sections(…) to copy", "write one, as in  sections(verse:A B)")
    copies = [(whole, text[slice(*whole)]) for whole in members]
    for (_, end), member in sorted(copies, key=lambda copy: -copy[0].end):
        text = f"{text[:end]} {_as_atom(new)}:{member}{text[end:]}"
    return text


def _dj_members(text: str) -> Iterator[tuple[str | None, Span, Span]]:
    """The name of each member of any `sections(…)`, the place of that name, and the place of its music."""
    lexemes, _ = lex(text, Report())
    for number, (one, after) in enumerate(pairwise(lexemes)):
        if (one[1], after[0]) != ("sections", "("):
            continue
        at = number + 2
        while lexemes[at][0] not in (*_CLOSERS, END_OF_TEXT):
            name, span = (
                (lexemes[at][1].strip("'"), lexemes[at][2]) if lexemes[at + 1][0] == ":" else (None, Span(0, 0))
            )
            first = at + 2 * (name is not None)
            at = _after_expression(lexemes, first)
            yield name, span, Span(lexemes[first][2].start, lexemes[at - 1][2].end)


def _after_expression(lexemes: list[Lexeme], at: int) -> int:
    depth = 0
    while lexemes[at][0] != END_OF_TEXT:
        kind, (following, _, place) = lexemes[at][0], lexemes[at + 1]
        depth += (kind in _OPENERS) - (kind in _CLOSERS)
        is_label = (
            following == "("
            and kind in ("atom", "text")
            and (place.start == lexemes[at][2].end or len(lexemes[at][1]) > 2)
        )
        at += 1
        if depth <= 0 and not (is_label or kind in "|#~" or following in "|#"):
            break
    return at


def _as_atom(name: str) -> str:
    return name if re.fullmatch(r"[a-z]\w*", name) and name not in KEYWORDS else f"'{name}'"
