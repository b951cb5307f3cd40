"""Expressions that are not yet values. One without a variable, a call or a sum in it is a value already."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from tuiseq.notation.dj.values import Value
from tuiseq.score import Span


@dataclass(slots=True, eq=False)
class Variable:
    name: str
    span: Span


@dataclass(slots=True, eq=False)
class Local:
    bindings: "list[tuple[Variable, Expression]]"
    body: "Expression"
    span: Span


@dataclass(slots=True, eq=False)
class Compound:
    """An expression whose value is built from the values of its operands."""

    operands: "list[Expression]"
    build: Callable[[list[Value]], Value]
    span: Span


Expression: TypeAlias = Value | Variable | Local | Compound
UNRESOLVED = frozenset((Variable, Local, Compound))
