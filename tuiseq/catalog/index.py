"""Reads and formats `declarations.json`, which lets the catalog know every class without importing any."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from tuiseq.catalog.declaration import Declaration
from tuiseq.catalog.general_midi import NumberOrOff, ProgramNumber, ProgramOrOff
from tuiseq.catalog.musical import Bars, KeyName, NoteValue, Ratio, RootPitch
from tuiseq.catalog.parameters import Choice, Drawbars, Label, Number, Parameter, Switch
from tuiseq.catalog.rhythms import Rhythm

INDEX = Path(__file__).with_name("declarations.json")
_KINDS = (Number, Choice, Switch, Drawbars, Label, Rhythm, Bars, KeyName, NoteValue, Ratio, RootPitch)
_KINDS_BY_NAME = {kind.__name__: kind for kind in (*_KINDS, NumberOrOff, ProgramNumber, ProgramOrOff)}


@cache
def read_index() -> dict[str, list[Declaration]]:
    """The declarations of each package that holds instruments or effects, by the package's name."""
    index: dict[str, list[Declaration]] = json.loads(INDEX.read_bytes(), object_hook=_decoded)
    return index


def _decoded(entry: dict[str, Any]) -> object:
    values: dict[str, Any] = {name: tuple(one) if isinstance(one, list) else one for name, one in entry.items()}
    if "kind" in entry:
        return _KINDS_BY_NAME[values.pop("kind")](**values)
    return Declaration(**values) if "parameters" in entry else entry


def index_text(packages: Mapping[str, Sequence[Declaration]]) -> str:
    """The text of the index. Each parameter has a line of its own, so that a change makes a small diff."""
    parts = (f'"{name}": [\n' + ",\n".join(map(_declaration_text, found)) + "\n]" for name, found in packages.items())
    return "{\n" + ",\n".join(parts) + "\n}\n"


def _declaration_text(declaration: Declaration) -> str:
    lines = []
    for parameter in declaration.parameters:
        if _KINDS_BY_NAME.get(kind := type(parameter).__name__) is not type(parameter):
            raise TypeError(f"{declaration.name} uses {kind}: move it to tuiseq/catalog/, and list it in index.py")
        lines.append(f'    {{"kind": "{kind}", {_fields_text(parameter)}}}')
    return f'  {{{_fields_text(declaration)}, "parameters": [\n' + ",\n".join(lines) + "\n  ]}"


def _fields_text(value: Declaration | Parameter) -> str:
    names = (one.name for one in fields(value) if one.name != "parameters" and getattr(value, one.name) != one.default)
    return json.dumps({name: getattr(value, name) for name in names}, ensure_ascii=False)[1:-1]
