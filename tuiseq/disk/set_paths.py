"""Which files the paths on a command line stand for, and what each is called in the set."""

import os
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from tuiseq.disk.names import file_named, written_name
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.scores import is_score_name, scores_in
from tuiseq.disk.writing import is_inside


class SetPaths:
    def __init__(self, paths: Sequence[Path]) -> None:
        paths = [path.parent if path.name == SET_FILE and path.exists() else path for path in paths]
        self.asked_for = tuple(paths)
        self.given = paths  # `asked_for`, with the files that the user has added or removed since
        self.folders = [path for path in paths if path != STANDARD_STREAM and os.path.isdir(path)]  # noqa: PTH112
        self.home = self.folders[0] if self.folders else paths[0].parent
        self.set_path = self.home / SET_FILE
        self.typed: set[Path] = set()  # files outside the set's folders, whose paths the user typed
        self.left_out: set[str] = set()  # removed audio and MIDI files that `tuiseq.toml` still names
        self._names: dict[Path, str] = {}  # a cache for `name_of`, since each save lists the files again

    @property
    def title(self) -> str:
        if self.given == [STANDARD_STREAM]:
            return "stdin"
        return self.given[0].stem if len(self.given) == 1 and not self.folders else self.home.absolute().name

    def name_of(self, path: Path) -> str:
        """A file's path from the set's folder, as `tuiseq.toml` writes it on every system."""
        if path == STANDARD_STREAM:
            return "-"
        try:
            path = Path(os.path.relpath(path, self.home))
        except ValueError:  # on another Windows drive
            path = path.absolute()
        return written_name(self.home, path)

    @property
    def joined(self) -> set[str]:
        """The names of the files that play only because the user added them while tuiseq ran."""
        return {self.name_of(path) for path in self.given if path not in self.asked_for}

    def unopened(self, by_set: Iterable[str]) -> list[str]:
        """The names of the files that would play too, if the folder had been opened instead of some of its scores."""
        if self.folders or not os.path.isdir(self.home):  # noqa: PTH112
            return []
        opened = {*map(self.name_of, self.given), *self.left_out}
        return [name for name in SetPaths([self.home]).files(by_set) if name not in opened]

    def is_own(self, path: Path) -> bool:
        """Whether tuiseq may create, move or replace this file: the user typed its path, or opened a parent folder."""
        folders = (one if one in self.folders else one.parent for one in self.asked_for)
        return path in self.typed or any(is_inside(path, folder) for folder in folders)

    def would_play(self, path: Path) -> bool:
        """Whether a file written at this path would play as part of a set, whether this one or another."""
        folders = {os.path.realpath(folder) for folder in self.folders}
        in_a_set = os.path.realpath(path.parent) in folders or os.path.lexists(path.parent / SET_FILE)
        return in_a_set and is_score_name(path.name)

    def change(self, joining: Sequence[Path], leaving: Collection[str]) -> None:
        """Adds files to the set and removes others by name. A score in an open folder needs neither."""
        named = {self.name_of(path) for path in joining}
        self.left_out = (self.left_out | set(leaving)) - named
        self.given = [path for path in self.given if self.name_of(path) not in leaving]
        there = self.files()
        self.given = [*self.given, *(path for path in joining if self.name_of(path) not in there)]

    def files(self, by_set: Iterable[str] = ()) -> dict[str, Path]:
        """The set's files by name. Audio and MIDI files in a folder count only if `by_set` names them."""
        found: list[Path] = []
        for path in self.given:
            with suppress(OSError):
                found += scores_in(path) if path in self.folders else [path]
        named = (name for name in by_set if "\0" not in name and name not in self.left_out)
        found += [file_named(self.home, name) for name in named] if self.folders else []
        files: dict[str, Path] = {}
        for path in found:
            files.setdefault(self._names.get(path) or self.name_of(path), path)
        self._names = {path: name for name, path in files.items() if str(path).isascii()}
        return files
