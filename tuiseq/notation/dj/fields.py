"""Takes the fields of a record, in either dialect, and checks each."""

from fractions import Fraction

from tuiseq.notation.dj import vocabulary
from tuiseq.notation.dj.values import Atom, Items, Record, Value, number_of, refusal
from tuiseq.notation.problem import Problem
from tuiseq.wording import did_you_mean, folded, quote


def members_of(value: Value) -> Items:
    """A value as a list, since a single thing may stand where a list belongs."""
    return value if isinstance(value, Items) else Items.of([value], value.span)


class Fields:
    def __init__(
        self, record: Record, label: str, names: tuple[str, ...], parts: int, english: bool, takes_others: bool = False
    ) -> None:
        self.others: dict[str, Value] = {}  # by their names as written
        self.record, self._label, self._english = record, label, english
        self._values: dict[str | int, Value] = {}
        for written, value in record.fields.items():
            name = (
                written
                if isinstance(written, int)
                else vocabulary.FIELDS.get(written) or vocabulary.FIELDS.get(folded(written), written)
            )
            name = 1 if name in vocabulary.PART_FIELDS and parts else name
            if name in self._values:
                raise Problem(f"the field {quote(str(written))} is given twice", span=record.places[written])
            if takes_others and isinstance(name, str) and name not in names:
                self.others[str(written)] = value
                continue
            if not (0 < name <= parts if isinstance(name, int) else name in names):
                raise self._stray(written, names, parts)
            self._values[name] = value

    def _stray(self, written: str | int, names: tuple[str, ...], parts: int) -> Problem:
        spelled = [self._spelling(name) for name in names]
        usage = f"write: {self._label}({' '.join([f'{name}:…' for name in spelled] + ['…'] * parts)})"
        if isinstance(written, int):
            hint = f"{usage}. A list makes one part of many: [a b c]" if parts else usage
            return Problem(f"{self._label} has one part too many", hint, self.record.places[written])
        return Problem(
            f"{self._label} has no field {quote(written)}",
            did_you_mean(written, spelled, usage),
            self.record.places[written],
        )

    def _spelling(self, name: str) -> str:
        return vocabulary.spelling(name, self._label, self._english)

    def __contains__(self, name: str | int) -> bool:
        return name in self._values

    def __getitem__(self, name: str | int) -> Value:
        if name not in self._values:
            wanted = "something to work on" if name == 1 else "two parts" if isinstance(name, int) else ""
            wanted = wanted or f"the field '{self._spelling(str(name))}:'"
            raise Problem(f"{self._label} needs {wanted}", span=self.record.span)
        return self._values[name]

    def number(self, name: str, default: int | None = None) -> Fraction:
        return Fraction(default) if default is not None and name not in self else number_of(self[name])

    def amount(self, name: str, default: int | None = None) -> Fraction:
        """The value of a field that must be a number from 0 up."""
        if (number := self.number(name, default)).numerator < 0:
            raise refusal(self[name], "a number from 0 up")
        return number

    def whole(self, name: str, default: int | None = None, signed: bool = False) -> int:
        if (number := (self.number if signed else self.amount)(name, default)).denominator != 1:
            raise refusal(self[name], "a whole number")
        return int(number)

    def word(self, name: str | int, wanted: str) -> Atom:
        if not isinstance(value := self[name], Atom):
            raise refusal(value, wanted)
        return value
