"""An instrument or an effect with its values, as a score, a preset or an option asks for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from tuiseq.pattern.moving import Value, as_setting

Values: TypeAlias = Mapping[str, Value]  # by the names of their parameters


@dataclass(frozen=True)
class Patch:
    """One instrument or effect, with a checked value for each of its parameters."""

    type: str
    values: Values = field(default_factory=dict)
    enabled: bool = True
    written: Values = field(default_factory=dict, compare=False)  # the values that were given, as they were spelt

    def __hash__(self) -> int:
        return hash((self.type, *self.values.values()))

    @property
    def spec(self) -> str:
        """The patch as it is typed on the command line: `organ`, or `organ:drawbars=888000000`."""
        return f"{self.type}:{','.join(as_setting(*one) for one in self.written.items())}".removesuffix(":")

    def with_value(self, name: str, value: Value) -> "Patch":
        return replace(self, values={**self.values, name: value}, written={**self.written, name: value})
