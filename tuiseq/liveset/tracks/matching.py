"""Finds where each voice has gone, after files were edited or renamed.

One rule serves both cases: voices that were playing a moment ago, and voices that a saved set remembers.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple, TypeAlias, TypeVar

from tuiseq.liveset.tracks.marks import Mark

A = TypeVar("A")
B = TypeVar("B")

ALIKE = 0.5  # the likeness from which two voices are taken for one
SAME_NAME = 0.6  # what a file's name counts for: an edited file keeps its settings, although a copy is more like it

# The marks of each file's voices. A file that is there but does not play has none.
Files: TypeAlias = Mapping[str, tuple[Mark, ...]]


class Known(NamedTuple):
    """A voice, as it was last seen."""

    file: str
    number: int | None  # from 0; None while it is missing from its file
    mark: Mark | None  # None where a set names it by its place alone
    playing: bool = False

    @property
    def place(self) -> tuple[str, int | None]:
        return self.file, self.number


def followed(known: Mapping[str, Known], files: Files, taken: Collection[str] = ()) -> dict[str, Known]:
    """The same keys with their voices as they are now, and a new key, none of `taken`, for each new voice."""
    names, in_file = new_names(known, files), defaultdict[str, dict[str, Known]](dict)
    for key, voice in known.items():
        in_file[names.get(voice.file, voice.file)][key] = voice
    now = {}
    for file, voices in in_file.items():
        marks = files.get(file, ())
        numbers = _numbers(voices, marks)
        for key, voice in voices.items():
            if key in numbers:
                now[key] = Known(file, numbers[key], marks[numbers[key]].after(voice.mark), playing=True)
            else:
                keeps_number = not marks or (voice.mark is None and (voice.number or 0) >= len(marks))
                now[key] = Known(file, voice.number if keeps_number else None, voice.mark)
    placed = playing_at(now)
    for file, marks in files.items():
        for number, mark in enumerate(marks):
            if (file, number) not in placed:
                now[unused(track_name(file, number), now, taken)] = Known(file, number, mark, playing=True)
    return now


def playing_at(known: Mapping[str, Known]) -> dict[tuple[str, int | None], str]:
    return {voice.place: key for key, voice in known.items() if voice.playing}


def new_names(known: Mapping[str, Known], files: Files) -> dict[str, str]:
    """What each file that is still there is called now."""
    before = defaultdict[str, list[Mark | None]](list)
    for voice in known.values():
        before[voice.file].append(voice.mark)

    def fit(old: str, new: str) -> float:
        if not files[new] or not (marks := list(filter(None, before[old]))):
            return (old == new) * (1 + SAME_NAME)
        likeness = sum(max(mark.likeness(other) for other in marks) for mark in files[new]) / len(files[new])
        return likeness + SAME_NAME if old == new else likeness * (likeness >= ALIKE)

    unchanged = {name: name for name in before if name in files and fit(name, name) >= 1 + SAME_NAME}
    return _paired(before, files, fit, unchanged)


def track_name(file: str, number: int) -> str:
    """A set calls a track by its file and, after the first, its voice's number: `canon.solfege:2`."""
    return f"{file}:{number + 1}" if number else file


def unused(name: str, *taken: Collection[str]) -> str:
    """This name or, if it is taken, this name with a number."""
    candidate, number = name, 1
    while any(candidate in names for names in taken):
        number += 1
        candidate = f"{name}-{number}"
    return candidate


def _numbers(voices: Mapping[str, Known], marks: tuple[Mark, ...]) -> dict[str, int]:
    """Within one file the notes count most, then the instrument, then the place."""

    def fit(key: str, number: int) -> float:
        old, new, same_place = voices[key].mark, marks[number], voices[key].number == number
        if old is None:
            return 0.1 * same_place
        likeness, same_kind = old.likeness(new), old.kind == new.kind
        if not (same_place or same_kind or likeness >= ALIKE):
            return 0
        return 2 * likeness + 0.5 * (likeness == 1) + same_kind + 0.05 * (old == new) + 0.3 * same_place

    unchanged = {
        voice.number: key
        for key, voice in reversed(list(voices.items()))
        if voice.number is not None and marks[voice.number : voice.number + 1] == (voice.mark,)
    }
    return _paired(voices, range(len(marks)), fit, {key: number for number, key in unchanged.items()})


def _paired(olds: Collection[A], news: Collection[B], fit: Callable[[A, B], float], pairs: dict[A, B]) -> dict[A, B]:
    """Adds to the pairs that are certain, the best fit first. A fit of 0 makes no pair."""
    taken = set(pairs.values())
    free = [new for new in news if new not in taken]
    fits = [(fit(old, new), old, new) for old in olds if old not in pairs for new in free]
    for value, old, new in sorted(fits, key=lambda entry: -entry[0]):
        if value and old not in pairs and new not in taken:
            pairs[old] = new
            taken.add(new)
    return pairs
