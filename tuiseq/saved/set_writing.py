"""Writes settings into the text of a `tuiseq.toml`. Only what changed is touched, and no comment is lost."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from dataclasses import fields
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.engine.scenes import Scene
from tuiseq.engine.settings import Mix
from tuiseq.pattern.moving import as_setting
from tuiseq.saved.fields import FieldError
from tuiseq.saved.set_reading import VERSION, StoredSet, set_from

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\])*"|'[^']*'|(#[^\n]*)''', re.DOTALL
)

_TABLE_NAME = re.compile(r"""(?m)^[ \t]*\[*[ \t]*(tracks|scenes)[ \t]*\.[ \t]*("(?:\\.|[^"\\\n])*"|'[^'\n]*'|[\w-]+)""")

Table = MutableMapping[str, Any]


def updated(text: str, new: StoredSet, renamed: Mapping[str, str] | None = None) -> str:
    """`text` is empty, or reads without an error. A table that is renamed stays in its place."""
    # TOML has layouts that tomlkit cannot edit, such as one table in several pieces. Those are written afresh.
    for start in dict.fromkeys(
        [_with_names(text, {"tracks": renamed or {}, "scenes": _new_names(text, new.mix)}), text]
    ):
        with suppress(TOMLKitError, ValueError, TypeError, LookupError, FieldError):
            result = _with_comments(start, _edited(start, new))
            if set_from(tomllib.loads(result)) == new:
                return result
    return "".join(f"{comment}\n" for _, comment in _comments(text)) + _edited("", new)


def _new_names(text: str, mix: Mix) -> dict[str, str]:
    """The scenes' new names. A new scene between the same neighbours as one that is gone is taken for that."""
    old, new = list(tomllib.loads(text).get("scenes", {})), [scene.name for scene in mix.scenes]
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    pairs = (pair for _, i, i_end, j, j_end in steps for pair in zip(old[i:i_end], new[j:j_end], strict=False))
    return {was: name for was, name in pairs if was not in new and name not in old}


def _with_names(text: str, renamed: Mapping[str, Mapping[str, str]]) -> str:
    def rename(found: re.Match[str]) -> str:
        (old,) = tomllib.loads(f"{found[2]} = 0")
        new = renamed[found[1]].get(old, old)
        return found[0].removesuffix(found[2]) + (found[2] if new == old else _key(new))

    with suppress(ValueError):  # it only looked like a name, inside a string of several lines
        return _TABLE_NAME.sub(rename, text)
    return text


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _edited(text: str, new: StoredSet) -> str:
    text = (text.removesuffix("\n") or f"version = {VERSION}") + "\n"
    document, (old, old_voices), mix = tomlkit.parse(text), set_from(tomllib.loads(text)), new.mix
    if new.voices or mix.scenes or mix.controllers:
        document["version"] = VERSION
    _update(document, old, mix, ("tempo", "quantize", "seed", "song", "scene"))
    if old.master != mix.master:
        _update(document.setdefault("master", tomlkit.table()), old.master, mix.master)
    for name in {**old.tracks, **mix.tracks}:
        tracks = document.setdefault("tracks", tomlkit.table(is_super_table=True))
        if name not in mix.tracks:
            del tracks[name]
            continue
        table = tracks.setdefault(name, tomlkit.table())
        if name not in new.voices:
            table.pop("voice", None)
        elif new.voices[name] != old_voices.get(name):
            table["voice"] = new.voices[name]
        _update(table, old.track(name), mix.track(name))
    if old.scenes != mix.scenes:
        _update_scenes(document, old.scenes, mix.scenes)
    for address in old.controllers.keys() - mix.controllers.keys():
        del document["midi"][address]
    for address, controller in mix.controllers.items():
        if controller != old.controllers.get(address):
            document.setdefault("midi", tomlkit.table())[address] = controller
    return _spaced(document.as_string(), text)


def _update_scenes(document: Table, before: tuple[Scene, ...], after: tuple[Scene, ...]) -> None:
    names = [scene.name for scene in after]
    old = {scene.name: scene for scene in before if scene.name in names}
    if not old or list(old) != names[: len(old)]:  # their order gives them their keys
        document.pop("scenes", None)
        old = {}
    for name in document.get("scenes", {}).keys() - old.keys():
        del document["scenes"][name]
    for scene in after:
        tables = document.setdefault("scenes", tomlkit.table(is_super_table=True))
        table, was = tables.setdefault(scene.name, tomlkit.table()), old.get(scene.name, Scene(scene.name))
        if scene.play is None:
            table.pop("play", None)
        elif scene.play != was.play:
            table["play"] = list(scene.play)
        if list(scene.set) != list(was.set) and isinstance(table.get("set"), tomlkit.items.InlineTable):
            table["set"] = tomlkit.value(_inline(scene.set))  # edited in place, its spacing would go astray
            continue
        for address in was.set.keys() - scene.set.keys():
            del table["set"][address]
        for address, value in scene.set.items():
            if value != was.set.get(address):
                table.setdefault("set", tomlkit.table())[address] = _plain(value)


def _spaced(new: str, old: str) -> str:
    """With an empty line above each header that is new."""
    kept = set(old.split("\n"))
    return re.sub(r"(?m)^([^#\n].*\n)(?=(\[.*))", lambda found: found[1] + "\n" * (found[2] not in kept), new)


def _update(table: Table, old: Any, new: Any, names: tuple[str, ...] = ()) -> None:
    for name in names or [field.name for field in fields(new)]:
        before, after = getattr(old, name), getattr(new, name)
        if before == after:
            continue
        if after is None or after == {} or (name, after) == ("song", ""):
            del table[name]
        elif name == "score_effects":
            table.pop(name, None)
            table[name] = tomlkit.value(_inline(after))
        elif name == "effects":
            _update_effects(table, before, after)
        elif name != "instrument":
            table[name] = _plain(after)
        elif isinstance(table.get(name), dict) and before.type == after.type:
            _update_patch(table[name], before, after)
        else:
            settings = ",".join(as_setting(key, value) for key, value in INSTRUMENTS.unusual(after).items())
            table[name] = f"{after.type}:{settings}".removesuffix(":")


def _update_effects(table: Table, before: tuple[Patch, ...], after: tuple[Patch, ...]) -> None:
    if [patch.type for patch in before] == [patch.type for patch in after]:
        for written, old, new in zip(table["effects"], before, after, strict=True):
            _update_patch(written, old, new)
        return
    rows = []
    for patch in after:
        values = {"type": patch.type, **({} if patch.enabled else {"enabled": False}), **ALL_EFFECTS.unusual(patch)}
        rows.append(_inline(values))
    if not isinstance(table.get("effects"), tomlkit.items.Array):
        table.pop("effects", None)
    table["effects"] = tomlkit.array("[\n" + "".join(f"    {row},\n" for row in rows) + "]" if rows else "[]")


def _update_patch(table: Table, old: Patch, new: Patch) -> None:
    before = {"enabled": old.enabled, **old.values}
    for key, value in {"enabled": new.enabled, **new.values}.items():
        if value != before[key]:
            table[key] = _plain(value)


def _plain(value: Any) -> Any:
    """A moving value is stored as its text."""
    return str(value) if isinstance(value, str) else value


def _inline(value: Any) -> str:
    if not isinstance(value, Mapping):
        return str(tomlkit.item(_plain(value)).as_string())
    return "{ " + ", ".join(f"{_key(key)} = {_inline(member)}" for key, member in value.items()) + " }"


def _comments(text: str) -> list[tuple[int, str]]:
    """Each with the index of its line."""
    found = (match for match in _STRING_OR_COMMENT.finditer(text) if match[1])
    return [(text.count("\n", 0, match.start()), match[1].rstrip()) for match in found]


def _with_comments(old: str, new: str) -> str:
    """Put back the comments that went with a value, each on a line of its own near where it stood."""
    kept, lines = Counter(comment for _, comment in _comments(new)), new.split("\n")
    doubled = kept - Counter(comment for _, comment in _comments(old))  # tomlkit copies a header's to its parent
    for line, comment in _comments(new):
        if doubled[comment]:
            doubled[comment] -= 1
            lines[line] = lines[line].rstrip().removesuffix(comment).rstrip()
    steps = SequenceMatcher(None, old.split("\n"), lines, autojunk=False).get_opcodes()
    for line, comment in reversed(_comments(old)):
        kept[comment] -= 1
        if kept[comment] < 0:
            first, start, end = next((i, j, j_end) for _, i, i_end, j, j_end in steps if i <= line < i_end)
            lines.insert(min(start + line - first, end), comment)
    return "\n".join(lines)
