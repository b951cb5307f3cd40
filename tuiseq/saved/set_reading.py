"""Reads `tuiseq.toml`."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from tuiseq.dsp.catalog import INSTRUMENTS
from tuiseq.dsp.parameters import Parameter
from tuiseq.engine import settings
from tuiseq.engine.settings import MasterSettings, Mix, TrackSettings
from tuiseq.notation.decoding import decode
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
from tuiseq.score import Diagnostic, Reading, Source, Span

VERSION = 1


def read_set(data: bytes, name: str) -> tuple[Mix | None, Reading]:
    """The settings, or None and a reading that holds the error."""
    if len(data) > MAX_BYTES:
        return None, Reading.refusal(name, f"the file is larger than {MAX_BYTES // 1_000_000} MB")
    source = Source(name, decode(data))
    try:
        return mix_from(tomllib.loads(source.text)), Reading(source, "toml", None)
    except tomllib.TOMLDecodeError as error:
        problem, _, place = str(error).rpartition(" (at ")
        message, offset = f"this is not TOML: {problem[:200]}", len(source.text.rstrip())
        if position := re.match(r"line (\d+), column (\d+)", place):
            offset = source.line_starts[int(position[1]) - 1] + int(position[2]) - 1
        span = Span(offset, offset + 1)
    except (RecursionError, ValueError):
        message, span = "this is not a set: it is nested too deeply, or has an endless number", Span(0, 0)
    except FieldError as error:
        message, span = str(error), _find(source.text, error.path)
    return None, Reading(source, "toml", None, (Diagnostic("error", span, message),))


def mix_from(document: Mapping[str, Any]) -> Mix:
    if "version" not in document:
        raise FieldError((), f"the version is missing; start the file with: version = {VERSION}")
    check_version(document["version"], VERSION)
    table(document, (), ("version", "tempo", "quantize", "master", "tracks"))
    master = table(document.get("master", {}), ("master",), [f.name for f in fields(MasterSettings)])
    tracks = table(document.get("tracks", {}), ("tracks",))
    return Mix(
        **_checked(document, (), settings.TEMPO, settings.QUANTIZE),
        master=MasterSettings(
            **_checked(master, ("master",), settings.INPUT, settings.INPUT_GAIN, settings.OUTPUT_GAIN),
            effects=read_effects(master.get("effects", []), ("master", "effects")),
        ),
        tracks={name: _track_from(track, ("tracks", name)) for name, track in tracks.items()},
    )


def _track_from(value: object, path: FieldPath) -> TrackSettings:
    track = table(value, path, [f.name for f in fields(TrackSettings)])
    instrument = track.get("instrument")
    if isinstance(instrument, str):
        with field(*path, "instrument"):
            instrument = INSTRUMENTS.parse(instrument)
    elif instrument is not None:
        instrument = read_patch(instrument, (*path, "instrument"), INSTRUMENTS)
    return TrackSettings(
        instrument,
        **_checked(track, path, settings.GAIN, settings.PAN),
        mute=switch(track.get("mute", False), (*path, "mute")),
        solo=switch(track.get("solo", False), (*path, "solo")),
        effects=read_effects(track.get("effects", []), (*path, "effects")),
    )


def _checked(values: Mapping[str, Any], path: FieldPath, *parameters: Parameter) -> dict[str, Any]:
    checked = {}
    for parameter in parameters:
        if parameter.name in values:
            with field(*path, parameter.name):
                checked[parameter.name] = parameter.check(values[parameter.name])
    return checked


def _find(text: str, path: FieldPath) -> Span:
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
