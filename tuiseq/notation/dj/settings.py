"""Reads a field as the value of a parameter: a number, a word, a pattern in quotes, or a wave."""

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import read_value
from tuiseq.notation.dj import values, vocabulary
from tuiseq.notation.dj.values import Atom, Number, Record, refusal
from tuiseq.notation.patches import parameters_in
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.pattern.moving import Value
from tuiseq.score import Span
from tuiseq.wording import did_you_mean, quote


def only_part(record: Record) -> values.Value:
    if [field for field in record.fields if isinstance(field, int)] != [1]:
        usage = f"write: {record.label}(… [a b c])"
        raise Problem(f"{record.label} takes its settings, and one part", usage, record.span)
    return record.fields[1]


def read_effect(record: Record, name: str) -> Patch:
    """The effect of this name, with the record's fields as its parameters."""
    patch, known = ALL_EFFECTS.parse(name), parameters_in(ALL_EFFECTS, name)
    for field, value in record.fields.items():
        if isinstance(field, int):
            continue
        parameter = field.strip().lower()
        if parameter not in known and (parameter := vocabulary.FIELDS.get(parameter, parameter)) not in known:
            hint = did_you_mean(field.strip().lower(), known, f"choose from {', '.join(known)}")
            raise Problem(f"there is no {name} parameter {quote(field)}", hint, record.places[field])
        patch = patch.with_value(parameter, read_setting(known[parameter], value, record.places[field]))
    return patch


def read_setting(parameter: Parameter, value: values.Value, place: Span | None = None) -> Value:
    """Checks a field's value against a parameter. A wrong number or word is reported at `place`, if that is given."""
    if isinstance(value, Record) and all(isinstance(field, int) for field in value.fields):
        inner = [_text(parameter.name if n < 2 else "bars", one) for n, one in enumerate(value.fields.values())]
        text = f"{value.label}({' '.join(inner)})"
    else:
        text = _text(parameter.name, value)
    span = value.whole if isinstance(value, Record) else place or value.span
    with as_problem(span, value.offset if isinstance(value, Atom) else None):
        return read_value(parameter, text)


def _text(parameter: str, field: values.Value) -> str:
    if isinstance(field, Atom):
        return field.name
    if not isinstance(field, Number):
        raise refusal(field, f"a value for {quote(parameter)}")
    if parameter.endswith(("sync", "quint", "slice")):
        return f"{field.value.numerator}/{field.value.denominator}"
    # As a number, a registration has lost its first zeros.
    return f"{float(field.value):.12g}".zfill(9 if parameter == "drawbars" else 0)
