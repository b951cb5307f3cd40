"""Finds the audio files, samples and SoundFonts that a score names, and remembers where it looked."""

import os
import re
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING

from tuiseq.disk.audio.inspecting import inspect_audio, is_audio_name
from tuiseq.disk.errors import reason
from tuiseq.disk.names import file_named
from tuiseq.disk.places import DELETED, data_folder
from tuiseq.disk.reading import names_in, stamp
from tuiseq.disk.sample_library import SampleLibrary
from tuiseq.disk.soundfont.chunks import BankError
from tuiseq.disk.soundfont.finding import banks_near, find_bank
from tuiseq.notation.limits import MAX_FILTERED_SECONDS
from tuiseq.score import AudioFile
from tuiseq.wording import HintedError, as_people_sort, did_you_mean, quote

if TYPE_CHECKING:
    from tuiseq.disk.soundfont.bank import Bank

SAMPLE_FOLDER = Path("wave/instruments")
_MOST_FOLDERS, _MOST_FILES = 100, 2000


class SoundFinder:
    def __init__(self, folder: Path, decodes: bool = False) -> None:
        """A finder that `decodes` reads each audio file to its end, and refuses one that is damaged."""
        self._folder, self._decodes = folder, decodes
        self._files: dict[Path, AudioFile] = {}
        self.consulted: dict[Path, object] = {}  # with their stamps; if one changes, the score must be read again
        self.audio: dict[Path, Path] = {}  # each file that was named, by where a copy of the set must keep it
        self._library = SampleLibrary(folder, self.consulted)

    def sample(self, word: str) -> AudioFile:
        path = self._library.find(word)
        return self._sample_at(path, path.name, self._library.place_for(word, path))

    def sampler_file(self, name: str) -> AudioFile:
        """Finds a sampler's file by its path from the score's folder or a folder of samples, or else as a word."""
        path = file_named(self._folder, os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111 - that may raise
        place = self._library.own_folder / name if name.startswith("~") else path
        if os.path.isfile(path):  # noqa: PTH113
            return self._sample_at(path, name, place)
        self.consulted[path] = stamp(path)
        if not is_audio_name(name) and re.fullmatch(r"[^/\\.]+", name):
            return self.sample(name)
        if other := self._library.by_path(name):
            return self._sample_at(other, name, self._library.own_folder / name)
        hint = did_you_mean(path.name, names_in(path.parent)) or did_you_mean(path.stem, self._library.names())
        hint = hint or "a path starts from the score's folder, or from a folder of samples"
        raise HintedError(f"there is no file {quote(name)}", hint)

    def bank(self, name: str) -> "Bank | None":
        """Opens the named SoundFont, or else the first there is. It stays out of `audio`, so no set copies it."""
        from tuiseq.disk.soundfont.bank import open_bank

        if (path := find_bank(name, self._folder)) is None and name:
            self.consulted[missing := self._folder / name] = None
            known = (one.name for one in banks_near(self._folder))
            hint = did_you_mean(missing.name, known, f"put it there, or in {data_folder()}")
            raise BankError(f"there is no bank {quote(missing.name)} in {missing.parent.absolute()}", hint)
        if path is None:
            return None
        self.consulted[path] = stamp(path)
        try:
            return open_bank(path)
        except BankError as error:
            raise BankError(f"cannot play the bank {quote(path.name)}: {error.message}", error.hint) from error

    def audio_file(self, name: str) -> AudioFile:
        path = file_named(self._folder, name.replace("\\", "/"))
        return self._audio_at(path, name, path)

    def _sample_at(self, path: Path, name: str, place: Path) -> AudioFile:
        if (file := self._audio_at(path, name, place)).seconds > MAX_FILTERED_SECONDS:
            raise HintedError(f"{quote(name)} is longer than a sample may be, {MAX_FILTERED_SECONDS // 60} minutes")
        return file

    def _audio_at(self, path: Path, name: str, place: Path) -> AudioFile:
        self.audio[place] = path
        if path not in self._files:
            self.consulted[path] = stamp(path)
            try:
                self._files[path] = inspect_audio(path, self._decodes)
            except FileNotFoundError as error:
                hint = did_you_mean(path.name, names_in(path.parent), "a path starts from the score's folder")
                raise HintedError(f"there is no file {quote(name)}", hint) from error
            except OSError as error:
                raise HintedError(f"cannot read {quote(name)}: {reason(error)}") from error
        return self._files[path]

    def samples(self, instrument: str) -> dict[str, AudioFile]:
        folder = self._folder / SAMPLE_FOLDER
        self.consulted[folder] = stamp(folder)
        files = sample_folders(self._folder).get(instrument, {})
        return {note: self.audio_file(str(SAMPLE_FOLDER / name)) for note, name in files.items()}


def sample_folders(folder: Path) -> dict[str, dict[str, str]]:
    """For each instrument that files beside a score make, their names by their notes."""
    found: dict[str, dict[str, str]] = {}
    for name in filter(is_audio_name, names_in(folder / SAMPLE_FOLDER)):
        owner, _, note = Path(name).stem.rpartition("_")
        found.setdefault(owner, {})[note.lower()] = name
    return found


def audio_under(folder: Path) -> list[str]:
    """The paths of the audio files under a folder, nearest first. The search is cut short, as it may be huge."""
    found, waiting = list[str](), deque([""])
    for _ in range(_MOST_FOLDERS):
        if not waiting or len(found) > _MOST_FILES:
            break
        inside = waiting.popleft()
        for name in sorted(names_in(folder / inside)[:_MOST_FILES], key=as_people_sort):
            if name.startswith(".") or name == DELETED:
                continue
            if is_audio_name(name):
                found.append(inside + name)
            elif os.path.isdir(folder / inside / name):  # noqa: PTH112 - pathlib raises where it may not look
                waiting.append(f"{inside}{name}/")
    return found
