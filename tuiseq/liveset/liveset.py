"""The set as it stands on disk, and the settings that it is played with."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from tuiseq.disk.audio.inspecting import is_audio_name
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.disk.reading import stamp
from tuiseq.disk.scores import ReadOptions, no_scores, read_audio, read_bytes, read_data, unreadable
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.engine.loop import Loop
from tuiseq.engine.settings import Mix
from tuiseq.liveset.arranging import arrange, depends_on, track_name
from tuiseq.liveset.clip_maker import ClipMaker, Target
from tuiseq.liveset.mix_changes import following_voices
from tuiseq.liveset.overrides import Overrides
from tuiseq.liveset.part import Part, Version
from tuiseq.saved.set_file import SetFile
from tuiseq.score import AUDIO, Diagnostic, InputError, Reading, Score, Span

GRACE_SECONDS = 0.5  # some editors take a file away for a moment while they save it


class LiveSet:
    """One thread refreshes it. Others may read `parts` and `mix`, which are replaced and never changed in place."""

    def __init__(
        self, paths: Sequence[Path], options: ReadOptions | None = None, overrides: Overrides | None = None
    ) -> None:
        self.paths = SetPaths(paths)
        self.options, self.overrides = options or ReadOptions(), overrides or Overrides()
        self.parts: dict[str, Part] = {}
        self.target: Target | None = None  # until it is known, clips are not made
        self._makers: dict[str, ClipMaker] = {}
        self.mix = Mix()
        self.set_file = SetFile(self.paths, self.change_mix)
        self._missing_since: dict[str, float] = {}
        self._arranged_for: dict[str, object] = {}
        self._revisions = count(1)
        self._mix_lock = threading.Lock()
        self.set_file.refresh()
        self.mix = self.overrides.applied_to(self.mix)

    @property
    def title(self) -> str:
        """A lone score's own, or else the name of the file or the folder."""
        titles = [part.version.score.title if part.version else "" for part in self.parts.values()]
        return (len(titles) == 1 and titles[0]) or self.paths.title

    @property
    def loops(self) -> dict[str, Loop]:
        return {name: part.version.loop for name, part in self.parts.items() if part.version}

    @property
    def readings(self) -> list[Reading]:
        readings = [part.reading for part in self.parts.values()]
        readings = readings or [no_scores(self.paths.home)]
        return readings + ([reading] if (reading := self.set_file.reading) else [])

    @property
    def settling(self) -> bool:
        """Whether a file is missing that may yet come back, so that another refresh is due soon."""
        return any(time.monotonic() - since < 2 * GRACE_SECONDS for since in list(self._missing_since.values()))

    @property
    def inputs(self) -> list[Path]:
        """Every file that the sound is made from."""
        return [path for part in self.parts.values() for path in (part.path, *part.consulted)]

    def watched_folders(self) -> list[Path]:
        # A save through a symlink happens in the folder of its target.
        paths = self.paths
        targets = [_nearest_folder(Path(os.path.realpath(path))) for path in (*self.inputs, paths.set_path)]
        return [paths.home, *(path if path in paths.folders else path.parent for path in paths.given), *targets]

    def save_settings(self) -> None:
        self.set_file.save(lambda: self.mix, [name for name in self.parts if name != str(STANDARD_STREAM)])

    def require_no_errors(self) -> None:
        if any(reading.errors for reading in self.readings):
            raise InputError("\n".join(reading.describe() for reading in self.readings if reading.diagnostics))

    def change_mix(self, change: Callable[[Mix], Mix]) -> None:
        with self._mix_lock:
            self.mix = change(self.mix)

    def refresh(self) -> None:
        """Catch up with the disk and the settings. A file that did not change costs one read."""
        self.set_file.refresh()
        files = self.paths.files(self.set_file.stored.tracks)
        parts = {name: self._refreshed(name, path) for name, path in files.items()}
        for name, old in self.parts.items():
            # With every score gone, the folder is more likely being replaced than the music ended.
            if name not in files and (self._in_grace(name) or not files):
                parts[name] = self._refreshed(name, old.path)
        self._missing_since = {name: since for name, since in self._missing_since.items() if name in parts}
        self._arranged_for = {name: key for name, key in self._arranged_for.items() if name in parts}
        self._makers = {name: maker for name, maker in self._makers.items() if name in parts}
        self.parts = parts

    def _in_grace(self, name: str) -> bool:
        now = time.monotonic()
        return now - self._missing_since.setdefault(name, now) < GRACE_SECONDS

    def _refreshed(self, name: str, path: Path) -> Part:
        part = self._reread(name, path, self.parts.get(name))
        score, old = part.reading.score, part.version
        reading = part.reading
        if score is None:
            if old is None:
                return part
            score, reading = old.score, old.reading
        if old and score is not old.score:
            self._carry_settings(name, old.score, score)
        if not old or score is not old.score:
            self._impose_instrument(name, score, old)
        mix = self.mix
        built_in = score.has_audio and self.target, depends_on(name, score, mix)
        if old and score is old.score and self._arranged_for.get(name) == built_in:
            return part
        self._arranged_for[name] = built_in
        if self.target and (name not in self._makers or self._makers[name].target != self.target):
            self._makers[name] = ClipMaker(self.target)
        try:
            loop, timeline = arrange(name, score, mix, self._makers.get(name), next(self._revisions))
        except InputError as error:
            refusal = Diagnostic("error", Span(0, 0), str(error).replace("error: ", "", 1))
            return replace(part, reading=replace(part.reading, score=None, diagnostics=(refusal,)))
        if maker := self._makers.get(name):
            maker.forget_unused()
        return replace(part, version=Version(reading, score, loop, timeline))

    def _reread(self, name: str, path: Path, old: Part | None) -> Part:
        if old and path == STANDARD_STREAM:
            return old
        version = old.version if old else None
        sounds = SoundFinder(path.parent)
        try:
            data = repr(stamp(path)).encode() if is_audio_name(path.name) else read_bytes(path)
            if old and data == old.data and all(stamp(used) == was for used, was in old.consulted.items()):
                self._missing_since.pop(name, None)
                return old
            reading = read_audio(path) if is_audio_name(path.name) else read_data(data, path, self.options, sounds)
        except OSError as error:
            if old and (old.data is None or self._in_grace(name)):
                return old
            return Part(name, path, None, unreadable(path, error), version)
        self._missing_since.pop(name, None)
        return Part(name, path, data, reading, version, sounds.consulted)

    def _carry_settings(self, name: str, old: Score, new: Score) -> None:
        self.change_mix(lambda mix: following_voices(mix, name, old, new))

    def _impose_instrument(self, name: str, score: Score, old: Version | None) -> None:
        """`--instrument` holds for every track, also for one that appears later."""
        if instrument := self.overrides.instrument_for_all:
            with self._mix_lock:
                for number, voice in enumerate(score.voices):
                    settings = self.mix.track(track := track_name(name, number))
                    if voice.instrument != AUDIO and (old is None or settings.instrument is None):
                        self.mix = self.mix.with_track(track, replace(settings, instrument=instrument))


def _nearest_folder(path: Path) -> Path:
    """Where a change to this path shows, also if it is not there yet."""
    return next((folder for folder in (path, *path.parents) if os.path.isdir(folder)), path)  # noqa: PTH112
