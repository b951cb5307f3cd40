"""Reads a field as the value of a parameter: a number, a word, a pattern in quotes, or a wave."""

from tuiseq.notation.context import Kind, SoundFinder
from tuiseq.notation.dj import values
from tuiseq.notation.dj.values import Atom, Number, Record, refusal
from tuiseq.notation.problem import Problem
from tuiseq.pattern.moving import Value
from tuiseq.score import Span, quote


def read_setting(
    sounds: SoundFinder, kind: Kind, name: str, parameter: str, field: values.Value, place: Span | None = None
) -> Value:
    """A plain value that is wrong is refused at `place`, or else at its own."""
    if isinstance(field, Record) and all(isinstance(key, int) for key in field.fields):
        inner = [_text(parameter if n < 2 else "bars", one) for n, one in enumerate(field.fields.values())]
        text = f"{field.label}({' '.join(inner)})"
    else:
        text = _text(parameter, field)
    try:
        return sounds.read_value(kind, name, parameter, text)
    except ValueError as error:
        span = field.whole if isinstance(field, Record) else place or field.span
        raise Problem.of(error, span, field.offset if isinstance(field, Atom) else None) from error


def _text(parameter: str, field: values.Value) -> str:
    if isinstance(field, Atom):
        return field.name
    if not isinstance(field, Number):
        raise refusal(field, f"a value for {quote(parameter)}")
    if parameter.endswith(("sync", "quint")):
        return f"{field.value.numerator}/{field.value.denominator}"
    # As a number, a registration has lost its first zeros.
    return f"{float(field.value):.12g}".zfill(9 if parameter == "drawbars" else 0)
