"""Finds one voice of a solfège score, and takes it out."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import groupby

from tuiseq.notation.patches import every_parameter
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.headers import SET_CONTROLS, HeaderReader
from tuiseq.notation.solfege.layout import STARTS, Line, field_named, lines_in
from tuiseq.notation.solfege.names import Names
from tuiseq.notation.solfege.tokens import SolfegeTokens
from tuiseq.score import Report, Span
from tuiseq.score.tokens import Scope

_COMMENTS_ABOVE = re.compile(r"(?m)(?:^[ \t]*%.*\n)*\Z")
_OF_A_VOICE = ("", *STARTS, "effect", "section")  # the fields of the lines that are no headers


def span_of(text: str, number: int, voices: int) -> Span:
    """The text of one voice among so many, up to the next voice or bus."""
    starts = [line for line in lines_in(text) if line.field in STARTS]
    tops = [line.start for line in starts if line.field == "instrument"]
    top = [*[0] * (voices - len(tops)), *tops][number]
    return Span(top, next((line.start for line in starts if line.start > top), len(text)))


def parted(text: str, number: int, voices: int) -> tuple[str, str]:
    """Returns a score of one voice alone, and the score without that voice.

    Both have the file's headers and the names that they use. The buses, the scenes and the lines that hold for the
    whole set stay in the second. The first would join the same set, where a later edit of either copy would make the
    two disagree.
    """
    text = text.removesuffix("\n") + "\n"
    tokens = SolfegeTokens(text)
    voice = Span(*(_with_comments(text, at) if at < len(text) else at for at in span_of(text, number, voices)))
    alone, without = _alone(tokens, voice), _without(tokens, voice)
    spare = {line.name for line in tokens.definitions()} - _used(tokens)
    return _with_names_in_use(alone, ()).rstrip() + "\n", _with_names_in_use(without, spare)


def _alone(tokens: SolfegeTokens, voice: Span) -> str:
    text, headers = tokens.text, [(line, scope) for line, scope in tokens.lines() if scope.field not in _OF_A_VOICE]
    top = "".join(_for_one_file(tokens, line, scope) for line, scope in headers)
    top += "".join(_whole(text, line) for line in tokens.definitions() if not _stands_in(line, voice))
    return top + _cut(text, voice, (line for line, _ in headers if _stands_in(line, voice)))


def _for_one_file(tokens: SolfegeTokens, line: Line, scope: Scope) -> str:
    """What a header says of its own file. A key or a tempo that moves is the set's, and the file has its first."""
    if scope.field in ("staves", "song", "chords") or _is_of_a_scene(scope):
        return ""
    if scope.field in SET_CONTROLS:
        reader = HeaderReader(Names(tokens.text, list(tokens.definitions())), tokens.portuguese, Report())
        with suppress(Problem):
            reader.read(line, scope.field, ())
        if reader.set_lines:
            first = reader.headers.key.name if scope.field == "key" else f"{float(reader.headers.bpm):g}"
            return f"{line.name}: {first}\n"
    return _whole(tokens.text, line)


def _without(tokens: SolfegeTokens, voice: Span) -> str:
    text = tokens.text
    inside = [(line, scope) for line, scope in tokens.lines() if _stands_in(line, voice)]
    headers = [line for line, scope in inside if scope.field not in _OF_A_VOICE and not _is_of_a_scene(scope)]
    lines = sorted([*headers, *(line for line in tokens.definitions() if _stands_in(line, voice))], key=_start)
    # Further down, a section or an effect of another voice would take a header for its own.
    rest = text[: voice.start] + text[voice.end :]
    rest = _inserted(rest, "".join(_whole(text, line) for line in lines), (*STARTS, "effect", "section"))

    header = next((line.name for line, _ in tokens.lines("section")), "")
    blocks = "".join(
        f"{header}: {', '.join(names)}\n" + "".join(_whole(text, line) for line, _ in these)
        for names, these in groupby((one for one in inside if _is_of_a_scene(one[1])), lambda one: one[1].sections)
    )
    # A song in any file may name a scene, and the order of the scenes gives them their keys.
    if _scenes(SolfegeTokens(_inserted(rest, blocks, STARTS))) != (scenes := _scenes(tokens)):
        blocks = f"{header}: {', '.join(scenes)}\n{blocks}"
    return _inserted(rest, blocks, STARTS)


def _with_names_in_use(text: str, spare: Collection[str]) -> str:
    """A text without the definitions that it does not use. The `spare` ones stay, with those that they need."""
    tokens = SolfegeTokens(text)
    used, wanted = _used(tokens), _used(tokens, spare)
    # The reader takes an unused name of a header or a parameter for a line that lacks its colon.
    kept = {*used, *spare, *(name for name in wanted if not field_named(name) and name not in every_parameter())}
    return _cut(text, Span(0, len(text)), (line for line in tokens.definitions() if line.name not in kept))


def _used(tokens: SolfegeTokens, others: Iterable[str] = ()) -> set[str]:
    """The names that a text's music and lines use, or that some other names do, directly or through others."""
    lines = list(tokens.definitions())
    inside: dict[str, list[str]] = {line.name: [] for line in lines}
    waiting, found = list(others), set[str]()
    for kind, (start, end), _ in tokens.between(0, len(tokens.text)) if lines else ():
        if kind == "name":
            line = lines[bisect_right(lines, start, key=_start) - 1]
            (inside[line.name] if line.start <= start < line.end else waiting).append(tokens.text[start:end])
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += inside.get(name, ())
    return found


def _scenes(tokens: SolfegeTokens) -> list[str]:
    return list(dict.fromkeys(name for name, _ in tokens.sections))


def _is_of_a_scene(scope: Scope) -> bool:
    """Whether a line gives the set its key, its chords or its tempo in the scenes of a section."""
    return scope.field in SET_CONTROLS and bool(scope.sections)


def _inserted(text: str, lines: str, above: Collection[str]) -> str:
    """A text with more lines, which stand above its first line of some fields, or else at its end."""
    tops = (_with_comments(text, line.start) for line, scope in SolfegeTokens(text).lines() if scope.field in above)
    at = next(tops, len(text))
    return text[:at] + lines + text[at:]


def _cut(text: str, part: Span, lines: Iterable[Line]) -> str:
    """A part of a text without some of its lines."""
    pieces, done = [], part.start
    for line in lines:
        pieces.append(text[done : line.start])
        done = line.start + len(_whole(text, line))
    return "".join(pieces) + text[done : part.end]


def _whole(text: str, line: Line) -> str:
    """A line with its comment and its line break."""
    return text[line.start : text.index("\n", line.end) + 1]


def _start(line: Line) -> int:
    return line.start


def _stands_in(line: Line, part: Span) -> bool:
    return part.start <= line.start < part.end


def _with_comments(text: str, top: int) -> int:
    """Where a voice starts if the comments just above it are its own, which those that open the file are not."""
    found = _COMMENTS_ABOVE.search(text, max(top - 2000, 0), top)
    return found.start() if found and found.start() else top
