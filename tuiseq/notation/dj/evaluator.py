"""Works out the value of an expression. A name may be used above its definition, as in Oz."""

from dataclasses import dataclass, field
from itertools import islice

from tuiseq.notation import limits
from tuiseq.notation.dj.syntax import Compound, Expression, Local, Variable
from tuiseq.notation.dj.uses import Marker
from tuiseq.notation.dj.values import Broken, Value, equal
from tuiseq.notation.dj.vocabulary import NOTE_NAMES
from tuiseq.notation.problem import Problem
from tuiseq.score import Report, Span
from tuiseq.wording import did_you_mean, quote

_MAX_DEPTH = 4 * limits.MAX_NESTING  # a level of nesting may hold a variable, a pair and a sum
_MAX_SUGGESTIONS = 100  # no more errors than this are shown, and each suggestion is a search


@dataclass
class _Environment:
    outer: "_Environment | None"
    definitions: dict[str, Expression] = field(default_factory=dict)
    values: dict[str, Value | None] = field(default_factory=dict)  # None while it is being worked out


class Evaluator:
    def __init__(self, report: Report) -> None:
        self._report = report
        self.problems: list[Problem] = []
        self._equal: set[tuple[Value, Value]] = set()
        self._marker = Marker()

    def evaluate(self, expression: Expression, names: _Environment | None = None, depth: int = 0) -> Value:
        if not isinstance(expression, Variable | Compound | Local):
            return expression
        try:
            if depth > _MAX_DEPTH:
                raise Problem(limits.TOO_DEEP, span=expression.span)
            if isinstance(expression, Variable):
                return self._marker.marked(self._look_up(expression, names, depth + 1), expression.span)
            if isinstance(expression, Local):
                return self._local(expression, names, depth + 1)
            return expression.build([self.evaluate(operand, names, depth + 1) for operand in expression.operands])
        except Problem as problem:
            return self._broken(problem.with_traceback(None), expression.span)

    def _broken(self, problem: Problem, span: Span) -> Broken:
        if not problem.message:
            return Broken(None, span)
        self.problems.append(problem)
        return Broken(problem, span)

    def _local(self, local: Local, outer: _Environment | None, depth: int) -> Value:
        names = _Environment(outer)
        for variable, definition in local.bindings:
            names.definitions.setdefault(variable.name, definition)
        for variable, definition in local.bindings:
            value = self._look_up(variable, names, depth)
            again = definition is not names.definitions[variable.name]
            if again and not equal(value, self.evaluate(definition, names, depth), self._equal):
                self._report.error(
                    variable.span, f"{quote(variable.name)} already has another value", "give it a new name"
                )
        return self.evaluate(local.body, names, depth)

    def _look_up(self, variable: Variable, innermost: _Environment | None, depth: int) -> Value:
        name, names = variable.name, innermost
        while names and name not in names.definitions:
            names = names.outer
        if names is None:
            raise Problem(f"{quote(name)} is not defined", self._advice(name, innermost), variable.span)
        if name not in names.values:
            names.values[name] = None
            names.values[name] = self.evaluate(names.definitions[name], names, depth)
        if (value := names.values[name]) is None:
            raise Problem(
                f"{quote(name)} is defined by itself", "a name cannot stand inside its own definition", variable.span
            )
        return value

    def _advice(self, name: str, names: _Environment | None) -> str:
        known: list[str] = []
        while names and len(self.problems) < _MAX_SUGGESTIONS:
            known += islice(names.definitions, 500)
            names = names.outer
        as_note = f"a note has no capital: {name.lower()}" if name.lower() in NOTE_NAMES else ""
        return as_note or did_you_mean(name, known)
