"""From an expression to a value. A name may be used above its definition, as in Oz."""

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
class _Scope:
    outer: "_Scope | None"
    definitions: dict[str, Expression] = field(default_factory=dict)
    values: dict[str, Value | None] = field(default_factory=dict)  # None while it is being worked out


class Evaluator:
    def __init__(self, report: Report) -> None:
        self._report = report
        self.problems: list[Problem] = []
        self._equal: set[tuple[Value, Value]] = set()
        self._marker = Marker()

    def evaluate(self, expression: Expression, scope: _Scope | None = None, depth: int = 0) -> Value:
        if not isinstance(expression, Variable | Compound | Local):
            return expression
        try:
            if depth > _MAX_DEPTH:
                raise Problem(limits.TOO_DEEP, span=expression.span)
            if isinstance(expression, Variable):
                return self._marker.marked(self._look_up(expression, scope, depth + 1), expression.span)
            if isinstance(expression, Local):
                return self._local(expression, scope, depth + 1)
            return expression.build([self.evaluate(operand, scope, depth + 1) for operand in expression.operands])
        except Problem as problem:
            return self._broken(problem.with_traceback(None), expression.span)

    def _broken(self, problem: Problem, span: Span) -> Broken:
        if not problem.message:
            return Broken(None, span)
        self.problems.append(problem)
        return Broken(problem, span)

    def _local(self, local: Local, outer: _Scope | None, depth: int) -> Value:
        scope = _Scope(outer)
        for variable, definition in local.bindings:
            scope.definitions.setdefault(variable.name, definition)
        for variable, definition in local.bindings:
            value = self._look_up(variable, scope, depth)
            again = definition is not scope.definitions[variable.name]
            if again and not equal(value, self.evaluate(definition, scope, depth), self._equal):
                self._report.error(
                    variable.span, f"{quote(variable.name)} already has another value", "give it a new name"
                )
        return self.evaluate(local.body, scope, depth)

    def _look_up(self, variable: Variable, innermost: _Scope | None, depth: int) -> Value:
        name, scope = variable.name, innermost
        while scope and name not in scope.definitions:
            scope = scope.outer
        if scope is None:
            raise Problem(f"{quote(name)} is not defined", self._advice(name, innermost), variable.span)
        if name not in scope.values:
            scope.values[name] = None
            scope.values[name] = self.evaluate(scope.definitions[name], scope, depth)
        if (value := scope.values[name]) is None:
            raise Problem(
                f"{quote(name)} is defined by itself", "a name cannot stand inside its own definition", variable.span
            )
        return value

    def _advice(self, name: str, scope: _Scope | None) -> str:
        known: list[str] = []
        while scope and len(self.problems) < _MAX_SUGGESTIONS:
            known += islice(scope.definitions, 500)
            scope = scope.outer
        as_note = f"a note has no capital: {name.lower()}" if name.lower() in NOTE_NAMES else ""
        return as_note or did_you_mean(name, known)
