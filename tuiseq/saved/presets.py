"""Presets: an effect chain, and perhaps an instrument, under a name."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.disk import places
from tuiseq.disk.errors import explaining_read_errors, failure, reason
from tuiseq.disk.reading import read_at_most
from tuiseq.disk.writing import behind_link, make_folder, safe_name, write_whole
from tuiseq.notation.decoding import decode
from tuiseq.saved.fields import (
    MAX_BYTES,
    FieldError,
    check_version,
    describe_effect,
    describe_instrument,
    read_effects,
    read_patch,
    table,
)
from tuiseq.score import InputError
from tuiseq.wording import printable, shown, unknown

VERSION = 1
USER_CATEGORY = "User"


@dataclass(frozen=True)
class Preset:
    name: str
    category: str
    effects: tuple[Patch, ...]
    instrument: Patch | None = None
    description: str = ""
    path: Path | None = None

    @property
    def factory(self) -> bool:
        return self.path is not None and self.path.parent == places.bundled("presets")


def user_folder() -> Path:
    return places.config_folder() / "presets"


def load_preset(path: Path) -> Preset:
    with explaining_read_errors(path):
        data = read_at_most(path, MAX_BYTES)
    try:
        return replace(_from_document(json.loads(decode(data))), path=path)
    except json.JSONDecodeError as error:
        raise failure(f"{path}:{error.lineno}:{error.colno}", f"this is not JSON: {error.msg}") from error
    except (RecursionError, ValueError) as error:
        raise failure(path, "this is not a preset: it is nested too deeply, or has an endless number") from error
    except FieldError as error:
        raise failure(path, str(error)) from error


def _from_document(document: object) -> Preset:
    check_version(table(document, ()).get("version"), VERSION)
    top = table(document, (), ("version", "name", "category", "description", "instrument", "effects"))
    texts = {"name": top.get("name"), "category": top.get("category", USER_CATEGORY)}
    texts["description"] = top.get("description", "")
    for key, text in texts.items():
        if not isinstance(text, str) or (key != "description" and not text.strip()):
            raise FieldError((key,), f"must be some text, not {shown(text)}")
    instrument = top.get("instrument")
    return Preset(
        str(texts["name"]),
        str(texts["category"]),
        read_effects(top.get("effects"), ("effects",)),
        None if instrument is None else read_patch(instrument, ("instrument",), INSTRUMENTS),
        str(texts["description"]),
    )


def all_presets() -> tuple[list[Preset], dict[Path, InputError]]:
    """The presets by category and name, and the files that could not be read. A user's hides a factory namesake."""
    presets, damaged = {}, {}
    for folder in (places.bundled("presets"), user_folder()):
        for path in sorted(folder.glob("[!.]*.json")):
            try:
                preset = load_preset(path)
                presets[preset.name.casefold()] = preset
            except InputError as error:
                damaged[path] = error
    return sorted(presets.values(), key=lambda preset: (preset.category.casefold(), preset.name.casefold())), damaged


def find_preset(name: str) -> Preset:
    """By its name, or by the path of its file."""
    if name.lower().endswith(".json"):
        return load_preset(Path(name))
    presets, damaged = all_presets()
    for path, error in damaged.items():
        if path.stem.casefold() == safe_name(name).casefold():
            raise error
    for preset in presets:
        if preset.name.casefold() == name.casefold():
            return preset
    if Path(name).is_file():
        return load_preset(Path(name))
    raise InputError(printable(f"error: {unknown('preset', name, (preset.name for preset in presets))}"))


def user_path(name: str) -> Path:
    """The file of the user's preset of this name, or a free one for it."""
    for preset in all_presets()[0]:
        if preset.path and not preset.factory and preset.name.casefold() == name.casefold():
            return preset.path
    path, number = user_folder() / f"{safe_name(name)}.json", 1
    while path.exists():
        number += 1
        path = user_folder() / f"{safe_name(name)}-{number}.json"
    return path


def save_preset(preset: Preset) -> Preset:
    """Write one of the user's presets, in place of any of theirs with the same name."""
    document: dict[str, object] = {"version": VERSION, "name": preset.name, "category": preset.category}
    if preset.description:
        document["description"] = preset.description
    if preset.instrument:
        document["instrument"] = describe_instrument(preset.instrument)
    document["effects"] = [describe_effect(effect) for effect in preset.effects]
    path = user_path(preset.name)
    make_folder(path.parent)
    write_whole(behind_link(path), (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode(errors="replace"))
    return replace(preset, path=path)


def delete_preset(preset: Preset) -> None:
    if preset.path is None or preset.factory:
        raise InputError("error: factory presets cannot be deleted")
    try:
        preset.path.unlink(missing_ok=True)
    except OSError as error:
        raise failure(preset.path, f"cannot delete it: {reason(error)}") from error
