"""Reads a field as the value of a parameter: a number, a word, a pattern in quotes, or a wave."""

from tuiseq.notation.context import Kind, SoundFinder
from tuiseq.notation.dj import values, vocabulary
from tuiseq.notation.dj.values import Atom, Number, Record, refusal
from tuiseq.notation.problem import Problem
from tuiseq.pattern.moving import Value, as_setting
from tuiseq.score import Span
from tuiseq.wording import HintedError, did_you_mean, quote


def only_part(record: Record) -> values.Value:
    if [key for key in record.fields if isinstance(key, int)] != [1]:
        usage = f"write: {record.label}(… [a b c])"
        raise Problem(f"{record.label} takes its settings, and one part", usage, record.span)
    return record.fields[1]


def effect_spec(sounds: SoundFinder, record: Record, name: str) -> str:
    """The effect as on the command line."""
    settings, known = [], sounds.parameters("effect", name)
    for key, value in record.fields.items():
        if isinstance(key, int):
            continue
        parameter = key.strip().lower()
        if parameter not in known and (parameter := vocabulary.FIELDS.get(parameter, parameter)) not in known:
            hint = did_you_mean(key.strip().lower(), known, f"choose from {', '.join(known)}")
            raise Problem(f"there is no {name} parameter {quote(key)}", hint, record.places[key])
        settings.append(
            as_setting(parameter, read_setting(sounds, "effect", name, parameter, value, record.places[key]))
        )
    return f"{name}:{','.join(settings)}"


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
    except HintedError as error:
        span = field.whole if isinstance(field, Record) else place or field.span
        raise Problem.of(error, span, field.offset if isinstance(field, Atom) else None) from error


def _text(parameter: str, field: values.Value) -> str:
    if isinstance(field, Atom):
        return field.name
    if not isinstance(field, Number):
        raise refusal(field, f"a value for {quote(parameter)}")
    if parameter.endswith(("sync", "quint", "slice")):
        return f"{field.value.numerator}/{field.value.denominator}"
    # As a number, a registration has lost its first zeros.
    return f"{float(field.value):.12g}".zfill(9 if parameter == "drawbars" else 0)
