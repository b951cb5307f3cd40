"""What an instrument or an effect says about itself."""

from typing import ClassVar

from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Values
from tuiseq.wording import unknown


class Declaration:
    name: ClassVar[str]
    category: ClassVar[str]
    summary: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]
    rare: ClassVar[frozenset[str]] = frozenset()  # parameters that are shown only where they are set

    @classmethod
    def shown(cls, *values: Values) -> tuple[Parameter, ...]:
        def is_set(parameter: Parameter) -> bool:
            return any(own.get(parameter.name, parameter.default) != parameter.default for own in values)

        return tuple(one for one in cls.parameters if one.name not in cls.rare or is_set(one))

    @classmethod
    def parameter(cls, name: str) -> Parameter:
        for parameter in cls.parameters:
            if parameter.name == name:
                return parameter
        raise unknown(f"{cls.name} parameter", name, (parameter.name for parameter in cls.parameters))
