"""Presets: an effect chain, and perhaps an instrument, under a name."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.disk import places
from tuiseq.disk.errors import explaining_errors, explaining_read_errors, failure
from tuiseq.disk.reading import read_at_most
from tuiseq.disk.writing import behind_link, make_folder, safe_name, write_whole
from tuiseq.notation.decoding import decode
from tuiseq.saved.fields import MAX_BYTES, FieldError, check_version, read_effects, read_patch, table
from tuiseq.score import InputError
from tuiseq.wording import shown, unknown

VERSION = 1
USER_CATEGORY = "User"
_TEXT_DEFAULTS = {"name": None, "category": USER_CATEGORY, "description": ""}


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
    texts = {key: top.get(key, default) for key, default in _TEXT_DEFAULTS.items()}
    for key, text in texts.items():
        if not isinstance(text, str) or (key != "description" and not text.strip()):
            raise FieldError((key,), f"must be some text, not {shown(text)}")
    effects, patch = read_effects(top.get("effects"), ("effects",)), top.get("instrument")
    instrument = None if patch is None else read_patch(patch, ("instrument",), INSTRUMENTS)
    return Preset(texts["name"], texts["category"], effects, instrument, texts["description"])


def all_presets() -> tuple[list[Preset], dict[Path, InputError]]:
    """The presets by category and name, and the unreadable files. A user's preset hides a factory one of its name."""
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
    """Finds a preset by its name, or by the path of its file."""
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
    raise InputError.of(f"{unknown('preset', name, (preset.name for preset in presets))}")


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
    """Writes a preset to the user's folder, in place of any there with the same name."""
    document: dict[str, object] = {"version": VERSION, "name": preset.name, "category": preset.category}
    if preset.description:
        document["description"] = preset.description
    if patch := preset.instrument:
        parameters = INSTRUMENTS[patch.type].shown(patch.values)
        document["instrument"] = {"type": patch.type, **{one.name: patch.values[one.name] for one in parameters}}
    document["effects"] = [
        {"type": one.type, "enabled": one.enabled, **{n: v for n, v in one.values.items() if (n, v) != ("when", True)}}
        for one in preset.effects
    ]
    path = user_path(preset.name)
    make_folder(path.parent)
    write_whole(behind_link(path), (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode(errors="replace"))
    return replace(preset, path=path)


def delete_preset(preset: Preset) -> None:
    if preset.path is None or preset.factory:
        raise InputError.of("factory presets cannot be deleted")
    with explaining_errors(preset.path, "cannot delete it"):
        preset.path.unlink(missing_ok=True)
