"""Reads `tuiseq.toml`."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from tuiseq.catalog import levels
from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.parameters import Parameter
from tuiseq.catalog.patch import Values
from tuiseq.catalog.values import check_value
from tuiseq.engine.scenes import Scene
from tuiseq.engine.settings import MasterSettings, Mix, TrackSettings
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL, TOO_MANY_EFFECTS
from tuiseq.notation.decoding import decode
from tuiseq.pattern.chance import check_seed
from tuiseq.saved.controllers import MAX_CONTROLLERS, Controller
from tuiseq.saved.fields import (
    MAX_BYTES,
    FieldError,
    FieldPath,
    check_version,
    field,
    read_effects,
    read_patch,
    switch,
    table,
)
from tuiseq.saved.song import MAX_SCENES, check_name
from tuiseq.score import Diagnostic, Reading, Source, Span
from tuiseq.wording import shown

VERSION = 2  # 1 had no `voice` in a track's table, nothing that moves, no scenes, and no knobs


class StoredSet(NamedTuple):
    mix: Mix  # with a track for each table, by the table's name
    voices: Mapping[str, str]  # for the tables that say so, which voice they were saved for


def read_set(data: bytes, name: str) -> tuple[StoredSet | None, Reading]:
    """The settings, or None and a reading that holds the error."""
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
        raise FieldError((), f"the version is missing; start the file with: version = {VERSION}")
    check_version(document["version"], VERSION)
    table(document, (), ("version", "tempo", "quantize", "seed", "song", "scene", "master", "tracks", "scenes", "midi"))
    master = table(document.get("master", {}), ("master",), [f.name for f in fields(MasterSettings)])
    tracks = table(document.get("tracks", {}), ("tracks",))
    with field("seed"):
        seed = check_seed(document["seed"]) if "seed" in document else None
    mix = Mix(
        **_checked(document, (), levels.TEMPO, levels.QUANTIZE, may_move=False),
        seed=seed,
        master=MasterSettings(
            **_checked(master, ("master",), *levels.MASTER_PARAMETERS),
            effects=read_effects(master.get("effects", []), ("master", "effects")),
        ),
        tracks={name: _track_from(track, ("tracks", name)) for name, track in tracks.items()},
        scenes=_scenes(document.get("scenes", {})),
        song=_text(document.get("song", ""), "song", '"intro@4 drop@8"'),
        scene=_text(document["scene"], "scene", '"drop"') if "scene" in document else None,
        controllers=_controllers(document.get("midi", {})),
    )
    effects = len(mix.master.effects)
    for name, track in mix.tracks.items():
        if (effects := effects + len(track.effects)) > MAX_EFFECTS_IN_ALL:
            raise FieldError(("tracks", name, "effects"), TOO_MANY_EFFECTS)
    return StoredSet(mix, {name: track["voice"] for name, track in tracks.items() if "voice" in track})


def _text(value: object, name: str, example: str) -> str:
    if name == "scene" and isinstance(value, Mapping):
        raise FieldError((name,), "a scene's table is written [scenes.NAME], with an s")
    if not isinstance(value, str):
        raise FieldError((name,), f"must be a text such as {example}, not {shown(value)}")
    return value


def _controllers(value: object) -> dict[str, str]:
    if len(written := table(value, ("midi",))) > MAX_CONTROLLERS:
        raise FieldError(("midi",), f"a set has {MAX_CONTROLLERS} knobs and pads at most")
    found = {}
    for address, controller in written.items():
        with field("midi", address):
            found[address] = str(Controller.parse(controller))
    return found


def _scenes(value: object) -> tuple[Scene, ...]:
    if len(scenes := table(value, ("scenes",))) > MAX_SCENES:
        raise FieldError(("scenes",), f"a set has {MAX_SCENES} scenes at most")
    return tuple(_scene_from(name, scene, ("scenes", name)) for name, scene in scenes.items())


def _scene_from(name: str, value: object, path: FieldPath) -> Scene:
    """Whether its names mean anything is only known beside the scores."""
    with field(*path):
        check_name(name)
    scene = table(value, path, ("play", "set"))
    if not isinstance(play := scene.get("play", []), list) or not all(isinstance(one, str) for one in play):
        raise FieldError(
            (*path, "play"), f'must be a list of files or tracks, such as ["bass.solfege"], not {shown(play)}'
        )
    for address, setting in (values := table(scene.get("set", {}), (*path, "set"))).items():
        if not isinstance(setting, str | int | float):
            problem = f'must be one value, not {shown(setting)}; write an address in quotes: "bass.solfege/octave" = -1'
            raise FieldError((*path, "set", address), problem)
    return Scene(name, tuple(play) if "play" in scene else None, dict(values))


def _track_from(value: object, path: FieldPath) -> TrackSettings:
    track = table(value, path, ["voice", *(f.name for f in fields(TrackSettings))])
    if not isinstance(track.get("voice", ""), str):
        raise FieldError((*path, "voice"), "must be text, as Ctrl+S writes it; the line may be deleted")
    instrument = track.get("instrument")
    if isinstance(instrument, str):
        with field(*path, "instrument"):
            instrument = INSTRUMENTS.parse(instrument)
    elif instrument is not None:
        instrument = read_patch(instrument, (*path, "instrument"), INSTRUMENTS)
    return TrackSettings(
        instrument,
        **_checked(track, path, *levels.TRACK_PARAMETERS),
        **_checked(track, path, levels.NUMBER, levels.BARS, may_move=False),
        solo=switch(track.get("solo", False), (*path, "solo")),
        effects=read_effects(track.get("effects", []), (*path, "effects")),
        score_effects=_score_effects(track.get("score_effects", {}), (*path, "score_effects")),
    )


def _score_effects(value: object, path: FieldPath) -> dict[str, Values]:
    found: dict[str, Values] = {}
    for panel, values in table(value, path).items():
        kind = re.sub(r"-[0-9]+$", "", panel)
        patch = read_patch({**table(values, (*path, panel)), "type": kind}, (*path, panel), ALL_EFFECTS)
        found[panel] = {
            name: read for name, read in {"enabled": patch.enabled, **patch.values}.items() if name in values
        }
    return found


def _checked(
    values: Mapping[str, Any], path: FieldPath, *parameters: Parameter, may_move: bool = True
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
    """A word in the value of the field that stands there."""
    found = re.compile(rf"(?<=[\"'\s]){re.escape(word)}(?=[\"'\s@!])").search(text, after.end)
    return Span(*found.span()) if found else after
