"""`tuiseq list`"""

import json
import textwrap
from dataclasses import asdict
from enum import StrEnum
from typing import Annotated, Any

import typer

from tuiseq.cli.options import Json
from tuiseq.cli.terminal import say
from tuiseq.score import InputError, printable


class Kind(StrEnum):
    effects = "effects"
    instruments = "instruments"
    presets = "presets"
    devices = "devices"


_INTERNAL = ("index", "latency", "api_default")  # of a device
Listed = tuple[list[dict[str, Any]], list[str]]  # for programs, and for people


def list_things(
    kind: Annotated[Kind | None, typer.Argument(help="What to list. With none, the names of all.")] = None,
    as_json: Json = False,
) -> None:
    """Show the effects, instruments, presets or sound devices."""
    entries, lines = _listed(kind) if kind else _overview()
    print(json.dumps(entries) if as_json else "\n".join(map(printable, lines)))


def _listed(kind: Kind) -> Listed:
    return _presets() if kind == Kind.presets else _devices() if kind == Kind.devices else _declared(kind)


def _overview() -> tuple[dict[Kind, list[dict[str, Any]]], list[str]]:
    entries, lines = {}, []
    for kind in Kind:
        try:
            entries[kind], otherwise = _listed(kind)[0], "none"
        except InputError as error:  # a machine without sound still has all the rest
            entries[kind], otherwise = [], str(error).removeprefix("error: ")
        names = ", ".join(dict.fromkeys(entry["name"] for entry in entries[kind])) or otherwise
        lines += [
            f"{kind}:",
            *textwrap.wrap(names, 80, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False),
        ]
    return entries, [*lines, "", f"For more: tuiseq list {'|'.join(Kind)}"]


def _declared(kind: Kind) -> Listed:
    from tuiseq.dsp.catalog import INSTRUMENTS
    from tuiseq.note_effects.catalog import ALL_EFFECTS

    entries, lines = [], []
    for declared in (ALL_EFFECTS if kind == Kind.effects else INSTRUMENTS).by_name.values():
        about = {"name": declared.name, "category": declared.category, "summary": declared.summary}
        entries.append({**about, "parameters": [asdict(parameter) for parameter in declared.parameters]})
        lines.append(f"{declared.name} ({declared.category}): {declared.summary}")
        lines += [f"    {p.name:<17} {p.allowed} [{p.default}]" for p in declared.parameters]
    return entries, lines


def _presets() -> Listed:
    from tuiseq.saved.presets import all_presets

    presets, damaged = all_presets()
    for error in damaged.values():
        say(str(error))
    entries = [
        {
            "name": p.name,
            "category": p.category,
            "description": p.description,
            "factory": p.factory,
            "path": str(p.path),
        }
        for p in presets
    ]
    return entries, [f"{p.category:<9} {p.name:<18} {p.description}".rstrip() for p in presets]


def _devices() -> Listed:
    from tuiseq.playback.device_search import list_devices
    from tuiseq.playback.messages import DeviceError

    try:
        devices = list_devices()
    except DeviceError as error:
        raise InputError(f"error: {error}") from error
    entries = [{key: value for key, value in asdict(d).items() if key not in _INTERNAL} for d in devices]
    lines = [
        f"{'*' if d.default else ' '} {d.name} ({d.inputs} in, {d.outputs} out, {d.rate} Hz, {d.api})" for d in devices
    ]
    return entries, lines or ["There are no sound devices."]
