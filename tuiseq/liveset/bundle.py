"""A set in memory, with the audio that it names, so that it can be stored and played somewhere else."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import GM
from tuiseq.catalog.patch import Patch
from tuiseq.disk.errors import failure
from tuiseq.disk.file_steps import Create, holds, read_to_copy
from tuiseq.disk.names import file_named
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.sample_library import SampleLibrary, word_pinned_by
from tuiseq.disk.scores import ReadOptions, is_score_name, is_song_name, read_data
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.disk.soundfont.finding import portable_name
from tuiseq.disk.writing import free_beside, make_folder, safe_name, write_whole
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.liveset.layers.storing import store
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.tracks.matching import track_name
from tuiseq.notation.reading import ending_of
from tuiseq.saved.set_writing import updated
from tuiseq.saved.stored_set import StoredChannel, StoredSet
from tuiseq.score import AUDIO, InputError
from tuiseq.settings.addresses import MASTER, OPENING_SCENE, PLAY, SONG, UNRESOLVED, Address, Panel, TrackName
from tuiseq.settings.layers import SET, Entry, Layers, overlaid
from tuiseq.settings.song import NO_SCENE, SongPosition
from tuiseq.wording import HintedError


@dataclass(frozen=True)
class Bundle:
    files: dict[str, bytes]  # by their paths from the set's folder
    tracks: list[str]  # those that play; the rest is audio that a score names
    settings: str = ""  # the text of a tuiseq.toml
    options: ReadOptions = field(default_factory=ReadOptions)

    def unpack(self, folder: Path) -> list[Path]:
        """Writes the bundle into an empty folder. Returns the paths that make the set."""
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
        """The bundle's files, without the samples that a score in that folder would find already."""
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
    """The bundle of one score, under its own name or under a title."""
    sounds = SoundFinder(path.parent)
    reading = read_data(data, path, ReadOptions(), sounds)
    if reading.errors or not reading.notation:
        raise InputError(reading.describe())
    name = path.name
    if title or not is_song_name(name):
        name = safe_name(title or path.stem) + ending_of(reading.notation)
    voices = enumerate(reading.score.voices if reading.score else ())
    banks = ((track_name(name, n), _bank_name(voice.instrument, path)) for n, voice in voices if voice.synthesized)
    tracks = {table: StoredChannel(panels={GM: {"file": bank}}) for table, bank in banks if bank}
    settings = updated("", StoredSet(tracks=tracks)) if tracks else ""
    return Bundle({name: data, **_named_audio(SetPaths([path]), sounds.audio)}, [name], settings)


def bundle_of_set(
    liveset: LiveSet, place: SongPosition | None = None, brought_in: Collection[str] = (), names_banks: bool = True
) -> Bundle:
    """The bundle of what is heard: the last good save of each file, and the settings. It opens in `place`."""
    settings, files, named = liveset.settings, dict[str, bytes](), dict[Path, Path]()
    tables, banks = dict[str, str](), dict[Address, Entry]()
    for part in liveset.parts.values():
        if version := part.version:
            name, notation = part.name, version.score.notation
            named |= version.audio
            if part.path == STANDARD_STREAM or PureWindowsPath(name).drive:
                name = "stdin" + ending_of(notation) if name == "-" else part.path.name
            for number, track in enumerate(version.loop.tracks):
                tables[track] = track_name(name, number)
                if names_banks and (bank := _bank_name(liveset.mix.channel(track).instrument, part.path)):
                    banks[Address(track, Panel(GM), "file")] = Entry(bank)
            files[name] = read_to_copy(part.path) if notation == AUDIO else version.content
    if not files:
        raise InputError.of("nothing is playing that could be kept")
    with settings.lock:
        layers = overlaid(_as_heard(settings, tables, place or liveset.mix.song.opening, brought_in), {SET: banks})
        stored = store(layers, settings.tracks, settings.names, tables, kept=tables)
    return Bundle({**_named_audio(liveset.paths, named), **files}, list(files), updated("", stored), liveset.options)


def _as_heard(stack: LayerStack, tracks: Collection[str], place: SongPosition, brought_in: Collection[str]) -> Layers:
    """What is heard of some tracks and the buses, and the values that wait for an instrument. Mistakes are left out."""
    mix, song = stack.mix, stack.mix.song
    by_hand = place.step is None if song.steps else place.scene in song.scenes
    layers, channels = {}, {MASTER, *mix.buses, *tracks}
    for name in (SET, *song.scenes):
        layers[name] = {
            at: entry._replace(spelling="")
            for at, entry in stack.layer(name).items()
            if at.channel in channels and at.panel != UNRESOLVED and at not in (SONG, OPENING_SCENE, PLAY)
            if not stack.is_hidden(name, at, entry)
            if not (name and at.panel.is_effect and stack.names.lacks_panel(at))
        }
        if PLAY in stack.layer(name):
            joining = brought_in if by_hand and name == place.scene else ()
            playing = (track for track in tracks if track in joining or mix.plays_any(name, [track]))
            layers[name][PLAY] = Entry(tuple(TrackName.of("", (track,)) for track in playing))
    if SONG in stack.layer() and (song.steps or stack.score_of(MASTER).value(SONG)):
        layers[SET][SONG] = Entry(" ".join(f"{step.scene}@{step.bars}" for step in song.steps))
    if by_hand:
        layers[SET][OPENING_SCENE] = Entry(place.scene if place.scene in song.scenes else NO_SCENE)
    return layers


def _bank_name(patch: Patch | None, score: Path) -> str | None:
    """A name for a `gm` track's bank that holds in any folder, since a bank is too large to copy."""
    if patch and patch.type == GM and (name := portable_name(str(patch.values["file"]), score.parent)):
        with suppress(HintedError):  # a path that no text can hold
            return str(INSTRUMENTS[GM].parameter("file").check(name))
    return None


def _named_audio(paths: SetPaths, named: Mapping[Path, Path]) -> dict[str, bytes]:
    found = {paths.name_of(place): path for place, path in named.items() if path.is_file()}
    return {name: read_to_copy(path) for name, path in found.items() if not PureWindowsPath(name).drive}
