"""Reads `tuiseq.toml`."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import MASTER_NAME, MAX_BUSES, TOO_MANY_BUSES, NamedControl, named_control, new_bus_name
from tuiseq.catalog.values import check_value
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL, TOO_MANY_EFFECTS
from tuiseq.notation.decoding import decode
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.chance import check_seed
from tuiseq.saved.controllers import MAX_CONTROLLERS, Controller
from tuiseq.saved.fields import (
    MAX_BYTES,
    FieldError,
    FieldPath,
    check_version,
    field,
    read_effects,
    read_panels,
    read_patch,
    table,
)
from tuiseq.saved.migration import OLD_FIELDS, migrated
from tuiseq.saved.stored_set import VERSION, StoredChannel, StoredScene, StoredSet, StoredVoice
from tuiseq.score import Diagnostic, Reading, Source, Span
from tuiseq.score.song import MAX_SCENES, check_name
from tuiseq.settings.addresses import INSTRUMENT
from tuiseq.wording import HintedError, folded, shown

_TABLES = ("master", "tracks", "buses", "scenes", "midi", "voices")


def read_set(data: bytes, name: str) -> tuple[StoredSet | None, Reading]:
    """The settings and their reading. If there is an error, the settings are None and the reading holds it."""
    if len(data) > MAX_BYTES:
        return None, Reading.refusal(name, f"the file is larger than {MAX_BYTES // 1_000_000} MB")
    source = Source(name, decode(data))
    try:
        return set_from(tomllib.loads(source.text)), Reading(source, "toml", None)
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).rpartition(" (at ")
        message, offset = f"this is not TOML: {problem[:200]}", len(source.text.rstrip())
        if position := re.match(r"line (\d+), column (\d+)", place):
            offset = source.line_starts[int(position[1]) - 1] + int(position[2]) - 1
        span = Span(offset, offset + 1)
    except (RecursionError, ValueError):
        message, span = "this is not a set: it is nested too deeply, or has an endless number", Span(0, 0)
    except FieldError as error:
        message, span = str(error), find_field(source.text, error.path)
    return None, Reading(source, "toml", None, (Diagnostic("error", span, message),))


def set_from(document: Mapping[str, Any]) -> StoredSet:
    if "version" not in document:
        raise FieldError((), "the version is missing", f"start the file with: version = {VERSION}")
    check_version(document["version"], VERSION)
    table(document, (), ("version", "tempo", "key", "chords", "quantize", "seed", "song", "scene", *_TABLES))
    return migrated(without_migration(document), document)


def without_migration(document: Mapping[str, Any]) -> StoredSet:
    """What a document says, apart from the fields that only earlier versions have."""
    values = _checked(document, (), levels.SET_PARAMETERS) | _checked(document, (), [levels.QUANTIZE], may_move=False)
    with field("seed"):
        values |= {"seed": check_seed(document["seed"])} if "seed" in document else {}
    values |= {"song": _text(document["song"], "song", '"intro@4 drop@8"')} if "song" in document else {}
    values |= {"scene": _text(document["scene"], "scene", '"drop"')} if "scene" in document else {}
    master, tracks, buses, scenes, controllers, voices = (table(document.get(name, {}), (name,)) for name in _TABLES)
    if len(buses) > MAX_BUSES:
        raise FieldError(("buses",), TOO_MANY_BUSES)
    stored = StoredSet(
        values,
        _channel_from(master, ("master",), levels.MASTER_PARAMETERS, lambda named: False),
        {name: _track_from(track, ("tracks", name)) for name, track in tracks.items()},
        _scenes(scenes),
        _controllers(controllers),
        {name: _voice_from(line, ("voices", name)) for name, line in voices.items()},
        dict(_bus_from(name, bus, buses) for name, bus in buses.items()),
    )
    effects = len(stored.master.effects)
    for group, channels in (("tracks", stored.tracks), ("buses", stored.buses)):
        for name, channel in channels.items():
            if (effects := effects + len(channel.effects)) > MAX_EFFECTS_IN_ALL:
                raise FieldError((group, name, "effects"), TOO_MANY_EFFECTS)
    return stored


def _text(value: object, name: str, example: str) -> str:
    if name == "scene" and isinstance(value, Mapping):
        raise FieldError((name,), "a scene's table is written [scenes.NAME], with an s")
    if not isinstance(value, str):
        raise FieldError((name,), f"must be a text such as {example}, not {shown(value)}")
    return value


def _controllers(written: Mapping[str, Any]) -> dict[str, str]:
    if len(written) > MAX_CONTROLLERS:
        raise FieldError(("midi",), f"a set has {MAX_CONTROLLERS} knobs and pads at most")
    found = {}
    for address, controller in written.items():
        with field("midi", address):
            found[address] = str(Controller.parse(controller))
    return found


def _scenes(scenes: Mapping[str, Any]) -> dict[str, StoredScene]:
    if len(scenes) > MAX_SCENES:
        raise FieldError(("scenes",), f"a set has {MAX_SCENES} scenes at most")
    return {name: _scene_from(name, scene, ("scenes", name)) for name, scene in scenes.items()}


def _scene_from(name: str, value: object, path: FieldPath) -> StoredScene:
    with field(*path):
        check_name(name)
    scene = table(value, path, ("play", "set"))
    if not isinstance(play := scene.get("play", []), list) or not all(isinstance(one, str) for one in play):
        problem = f'must be a list of files or tracks, such as ["bass.solfege"], not {shown(play)}'
        raise FieldError((*path, "play"), problem)
    for address, setting in (values := table(scene.get("set", {}), (*path, "set"))).items():
        if not isinstance(setting, str | int | float):
            problem = f"must be one value, not {shown(setting)}"
            raise FieldError((*path, "set", address), problem, 'write an address in quotes: "bass.solfege/octave" = -1')
    return StoredScene(tuple(play) if "play" in scene else None, dict(values))


def _track_from(value: object, path: FieldPath) -> StoredChannel:
    track = {name: own for name, own in table(value, path).items() if name not in OLD_FIELDS}
    stored = _channel_from(track, path, levels.TRACK_PARAMETERS, lambda named: True, levels.SET_ONLY, INSTRUMENT)
    if isinstance(instrument := track.get(INSTRUMENT), str):
        with field(*path, INSTRUMENT):
            return replace(stored, instrument=INSTRUMENTS.parse(instrument))
    return (
        stored
        if instrument is None
        else replace(stored, instrument=read_patch(instrument, (*path, INSTRUMENT), INSTRUMENTS))
    )


def _bus_from(written: str, value: object, all_names: Iterable[str]) -> tuple[str, StoredChannel]:
    with field(*(path := ("buses", written))):
        if (name := new_bus_name(written)) == MASTER_NAME:
            raise HintedError("the master's table is written [master]")
        if sum(folded(other) == name for other in all_names) > 1:
            raise HintedError("this bus has two tables", "capitals and accents do not count in its name")
    stored = _channel_from(
        table(value, path), path, levels.BUS_PARAMETERS, lambda named: bool(named.bus), [levels.SOLO]
    )
    for index, effect in enumerate(stored.effects):
        if is_note_effect(effect.type):
            raise FieldError((*path, "effects", index), f"{effect.type} changes notes, and a bus has none")
    return name, stored


def _channel_from(
    fields: Mapping[str, Any],
    path: FieldPath,
    controls: Sequence[Parameter],
    has: Callable[[NamedControl], bool],
    steady: Sequence[Parameter] = (),
    *others: str,
) -> StoredChannel:
    """Reads a channel's table: its `controls`, `steady` ones that cannot move, and the sends and drums it `has`."""
    turned = {name: own for name, own in fields.items() if "/" in name}
    named = {name: found.parameter for name in fields if (found := named_control(name)) and has(found)}
    plain = {name: own for name, own in fields.items() if name not in turned and name not in named}
    table(plain, path, (*others, *(parameter.name for parameter in (*controls, *steady)), "effects"))
    own = _checked(plain, path, controls) | _checked(plain, path, steady, may_move=False)
    for name, parameter in named.items():
        with field(*path, name):
            own[parameter.name] = check_value(parameter, fields[name])
    return StoredChannel(own, None, _effects(plain, path), read_panels(turned, path))


def _effects(channel: Mapping[str, Any], path: FieldPath) -> tuple[Patch, ...]:
    return read_effects(channel.get("effects", []), (*path, "effects"))


def _voice_from(line: object, path: FieldPath) -> StoredVoice:
    if not isinstance(line, str):
        hint = "the line may be deleted, and a setting belongs above [voices]"
        raise FieldError(path, "must be text, as Ctrl+S writes it", hint)
    return StoredVoice.parse(line)


def _checked(
    values: Mapping[str, Any], path: FieldPath, parameters: Iterable[Parameter], may_move: bool = True
) -> dict[str, Any]:
    checked = {}
    for parameter in parameters:
        if parameter.name in values:
            with field(*path, parameter.name):
                value = values[parameter.name]
                checked[parameter.name] = check_value(parameter, value) if may_move else parameter.check(value)
    return checked


def find_field(text: str, path: FieldPath) -> Span:
    """Where a field is written. The parser keeps no positions, so this follows its keys through the text."""
    text = re.sub(r"(?m)(^|\s)#.*", lambda comment: " " * len(comment[0]), text)
    span = Span(0, 0)
    for key in path:
        if isinstance(key, int):
            # The members of a list are either inline tables, or each under a [[header]].
            line = text[text.rfind("\n", 0, span.start) + 1 : span.end]
            opening = re.escape(line) if line.lstrip().startswith("[[") else r"\{"
            found = list(re.compile(opening).finditer(text, span.end - len(line)))[key:]
        else:
            found = list(re.compile(rf"(?<![\w-]){re.escape(key)}(?=[\"']?\s*[=.\]])").finditer(text, span.start))
        if found:
            span = Span(*found[0].span())
    return span


def find_text(text: str, word: str, after: Span) -> Span:
    """Where a word is written in the value of the field at `after`, or else `after` itself."""
    found = re.compile(rf"(?<=[\"'\s]){re.escape(word)}(?=[\"'\s@!])").search(text, after.end)
    return Span(*found.span()) if found else after
