"""Writes settings into the text of a `tuiseq.toml`. Only what changed is touched, and no comment is lost."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from tuiseq.pattern.moving import as_setting
from tuiseq.saved.fields import FieldError
from tuiseq.saved.migration import OLD_FIELDS
from tuiseq.saved.set_reading import set_from, without_migration
from tuiseq.saved.stored_set import VERSION, StoredSet
from tuiseq.settings.addresses import INSTRUMENT
from tuiseq.wording import as_people_sort

VOICES_HEADER = "[voices] # tuiseq keeps these lines, to know each voice again after an edit"
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\])*"|'[^']*'|(#[^\n]*)''', re.DOTALL
)

_NAME = r""""(?:\\.|[^"\\\n])*"|'[^'\n]*'|[\w-]+"""
_TABLE_NAME = re.compile(rf"(?m)^[ \t]*\[*[ \t]*(tracks|scenes)[ \t]*\.[ \t]*({_NAME})")
_ORDERED = ("buses", "scenes")  # the order of their tables gives them their keys
_HEADER = re.compile(rf"(?m)(?:^#.*\n)*^\[+(\w+)\.({_NAME})[.\]]")  # with the comments above it
# The header of a track's or a scene's table, or of the voices, and the lines under it.
_OWN_TABLE = re.compile(rf"(?m)^\[(?:(tracks|scenes)\.({_NAME})(?:\.set)?|voices)\].*\n(?:(?![ \t]*\[).*\n)*")

Table = MutableMapping[str, Any]


def updated(text: str, new: StoredSet, renamed: Mapping[str, str] | None = None) -> str:
    """Edits a valid or empty `tuiseq.toml` to hold new settings. A track's table that is `renamed` keeps its place."""
    text = (text.replace(VOICES_HEADER, "[voices]").removesuffix("\n") or f"version = {VERSION}") + "\n"
    written, wanted = tomllib.loads(text), new.as_document()
    with_names = _with_names(text, {"tracks": renamed or {}, "scenes": _new_names(written, new)})
    for group in _ORDERED:
        with_names = _with_new_tables(with_names, group, wanted.get(group, {}))
    # TOML has layouts that tomlkit cannot edit, such as one table in several pieces. Those are written afresh.
    for start in dict.fromkeys([with_names, text]):
        with suppress(TOMLKitError, ValueError, TypeError, LookupError, FieldError):
            edited = _edited(start, written if start == text else tomllib.loads(start), wanted)
            result = _with_voices(_with_comments(start, edited), new)
            read = set_from(tomllib.loads(result)).as_document()
            if read == wanted and all([*read.get(group, ())] == [*wanted.get(group, ())] for group in _ORDERED):
                return result
    return _with_voices("".join(f"{comment}\n" for _, comment in _comments(text)) + _edited("", {}, wanted), new)


def _with_voices(text: str, stored: StoredSet) -> str:
    """The text with the `[voices]` table at its end, where it is least in the way."""
    names = sorted(stored.voices, key=as_people_sort)
    lines = [f"{_key(name)} = {_inline(str(stored.voices[name]))}" for name in names]
    return "\n".join([text.rstrip("\n"), "", VOICES_HEADER, *lines, ""]) if lines else text


def _new_names(written: Mapping[str, Any], stored: StoredSet) -> dict[str, str]:
    """Maps old scene names to new ones. A new scene in the position of a removed one counts as a rename."""
    old, new = list(written.get("scenes", {})), list(stored.scenes)
    steps = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    pairs = (pair for _, i, i_end, j, j_end in steps for pair in zip(old[i:i_end], new[j:j_end], strict=False))
    return {was: name for was, name in pairs if was not in new and name not in old}


def _with_new_tables(text: str, group: str, tables: Mapping[str, Any]) -> str:
    """The text with each new scene or bus that comes before an old one, so that the others need not move."""
    start, headers = None, dict[str, int]()
    with suppress(ValueError):  # it only looked like a header, inside a string of several lines
        for found in _HEADER.finditer(text):
            if found[1] == group:
                headers.setdefault(_name_of(found[2]), found.start())
    for name in reversed(list(tables)):
        if name in headers:
            start = headers[name] if start is None else min(start, headers[name])
        elif start is not None:
            text = f"{text[:start]}{tomlkit.dumps({group: {name: tables[name]}})}\n{text[start:]}"
    return text


def _with_names(text: str, renamed: Mapping[str, Mapping[str, str]]) -> str:
    def rename(found: re.Match[str]) -> str:
        old = _name_of(found[2])
        new = renamed[found[1]].get(old, old)
        return found[0].removesuffix(found[2]) + (found[2] if new == old else _key(new))

    with suppress(ValueError):  # it only looked like a name, inside a string of several lines
        return _TABLE_NAME.sub(rename, text)
    return text


def _name_of(key: str) -> str:
    return next(iter(tomllib.loads(f"{key} = 0")))


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _edited(text: str, written: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """The text, changed to hold a document. `written` is what the text holds now."""
    old: dict[str, Any] = without_migration(written).as_document() | {"version": written.get("version"), "voices": {}}
    # tomlkit takes seconds for a large set, so it is given only the headers of the tables that stay as they are.
    bodies: dict[str, str] = {}

    def emptied(found: re.Match[str]) -> str:
        header, _, body = found[0].partition("\n")
        group, name = found[1], found[2] and _name_of(found[2])
        if not group:  # the voices are written again, at the end
            return ""
        if written[group][name] != new.get(group, {}).get(name) or group in reordered:
            return found[0]
        bodies[header] = body
        return f"{header}\n"

    reordered = [group for group in _ORDERED if not _keeps_order(old.get(group, {}), new.get(group, {}))]
    document = tomlkit.parse(rest := _OWN_TABLE.sub(emptied, text))
    for name in ("voices", *reordered):
        document.pop(name, None)
    _update(document, old | {group: {} for group in reordered}, {**new, "voices": {}})
    lines = _spaced(document.as_string(), rest).split("\n")
    return "\n".join(f"{line}\n{bodies[line]}".removesuffix("\n") if line in bodies else line for line in lines)


def _keeps_order(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """Whether the tables that stay come first among the new ones, in their old order."""
    staying = [name for name in old if name in new]
    return staying == [*new][: len(staying)]


def _update(table: Table, old: Mapping[str, Any], new: Mapping[str, Any], depth: int = 0) -> None:
    """Changes what differs in a table. `old` is its content in the form that `new` has."""
    for name in [name for name in table if name not in new]:
        # What is only written out at its default, such as an empty `[master]`, may stay.
        if name in old or name in OLD_FIELDS or (depth, name) == (0, "tracks"):
            del table[name]
    for name, value in new.items():
        before, item = old.get(name, {} if isinstance(value, dict) else None), table.get(name)
        has_old_fields = isinstance(item, dict) and (name == "tracks" or any(field in item for field in OLD_FIELDS))
        if value == before and not has_old_fields and (item is not None or not depth or value):
            continue
        if name == "effects" and depth:
            _update_effects(table, before or [], value)
        elif name == INSTRUMENT and isinstance(value, dict) and not isinstance(item, dict):
            settings = ",".join(as_setting(key, own) for key, own in value.items() if key != "type")
            table[name] = f"{value['type']}:{settings}".removesuffix(":")
        elif isinstance(item, tomlkit.items.InlineTable) and name == "set" and list(value) != list(before or ()):
            table[name] = tomlkit.value(_inline(value))  # edited in place, its spacing would go astray
        elif isinstance(value, dict):
            holds_tables = not depth and name in ("tracks", "buses", "scenes")
            _update(table.setdefault(name, tomlkit.table(holds_tables or None)), before or {}, value, depth + 1)
        else:
            is_of_lines = isinstance(value, str) and "\n" in value and "\n[" not in value  # or it looks like a header
            table[name] = tomlkit.string(value, multiline=True) if is_of_lines else _plain(value)


def _update_effects(table: Table, before: list[dict[str, Any]], after: list[dict[str, Any]]) -> None:
    if [effect["type"] for effect in before] == [effect["type"] for effect in after]:
        for written, old, new in zip(table["effects"], before, after, strict=True):
            _update(written, old, new, depth=2)
        return
    if not isinstance(table.get("effects"), tomlkit.items.Array):
        table.pop("effects", None)
    table["effects"] = tomlkit.array("[\n" + "".join(f"    {_inline(effect)},\n" for effect in after) + "]")


def _spaced(new: str, old: str) -> str:
    """The new text, with an empty line above each header that the old one lacks."""
    kept = set(old.split("\n"))
    return re.sub(r"(?m)^([^#\n].*\n)(?=(\[.*))", lambda found: found[1] + "\n" * (found[2] not in kept), new)


def _plain(value: Any) -> Any:
    """A value as tomlkit takes it. A moving value is a subclass of `str`, and is stored as plain text."""
    return str(value) if isinstance(value, str) else value


def _inline(value: Any) -> str:
    if not isinstance(value, Mapping):
        return str(tomlkit.item(_plain(value)).as_string())
    return "{ " + ", ".join(f"{_key(key)} = {_inline(member)}" for key, member in value.items()) + " }"


def _comments(text: str) -> list[tuple[int, str]]:
    """The comments of a text, each with the index of its line."""
    found = (match for match in _STRING_OR_COMMENT.finditer(text) if match[1])
    return [(text.count("\n", 0, match.start()), match[1].rstrip()) for match in found]


def _with_comments(old: str, new: str) -> str:
    """Puts back the comments that were removed with a value, each on a line of its own near where it stood."""
    kept, lines = Counter(comment for _, comment in _comments(new)), new.split("\n")
    doubled = kept - Counter(comment for _, comment in _comments(old))  # tomlkit copies a header's to its parent
    for line, comment in _comments(new):
        if doubled[comment]:
            doubled[comment] -= 1
            lines[line] = lines[line].rstrip().removesuffix(comment).rstrip()
    if not Counter(comment for _, comment in _comments(old)) - kept:
        return "\n".join(lines)
    steps = SequenceMatcher(None, old.split("\n"), lines, autojunk=False).get_opcodes()
    for line, comment in reversed(_comments(old)):
        kept[comment] -= 1
        if kept[comment] < 0:
            first, start, end = next((i, j, j_end) for _, i, i_end, j, j_end in steps if i <= line < i_end)
            lines.insert(min(start + line - first, end), comment)
    return "\n".join(lines)
