"""What presets and sets have in common: a version, and one way to describe an instrument or an effect."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS, Catalog
from tuiseq.catalog.parameters import Parameter, Value
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import check_value
from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.note_effects.catalog import check_chain
from tuiseq.settings.addresses import ENABLED
from tuiseq.wording import HintedError, shown, unknown

MAX_BYTES = 1_000_000
_OF_THE_WHOLE_SET = ("song", "tempo", "key", "chords", "quantize", "seed")

FieldPath = tuple[str | int, ...]


class FieldError(Exception):
    """A wrong value in a document, and the keys that lead to it."""

    def __init__(self, path: FieldPath, problem: str, hint: str = "") -> None:
        problem = str(HintedError(problem, hint))
        self.path = path
        name = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key[:60]}" for key in path).lstrip(".")
        super().__init__(f"{name}: {problem}" if name else problem)


@contextmanager
def field(*path: str | int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FieldError(path, str(error)) from error


def table(value: object, path: FieldPath, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise FieldError(path, f"expected names with values, not {shown(value)}")
    for key in value:
        if keys is not None and key not in keys:
            if path and key in _OF_THE_WHOLE_SET:
                raise FieldError((*path, key), "this is for the whole set", "move it above the first [table]")
            raise FieldError((*path, key), str(unknown("field", key, keys)))
    return value


def switch(value: object, path: FieldPath) -> bool:
    if not isinstance(value, bool):
        raise FieldError(path, f"must be true or false, not {shown(value)}")
    return value


def check_version(version: object, newest: int) -> None:
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise FieldError(("version",), f"must be a whole number from 1 to {newest}, not {shown(version)}")
    if version > newest:
        problem = f"a newer tuiseq wrote this as version {shown(version)}, and this one reads 1 to {newest}"
        raise FieldError(("version",), problem, "upgrade it")


def read_patch(value: object, path: FieldPath, catalog: Catalog) -> Patch:
    values = dict(table(value, path))
    enabled = switch(values.pop("enabled", True), (*path, "enabled"))
    with field(*path, "type"):
        if isinstance(kind := values.pop("type", None), str):
            kind, implied = catalog.meaning_of(kind)
            values = {**implied, **values}
        declared = catalog[kind]
    for key, setting in values.items():
        with field(*path, key):
            check_value(declared.parameter(key), setting)
    return replace(catalog.patch(declared.name, values), enabled=enabled)


def panel_type(name: str) -> str:
    """The instrument or the effect that a panel's name stands for: `delay` for `delay-2`."""
    return re.sub(r"-[0-9]+$", "", name)


def read_panels(settings: Mapping[str, Any], path: FieldPath) -> dict[str, dict[str, Value]]:
    """Checks settings with names such as `lowpass-2/cutoff`, and sorts them by their panels."""
    found: dict[str, dict[str, Value]] = {}
    for key, value in settings.items():
        panel, _, name = key.partition("/")
        with field(*path, key):
            if (kind := panel if panel in INSTRUMENTS.by_name else panel_type(panel)) in ALL_EFFECTS.by_name:
                parameter = ENABLED if name == ENABLED.name else ALL_EFFECTS[kind].parameter(name)
            elif panel in INSTRUMENTS.by_name:
                parameter = INSTRUMENTS[panel].parameter(name)
            elif panel == "levels":
                raise HintedError("a track's levels need no panel here", "leave out levels/")
            else:
                raise unknown("instrument or effect", panel, [*INSTRUMENTS.by_name, *ALL_EFFECTS.by_name])
            found.setdefault(panel, {})[name] = checked_setting(parameter, value)
    return found


def checked_setting(parameter: Parameter, value: object) -> Value:
    """Checks a document's value for a control. It may be a moving value, except for an effect's on/off switch."""
    return parameter.check(value) if parameter is ENABLED else check_value(parameter, value)


def read_effects(value: object, path: FieldPath) -> tuple[Patch, ...]:
    if not isinstance(value, list) or len(value) > MAX_EFFECTS:
        raise FieldError(path, f"must be a list of 0 to {MAX_EFFECTS} effects, not {shown(value)}")
    effects = tuple(read_patch(effect, (*path, index), ALL_EFFECTS) for index, effect in enumerate(value))
    with field(*path):
        return check_chain(effects)
