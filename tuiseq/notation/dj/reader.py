"""Reads a DJ text, by taking it through each stage in turn."""

import re
import sys
from dataclasses import replace
from functools import partial

from tuiseq.notation import limits
from tuiseq.notation.context import Context
from tuiseq.notation.dj.evaluator import Evaluator
from tuiseq.notation.dj.expansion import Expansion
from tuiseq.notation.dj.interpreter import Interpreter
from tuiseq.notation.dj.lexer import lex
from tuiseq.notation.dj.operations import Functions
from tuiseq.notation.dj.parser import Parser
from tuiseq.notation.dj.sections import Version, with_sections
from tuiseq.notation.dj.tree import Part, Size
from tuiseq.notation.dj.values import Value
from tuiseq.notation.dj.vocabulary import is_english, uses_french
from tuiseq.notation.problem import Problem
from tuiseq.score import Report, Score
from tuiseq.score.song import MAX_SCENES

_CALLS_FOR_EACH_LEVEL = 25  # of nesting, in the stage that needs most
_OPENING = re.compile(r"(?:\s|%.*)*+(?:local\b|declare\b|[\[{(]|/\*|\w+\(|(?:[a-g][0-9]?|silence|nil) *(?:[#|]|$))")


def recognizes(text: str) -> bool:
    return bool(_OPENING.match(text))


def read(text: str, report: Report, context: Context) -> Score | None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _CALLS_FOR_EACH_LEVEL * limits.MAX_NESTING))
    lexemes, comments = lex(text, report)
    functions, evaluator = Functions(), Evaluator(report)
    parser = Parser(lexemes, report, functions)
    value = evaluator.evaluate(parser.parse())
    french = uses_french(label for label, _ in parser.vocabulary)
    english = is_english(parser.vocabulary, comments) or (False if french else None)
    interpreter = Interpreter(report, context.sounds, functions, english)
    part = interpreter.music(value)
    in_sections = _in_each_section(interpreter, value, part.size)
    for problem in evaluator.problems:
        if problem not in interpreter.reported:
            report.warn(problem.span or value.span, problem.message, problem.hint)
    if max(one.length for one in (part, *in_sections.values())) > limits.MAX_SECONDS:
        report.error(value.span, limits.TOO_LONG)
    if report.failed:
        return None
    if not (part.length or in_sections):
        report.warn(value.span, "this score is empty")
    expand = partial(Expansion, interpreter.instruments, report, context.seed or 0)
    if not in_sections:
        return expand().score(part)
    own = Version((expansion := expand()).voices(part), part.length)
    voices = with_sections(own, {name: Version(expand().voices(one), one.length) for name, one in in_sections.items()})
    if len(voices) * len(in_sections) > limits.MAX_SECTIONS:
        report.error(value.span, limits.TOO_MANY_SECTIONS)
    return replace(expansion.score_of(voices, part.length), set_lines={name: {} for name in in_sections})


def _in_each_section(interpreter: Interpreter, value: Value, size: Size) -> dict[str, Part]:
    """Reads the music for each scene that it names, also inside a member. The limits hold for all versions together."""
    parts: dict[str, Part] = {}
    while name := next((name for name in interpreter.sections if name not in parts), None):
        if len(parts) == MAX_SCENES:
            raise Problem(f"a set has {MAX_SCENES} scenes at most", span=interpreter.sections[name])
        parts[name] = part = interpreter.in_section(name, value)
        sounds, work, patterns = (
            size.sounds + part.size.sounds,
            size.work + part.size.work,
            size.patterns + part.size.patterns,
        )
        interpreter.check_size(size := Size(sounds, work, patterns=patterns), value)
    return parts
