"""Finds a sample by name in nested folders of samples. It reads only file names, and only as far as it must."""

import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from tuiseq.disk import places
from tuiseq.disk.audio.inspecting import AUDIO_FORMATS, is_audio_name
from tuiseq.disk.reading import names_in, stamp
from tuiseq.wording import HintedError, as_people_sort, did_you_mean, folded, quote

FOLDER = "samples"
PIN = "#"  # `hit#2.wav` is what `hit:2` plays, whatever the folder `hit` holds
_MOST_FOLDERS, _DEEPEST = 3000, 6  # limits on the folders that one search enters
_MOST_WATCHED, _MOST_NAMES = 400, 5000
_PINNED = re.compile(rf"(?<=.){PIN}[0-9]+$")
_WORD = re.compile(r"(.*?)(?::([0-9]{1,9}))?", re.DOTALL)


def as_word(name: str) -> str:
    """A file's name as a word that a pattern can hold: `Snare - 2 (dry)` is `snare_2_dry`."""
    return re.sub(r"(?:[^\w#]|_)+", "_", folded(name)).strip("_")


class _Listing(NamedTuple):
    in_order: list[Path]  # the folder's audio files
    files: dict[str, Path]  # this and the next two are keyed by `as_word`
    folders: dict[str, Path]
    others: dict[str, str]  # the names of the files that are not playable audio


class SampleLibrary:
    def __init__(self, beside: Path, consulted: dict[Path, object]) -> None:
        """Each folder whose contents could change an answer is recorded in `consulted`, with its stamp."""
        self._beside, self._consulted = beside, consulted
        self._listings: dict[Path, _Listing] = {}

    @cached_property
    def own_folder(self) -> Path:
        names = names_in(self._beside)
        return self._beside / next((name for name in names if name.lower() == FOLDER and FOLDER not in names), FOLDER)

    def find(self, word: str) -> Path:
        """The file that a word such as `hit:2` plays. Raises `HintedError` if there is none."""
        name, number = _parts_of(word)
        for root in self._roots():
            if pinned := self._listing(root).files.get(f"{name}{PIN}{number or 0}"):
                return pinned
            for folder in self._folders_under(root):
                listing = self._listing(folder)
                file, inner = listing.files.get(name), listing.folders.get(name)
                if file or inner:
                    self._watch(folder)
                if inner and (number is not None or not file) and (files := self._listing(self._watch(inner)).in_order):
                    return files[(number or 0) % len(files)]
                if file:
                    return file
        for folder in list(self._listings)[:_MOST_WATCHED]:  # the missing sample may appear in any of them
            self._watch(folder)
        otherwise = f"it would be {FOLDER}/{name}.wav beside the score, or in {places.samples_folder()}"
        other = next((one.others[name] for one in self._listings.values() if name in one.others), None)
        hint = other and f"{quote(other)} is not {AUDIO_FORMATS}"
        raise HintedError(f"there is no sample {quote(word)}", hint or did_you_mean(name, self.names(), otherwise))

    def by_path(self, name: str) -> Path | None:
        """The first sample whose path ends with `name`, such as `kicks/deep.wav`."""
        *folders, file = name.replace("\\", "/").split("/")
        for folder in (folder for root in self._roots() for folder in self._folders_under(root)):
            inner: Path | None = folder
            for step in folders:
                inner = inner and self._listing(inner).folders.get(as_word(step))
            if inner and (found := self._listing(inner).files.get(as_word(file.rpartition(".")[0] or file))):
                return self._watch(inner) / (file if (inner / file) in self._listing(inner).in_order else found.name)
        return None

    def place_for(self, word: str, path: Path) -> Path:
        """Where to copy a sample so that this word still finds it without the rest of its folder."""
        name, number = _parts_of(word)
        return path if path.parent == self.own_folder else self.own_folder / f"{name}{PIN}{number or 0}{path.suffix}"

    def names(self) -> dict[str, int]:
        """The names of sample folders and then of files, the nearest first, each with its number of samples."""
        listings = [self._listing(folder) for root in self._roots() for folder in self._folders_under(root)]
        folders = ((name, len(self._listing(one).in_order)) for own in listings for name, one in own.folders.items())
        found: dict[str, int] = {}
        for name, count in islice(chain(folders, ((name, 1) for own in listings for name in own.files)), _MOST_NAMES):
            if count and name:
                found.setdefault(_PINNED.sub("", name), count)
        return found

    def _roots(self) -> Iterator[Path]:
        yield self._watch(self.own_folder)
        yield self._watch(places.samples_folder())

    def _watch(self, folder: Path) -> Path:
        if folder not in self._consulted:
            self._consulted[folder] = stamp(folder)
        return folder

    def _folders_under(self, root: Path) -> Iterator[Path]:
        """A folder and its subfolders, breadth first."""
        waiting = deque([(root, 0)])
        for _ in range(_MOST_FOLDERS):
            if not waiting:
                return
            folder, depth = waiting.popleft()
            yield folder
            waiting += ((inner, depth + 1) for inner in self._listing(folder).folders.values() if depth < _DEEPEST)

    def _listing(self, folder: Path) -> _Listing:
        if folder not in self._listings:
            self._listings[folder] = _listed(folder, stamp(folder))
        return self._listings[folder]


@lru_cache(2 * _MOST_FOLDERS)  # completion asks again at each keystroke, and a set at each save
def _listed(folder: Path, version: object) -> _Listing:
    listing = _Listing([], {}, {}, {})
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        shown = (entry for entry in entries if not entry.name.startswith((".", "__MACOSX")))
        for entry in sorted(shown, key=lambda entry: as_people_sort(entry.name)):
            path, stem = folder / entry.name, as_word(entry.name.rpartition(".")[0])
            with suppress(OSError):
                if entry.is_dir():
                    listing.folders.setdefault(as_word(entry.name), path)
                elif is_audio_name(entry.name):
                    listing.in_order.append(path)
                    listing.files.setdefault(stem, path)
                else:
                    listing.others[stem] = entry.name
    return listing


def word_pinned_by(name: str) -> str | None:
    """The word that a pinned file serves: `hit:2` for `samples/hit#2.wav`. `name` starts at the score's folder."""
    pin = re.fullmatch(rf"(?i){FOLDER}/([^/]+){PIN}([0-9]+)\.\w+", name)
    return f"{pin[1]}:{pin[2]}" if pin else None


def _parts_of(word: str) -> tuple[str, int | None]:
    parts = _WORD.fullmatch(word)
    assert parts
    return as_word(parts[1]), None if parts[2] is None else int(parts[2])
