"""A set in memory, with the audio that it names, so that it can be stored and played somewhere else."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath, PureWindowsPath

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import GM
from tuiseq.disk.errors import failure
from tuiseq.disk.file_steps import Create, holds, read_to_copy
from tuiseq.disk.names import file_named
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.sample_library import SampleLibrary, word_pinned_by
from tuiseq.disk.scores import ReadOptions, is_score_name, is_song_name, read_data
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.disk.soundfont.finding import lasting_name
from tuiseq.disk.writing import free_beside, make_folder, safe_name, write_whole
from tuiseq.engine.scenes import Place
from tuiseq.engine.settings import MASTER, Lane, Mix, TrackSettings
from tuiseq.liveset.addresses import MASTER_NAME
from tuiseq.liveset.arrange.played import lane_of
from tuiseq.liveset.edits.scenes import as_heard
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.tracks.marks import marks_of, voice_line
from tuiseq.liveset.tracks.matching import track_name
from tuiseq.notation.reading import ending_of
from tuiseq.saved.set_reading import StoredSet
from tuiseq.saved.set_writing import updated
from tuiseq.score import AUDIO, InputError
from tuiseq.wording import HintedError


@dataclass(frozen=True)
class Bundle:
    files: dict[str, bytes]  # by their paths from the set's folder
    tracks: list[str]  # those that play; the rest is audio that a score names
    settings: str = ""  # the text of a tuiseq.toml
    options: ReadOptions = field(default_factory=ReadOptions)

    def unpack(self, folder: Path) -> list[Path]:
        """Write it all inside an empty folder. Returns the paths that make the set."""
        folder, names = Path(os.path.normpath(folder.absolute())), map(PurePosixPath, self.files)
        # Deep enough that a path which starts with `..` stays inside.
        home = folder.joinpath(*["set"] * max((name.parts.count("..") for name in names), default=0))
        make_folder(home)
        for name, data in self.files.items():
            path = Path(os.path.normpath(home / name))
            if not path.is_relative_to(folder):
                raise failure(name, "this name leaves the folder of its set")
            make_folder(path.parent)
            write_whole(path, data)
        if self.settings:
            write_whole(home / SET_FILE, self.settings.encode(errors="replace"))
        return [home, *(home / name for name in self.tracks if "/" in name or not is_score_name(name))]

    def needed_in(self, home: Path) -> dict[str, bytes]:
        """Its files, without the samples that their words find there already."""
        library, needed = SampleLibrary(home, {}), dict(self.files)
        for name, data in self.files.items():
            with suppress(ValueError):
                if (word := word_pinned_by(name)) and holds(library.find(word), data):
                    del needed[name]
        return needed

    def joining(self, liveset: LiveSet) -> FileChange:
        """Copies the first track into a set, with its audio. No file of the set is replaced."""
        paths, name = liveset.paths, self.tracks[0]
        needed = self.needed_in(paths.home)
        audio = {file_named(paths.home, other): data for other, data in needed.items() if other != name}
        for path, data in audio.items():
            if not paths.is_own(path) or (path.exists() and read_to_copy(path) != data):
                raise failure(path, "the song needs its own audio here, which is taken or outside the set's folder")
        files = {path: data for path, data in audio.items() if not path.exists()}
        files[track := free_beside(paths.home / name)] = self.files[name]
        return FileChange([Create(path, data) for path, data in files.items()], [track])


def bundle_of_score(path: Path, data: bytes, title: str | None = None) -> Bundle:
    """Under its own name, or under a title."""
    sounds = SoundFinder(path.parent)
    reading = read_data(data, path, ReadOptions(), sounds)
    if reading.errors or not reading.notation:
        raise InputError(reading.describe())
    name = path.name
    if title or not is_song_name(name):
        name = safe_name(title or path.stem) + ending_of(reading.notation)
    voices = enumerate(reading.score.voices if reading.score else ())
    named = ((track_name(name, n), _naming_bank(TrackSettings(), lane_of("", voice), path)) for n, voice in voices)
    tracks = {table: settings for table, settings in named if settings.instrument}
    settings = updated("", StoredSet(Mix(tracks=tracks), {})) if tracks else ""
    return Bundle({name: data, **_named_audio(SetPaths([path]), sounds.audio)}, [name], settings)


def bundle_of_set(
    liveset: LiveSet, place: Place | None = None, guests: Collection[str] = (), names_banks: bool = True
) -> Bundle:
    """What is heard: the last good save of each file, and the settings as they stand. It opens in `place`."""
    names = {MASTER: MASTER_NAME}  # of the tracks, by key
    named: dict[Path, Path] = {}
    files, tracks, voices, mix = {}, dict[str, TrackSettings](), dict[str, str](), liveset.mix
    for part in liveset.parts.values():
        if version := part.version:
            name, notation = part.name, version.score.notation
            named |= version.audio
            if part.path == STANDARD_STREAM or PureWindowsPath(name).drive:
                name = "stdin" + ending_of(notation) if name == "-" else part.path.name
            for number, lane in enumerate(version.loop.lanes):
                settings, names[lane.track] = mix.track(lane.track), track_name(name, number)
                tracks[names[lane.track]] = _naming_bank(settings, lane, part.path) if names_banks else settings
            if any(voice.lines for voice in version.score.voices):  # what overrules those is no slip
                voices |= {track_name(name, n): voice_line(m, None) for n, m in enumerate(marks_of(version.score))}
            files[name] = read_to_copy(part.path) if notation == AUDIO else version.content
    if not files:
        raise InputError("error: nothing is playing that could be kept")
    audio = _named_audio(liveset.paths, named)
    stored = StoredSet(replace(as_heard(mix, names, place or mix.program.opening, guests), tracks=tracks), voices)
    return Bundle({**audio, **files}, list(files), updated("", stored), liveset.options)


def _naming_bank(settings: TrackSettings, lane: Lane, score: Path) -> TrackSettings:
    """A bank is too large to copy, so a `gm` track is given a name for it that holds anywhere."""
    patch = settings.instrument or lane.instrument
    if not (patch and patch.type == GM and (name := lasting_name(str(patch.values["file"]), score.parent))):
        return settings
    with suppress(HintedError):  # a path that no text can hold
        return replace(settings, instrument=INSTRUMENTS.patch(GM, {**patch.values, "file": name}))
    return settings


def _named_audio(paths: SetPaths, named: Mapping[Path, Path]) -> dict[str, bytes]:
    found = {paths.name_of(place): path for place, path in named.items() if path.is_file()}
    return {name: read_to_copy(path) for name, path in found.items() if not PureWindowsPath(name).drive}
