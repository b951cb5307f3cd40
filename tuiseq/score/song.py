"""The names of scenes, and the text of a song: `intro@4 drop@8`. A bare name lasts one bar, and `!2` repeats."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from tuiseq.catalog.levels import NO_SECTION, SECTION
from tuiseq.pattern.reader import QUOTES
from tuiseq.wording import HintedError, did_you_mean, quote, shown

MAX_SCENES, LONGEST_NAME = 100, 40
LONGEST_STEP, MAX_STEPS = 9999, 1000
_EXAMPLE = 'a song looks like "intro@4 drop@8"'


class SongEntry(NamedTuple):
    scene: str
    bars: int
    times: int
    text: str


def check_name(name: str) -> str:
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable() or "@" in name or name != " ".join(name.split()):
        problem = f"a scene's name has 1 to {LONGEST_NAME} characters, with no @ and no spare spaces"
        raise HintedError(f"{problem}, unlike {shown(name)}")
    return name


def check_section_name(name: str) -> str:
    if name in (NO_SECTION, SECTION.default):
        raise HintedError(f"{quote(name)} cannot name a section", "a track's control has that word; choose another")
    return check_name(name)


def check_written_name(name: str) -> str:
    """Checks a name that is about to be written into a score, where some signs would mean something else."""
    if sign := next((sign for sign in f",%!'\\{QUOTES}" if sign in name), None):
        raise HintedError(f"a name in a score cannot hold {sign}")
    return check_section_name(name)


def entries_of(song: str, scenes: Collection[str]) -> Iterator[SongEntry]:
    """Parses a song. `scenes` lets it recognise names with spaces; an entry may still name a scene that is missing."""
    known = "".join(f"{re.escape(name)}(?![^\\s@!])|" for name in sorted(scenes, key=len, reverse=True))
    steps = 0
    for found in re.finditer(rf"({known}[^\s@!]+|(?=\S))(\S*)", " ".join(song.split())):
        if not (numbers := re.fullmatch(r"(?:@([1-9][0-9]{0,3}))?(?:!([1-9][0-9]{0,2}))?", found[2])) or not found[1]:
            problem = f"{shown(found[0])} is not a scene and 1 to {LONGEST_STEP} whole bars"
            raise HintedError(problem, _EXAMPLE, found.span())
        entry = SongEntry(found[1], int(numbers[1] or 1), int(numbers[2] or 1), found[0])
        if (steps := steps + entry.times) > MAX_STEPS:
            raise HintedError(f"a song has {MAX_STEPS} steps at most")
        yield entry


def scenes_in(song: str, scenes: Collection[str]) -> list[str]:
    """The names in a song, as far as it can be read."""
    found: list[str] = []
    with suppress(HintedError):
        found += (entry.scene for entry in entries_of(song, [scene for scene in scenes if scene]))
    return found


def check_lengths(song: str) -> None:
    """Checks what follows each `@`, which can be done without knowing the scenes."""
    for step in song.split():
        if (name := step.partition("@")[0]) != step:
            next(entries_of(step, [name]))


def with_scene_renamed(song: str, scenes: Collection[str], old: str, new: str | None) -> str:
    """The song's text with one scene renamed, or removed if `new` is None."""
    entries = list(entries_of(song, scenes))
    if all(entry.scene != old for entry in entries):
        return song
    texts = (new and new + entry.text.removeprefix(old) if entry.scene == old else entry.text for entry in entries)
    return " ".join(filter(None, texts))


def known_scene(name: str, scenes: Collection[str]) -> str:
    """Returns the name if a scene has it, or else raises `HintedError`."""
    if name not in scenes:
        otherwise = f"choose from {', '.join(scenes)}" if scenes else "this set has none"
        raise HintedError(f"there is no scene {quote(name)}", did_you_mean(name, scenes, otherwise))
    return name
