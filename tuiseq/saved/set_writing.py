"""Writes settings into the text of a `tuiseq.toml`. Only what changed is touched, and no comment is lost."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable, MutableMapping
from contextlib import suppress
from dataclasses import fields
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from tuiseq.dsp.catalog import EFFECTS, INSTRUMENTS, Catalog, Patch
from tuiseq.engine.settings import Mix
from tuiseq.saved.fields import FieldError
from tuiseq.saved.set_reading import VERSION, mix_from

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\])*"|'[^']*'|(#[^\n]*)''', re.DOTALL
)

Table = MutableMapping[str, Any]


def updated(text: str, mix: Mix, files: Iterable[str] = ()) -> str:
    """`text` is empty, or reads without an error. Each of `files` gets a table, even an empty one."""
    names = list(dict.fromkeys([*files, *mix.tracks]))
    # TOML has layouts that tomlkit cannot edit, such as one table in several pieces. Those are written afresh.
    with suppress(TOMLKitError, ValueError, TypeError, LookupError, FieldError):
        new = _with_comments(text, _edited(text, mix, names))
        if _same(mix_from(tomllib.loads(new)), mix):
            return new
    return "".join(f"{comment}\n" for _, comment in _comments(text)) + _edited("", mix, names)


def _same(a: Mix, b: Mix) -> bool:
    tracks_agree = all(a.track(name) == b.track(name) for name in {**a.tracks, **b.tracks})
    return tracks_agree and (a.tempo, a.quantize, a.master) == (b.tempo, b.quantize, b.master)


def _edited(text: str, mix: Mix, names: list[str]) -> str:
    text = (text.removesuffix("\n") or f"version = {VERSION}") + "\n"
    document, old = tomlkit.parse(text), mix_from(tomllib.loads(text))
    _update(document, old, mix, ("tempo", "quantize"))
    if old.master != mix.master:
        _update(document.setdefault("master", tomlkit.table()), old.master, mix.master)
    for name in dict.fromkeys([*old.tracks, *names]):
        tracks = document.setdefault("tracks", tomlkit.table(is_super_table=True))
        _update(tracks.setdefault(name, tomlkit.table()), old.track(name), mix.track(name))
    return (
        re.sub(r"(?m)^([^#\n].*)\n(?=\[)", r"\1\n\n", tomlkit.dumps(document)) if old == Mix() else document.as_string()
    )


def _update(table: Table, old: Any, new: Any, names: tuple[str, ...] = ()) -> None:
    for name in names or [field.name for field in fields(new)]:
        before, after = getattr(old, name), getattr(new, name)
        if before == after:
            continue
        if after is None:
            del table[name]
        elif name == "effects":
            _update_effects(table, before, after)
        elif name != "instrument":
            table[name] = after
        elif isinstance(table.get(name), dict) and before.type == after.type:
            _update_patch(table[name], before, after)
        else:
            settings = ",".join(f"{key}={value}" for key, value in _unusual(after, INSTRUMENTS).items())
            table[name] = f"{after.type}:{settings}".removesuffix(":")


def _update_effects(table: Table, before: tuple[Patch, ...], after: tuple[Patch, ...]) -> None:
    if [patch.type for patch in before] == [patch.type for patch in after]:
        for written, old, new in zip(table["effects"], before, after, strict=True):
            _update_patch(written, old, new)
        return
    rows = []
    for patch in after:
        values = {"type": patch.type, **({} if patch.enabled else {"enabled": False}), **_unusual(patch, EFFECTS)}
        rows.append(
            "{ " + ", ".join(f"{key} = {tomlkit.item(value).as_string()}" for key, value in values.items()) + " }"
        )
    if not isinstance(table.get("effects"), tomlkit.items.Array):
        table.pop("effects", None)
    table["effects"] = tomlkit.array("[\n" + "".join(f"    {row},\n" for row in rows) + "]" if rows else "[]")


def _update_patch(table: Table, old: Patch, new: Patch) -> None:
    before = {"enabled": old.enabled, **old.values}
    for key, value in {"enabled": new.enabled, **new.values}.items():
        if value != before[key]:
            table[key] = value


def _unusual(patch: Patch, catalog: Catalog[Any]) -> dict[str, Any]:
    defaults = catalog.patch(patch.type).values
    return {key: value for key, value in patch.values.items() if value != defaults[key]}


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
