"""Finds a sample by its name, in folders as people have them. Only names are read here, and only as far as needed."""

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
_MOST_FOLDERS, _DEEPEST = 3000, 6  # that a search goes into
_MOST_WATCHED, _MOST_NAMES = 400, 5000
_PINNED = re.compile(rf"(?<=.){PIN}[0-9]+$")
_WORD = re.compile(r"(.*?)(?::([0-9]{1,9}))?", re.DOTALL)


def spelled(name: str) -> str:
    """As a pattern can write it: `Snare - 2 (dry)` is `snare_2_dry`."""
    return re.sub(r"(?:[^\w#]|_)+", "_", folded(name)).strip("_")


class _Listing(NamedTuple):
    in_order: list[Path]  # its audio
    files: dict[str, Path]  # these two by their spelled names
    folders: dict[str, Path]
    others: dict[str, str]  # the names of files that are no audio that can be read


class SampleLibrary:
    def __init__(self, beside: Path, consulted: dict[Path, object]) -> None:
        """It notes in `consulted` the folders in which a change could change an answer."""
        self._beside, self._consulted = beside, consulted
        self._listings: dict[Path, _Listing] = {}

    @cached_property
    def own_folder(self) -> Path:
        names = names_in(self._beside)
        return self._beside / next((name for name in names if name.lower() == FOLDER and FOLDER not in names), FOLDER)

    def find(self, word: str) -> Path:
        """Raises `ValueError`, with a message for the user."""
        name, number = _parts_of(word)
        for root in self._roots():
            if pinned := self._listing(root).files.get(f"{name}{PIN}{number or 0}"):
                return pinned
            for folder in self._folders_under(root):
                listing = self._listing(folder)
                file, inner = listing.files.get(name), listing.folders.get(name)
                if file or inner:
                    self._note(folder)
                if inner and (number is not None or not file) and (files := self._listing(self._note(inner)).in_order):
                    return files[(number or 0) % len(files)]
                if file:
                    return file
        for folder in list(self._listings)[:_MOST_WATCHED]:  # it may turn up in any
            self._note(folder)
        otherwise = f"it would be {FOLDER}/{name}.wav beside the score, or in {places.samples_folder()}"
        other = next((one.others[name] for one in self._listings.values() if name in one.others), None)
        hint = other and f"{quote(other)} is not {AUDIO_FORMATS}"
        raise HintedError(f"there is no sample {quote(word)}", hint or did_you_mean(name, self.names(), otherwise))

    def by_path(self, name: str) -> Path | None:
        """A file whose path ends so."""
        *folders, file = name.replace("\\", "/").split("/")
        for folder in (folder for root in self._roots() for folder in self._folders_under(root)):
            inner: Path | None = folder
            for step in folders:
                inner = inner and self._listing(inner).folders.get(spelled(step))
            if inner and (found := self._listing(inner).files.get(spelled(file.rpartition(".")[0] or file))):
                return self._note(inner) / (file if (inner / file) in self._listing(inner).in_order else found.name)
        return None

    def place_for(self, word: str, path: Path) -> Path:
        """Where a sample must lie for this word to find it, if nothing else of its folder comes along."""
        name, number = _parts_of(word)
        return path if path.parent == self.own_folder else self.own_folder / f"{name}{PIN}{number or 0}{path.suffix}"

    def names(self) -> dict[str, int]:
        """Those of folders and then of files, the nearest first, each with how many samples it stands for."""
        listings = [self._listing(folder) for root in self._roots() for folder in self._folders_under(root)]
        folders = ((name, len(self._listing(one).in_order)) for own in listings for name, one in own.folders.items())
        found: dict[str, int] = {}
        for name, count in islice(chain(folders, ((name, 1) for own in listings for name in own.files)), _MOST_NAMES):
            if count and name:
                found.setdefault(_PINNED.sub("", name), count)
        return found

    def _roots(self) -> Iterator[Path]:
        yield self._note(self.own_folder)
        yield self._note(places.samples_folder())

    def _note(self, folder: Path) -> Path:
        if folder not in self._consulted:
            self._consulted[folder] = stamp(folder)
        return folder

    def _folders_under(self, root: Path) -> Iterator[Path]:
        """The nearest first."""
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


@lru_cache(2 * _MOST_FOLDERS)  # completion asks again at each key, and a set at each save
def _listed(folder: Path, version: object) -> _Listing:
    listing = _Listing([], {}, {}, {})
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        shown = (entry for entry in entries if not entry.name.startswith((".", "__MACOSX")))
        for entry in sorted(shown, key=lambda entry: as_people_sort(entry.name)):
            path, stem = folder / entry.name, spelled(entry.name.rpartition(".")[0])
            with suppress(OSError):
                if entry.is_dir():
                    listing.folders.setdefault(spelled(entry.name), path)
                elif is_audio_name(entry.name):
                    listing.in_order.append(path)
                    listing.files.setdefault(stem, path)
                else:
                    listing.others[stem] = entry.name
    return listing


def word_pinned_by(name: str) -> str | None:
    """Given a path from the folder of a score."""
    pin = re.fullmatch(rf"(?i){FOLDER}/([^/]+){PIN}([0-9]+)\.\w+", name)
    return f"{pin[1]}:{pin[2]}" if pin else None


def _parts_of(word: str) -> tuple[str, int | None]:
    parts = _WORD.fullmatch(word)
    assert parts
    return spelled(parts[1]), None if parts[2] is None else int(parts[2])
