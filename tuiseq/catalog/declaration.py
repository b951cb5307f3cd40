"""What an instrument or an effect says about itself: as attributes of its class, and as data in the catalog."""

from dataclasses import dataclass
from typing import ClassVar

from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Values
from tuiseq.wording import unknown


@dataclass(frozen=True)
class Declaration:
    name: str
    category: str
    summary: str
    class_path: str  # `module:Class`
    parameters: tuple[Parameter, ...]
    rare: tuple[str, ...] = ()  # the parameters that are shown only where they are set
    sounds: bool = True  # False for an instrument that plays other gear, and so has no kernel

    def shown(self, *values: Values) -> tuple[Parameter, ...]:
        """The parameters to list: the common ones, and each rare one that any of these values sets."""

        def is_set(parameter: Parameter) -> bool:
            return any(own.get(parameter.name, parameter.default) != parameter.default for own in values)

        return tuple(one for one in self.parameters if one.name not in self.rare or is_set(one))

    def parameter(self, name: str) -> Parameter:
        for parameter in self.parameters:
            if parameter.name == name:
                return parameter
        raise unknown(f"{self.name} parameter", name, (parameter.name for parameter in self.parameters))


class Declared:
    """The base of every instrument and effect. `make docs` copies these attributes into the catalog's index."""

    name: ClassVar[str]
    category: ClassVar[str]
    summary: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]
    rare: ClassVar[tuple[str, ...]] = ()
    sounds: ClassVar[bool] = True

    @classmethod
    def declaration(cls) -> Declaration:
        path = f"{cls.__module__}:{cls.__name__}"
        return Declaration(cls.name, cls.category, cls.summary, path, cls.parameters, cls.rare, cls.sounds)
