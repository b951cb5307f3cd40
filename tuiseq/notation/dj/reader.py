"""Reads a DJ text, by taking it through each stage in turn."""

import re
import sys

from tuiseq.notation import limits
from tuiseq.notation.context import Context
from tuiseq.notation.dj.evaluator import Evaluator
from tuiseq.notation.dj.expansion import Expansion
from tuiseq.notation.dj.interpreter import Interpreter
from tuiseq.notation.dj.lexer import lex
from tuiseq.notation.dj.operations import Functions
from tuiseq.notation.dj.parser import Parser
from tuiseq.notation.dj.vocabulary import is_english, uses_french
from tuiseq.score import Report, Score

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
    for problem in evaluator.problems:
        if problem not in interpreter.reported:
            report.warn(problem.span or value.span, problem.message, problem.hint)
    if part.length > limits.MAX_SECONDS:
        report.error(value.span, limits.TOO_LONG)
    if report.failed:
        return None
    if not part.length:
        report.warn(value.span, "this score is empty")
    return Expansion(interpreter.instruments, report, context.seed or 0).score(part)
