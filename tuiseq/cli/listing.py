"""`tuiseq list`"""

import json
import textwrap
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from tuiseq.cli.options import Json
from tuiseq.cli.terminal import say
from tuiseq.score import InputError
from tuiseq.wording import printable


class Topic(StrEnum):
    effects = "effects"
    instruments = "instruments"
    programs = "programs"
    presets = "presets"
    examples = "examples"
    devices = "devices"
    ports = "ports"


_ONLY_BY_NAME = (Topic.programs, Topic.ports)  # left out of the overview: programs are many, and ports load MIDI
_INTERNAL = ("index", "latency", "api_default")  # the fields of a device that are not printed
TopicList = tuple[list[dict[str, Any]], list[str]]  # the entries for --json, and the lines for people


def list_things(
    kind: Annotated[Topic | None, typer.Argument(help="What to list. With none, the names of all.")] = None,
    as_json: Json = False,
) -> None:
    """Show the effects, instruments, SoundFont programs, presets, example sets, sound devices or MIDI ports."""
    entries, lines = _listed(kind) if kind else _overview()
    print(json.dumps(entries) if as_json else "\n".join(map(printable, lines)))


def _listed(kind: Topic) -> TopicList:
    own = {
        Topic.programs: _programs,
        Topic.presets: _presets,
        Topic.examples: _examples,
        Topic.devices: _devices,
        Topic.ports: _ports,
    }
    return own[kind]() if kind in own else _declared(kind)


def _overview() -> tuple[dict[Topic, list[dict[str, Any]]], list[str]]:
    entries, lines = dict[Topic, list[dict[str, Any]]](), []
    for kind in (kind for kind in Topic if kind not in _ONLY_BY_NAME):
        try:
            entries[kind], otherwise = _listed(kind)[0], "none"
        except InputError as error:  # a machine without sound still has all the rest
            entries[kind], otherwise = [], error.unlabelled
        names = ", ".join(dict.fromkeys(entry["name"] for entry in entries[kind])) or otherwise
        wrapped = textwrap.wrap(names, 80, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)
        lines += [f"{kind}:", *wrapped]
    return entries, [*lines, "", f"For more: tuiseq list {'|'.join(Topic)}"]


def _declared(kind: Topic) -> TopicList:
    from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS

    entries, lines = [], []
    for declared in (ALL_EFFECTS if kind == Topic.effects else INSTRUMENTS).by_name.values():
        about = {"name": declared.name, "category": declared.category, "summary": declared.summary}
        entries.append({**about, "parameters": [asdict(parameter) for parameter in declared.parameters]})
        lines.append(f"{declared.name} ({declared.category}): {declared.summary}")
        lines += [f"    {p.name:<17} {p.allowed} [{p.default}]" for p in declared.shown()]
    return entries, lines


def _programs() -> TopicList:
    """Lists the programs of the bank that a score in the current folder would play."""
    from tuiseq.disk.sound_finder import SoundFinder
    from tuiseq.disk.soundfont.chunks import BankError
    from tuiseq.disk.soundfont.finding import how_to_get_one
    from tuiseq.disk.soundfont.listing import listed_programs

    try:
        bank = SoundFinder(Path()).bank("")
    except BankError as error:
        raise InputError.of(str(error)) from error
    programs, file = listed_programs(bank), str(bank.path.resolve()) if bank else None
    entries = [{**one._asdict(), "name": one.name or None, "file": file} for one in programs]
    rows = (f"{one.bank:>4} {one.program:>7}  {one.name:<24} {one.title * bool(bank)}".rstrip() for one in programs)
    return entries, [file or f"There is no SoundFont; {how_to_get_one()}", "bank program  name", *rows]


def _presets() -> TopicList:
    from tuiseq.saved.presets import all_presets

    presets, damaged = all_presets()
    for error in damaged.values():
        say(str(error))
    fields = ("name", "category", "description", "factory")
    entries = [{field: getattr(preset, field) for field in fields} | {"path": str(preset.path)} for preset in presets]
    return entries, [f"{p.category:<9} {p.name:<18} {p.description}".rstrip() for p in presets]


def _examples() -> TopicList:
    from tuiseq.saved.templates import examples

    entries = [{"name": name, "description": description} for name, description in examples().items()]
    lines = [f"{one['name']:<16} {one['description'].partition(': ')[2]}" for one in entries]
    return entries, [*lines, "", "For a copy to play and change: tuiseq new DIR --from NAME"]


def _devices() -> TopicList:
    from tuiseq.playback.device_search import list_devices
    from tuiseq.playback.messages import DeviceError

    try:
        devices = list_devices()
    except DeviceError as error:
        raise InputError.of(str(error)) from error
    entries = [{field: value for field, value in asdict(d).items() if field not in _INTERNAL} for d in devices]
    lines = []
    for d in devices:
        lines.append(f"{'*' if d.default else ' '} {d.name} ({d.inputs} in, {d.outputs} out, {d.rate} Hz, {d.api})")
    return entries, lines or ["There are no sound devices."]


def _ports() -> TopicList:
    from tuiseq.playback.device_search import list_ports
    from tuiseq.playback.messages import DeviceError

    try:
        ports = list_ports()
    except DeviceError as error:
        raise InputError.of(str(error)) from error
    lines = []
    for side, use in (("output", "the instrument midi and --send-clock"), ("input", "--midi-in")):
        names = [port["name"] for port in ports if port["direction"] == side]
        lines += [f"{side}s, for {use}:", *(f"    {name}" for name in names or ["(none)"])]
    return ports, lines
