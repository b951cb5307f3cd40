"""Which voice each track table of a `tuiseq.toml` is for, and what each track's table is called when it is saved."""

import os
import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath

from tuiseq.disk.audio.inspecting import is_audio_name
from tuiseq.disk.names import file_named, written_name
from tuiseq.disk.reading import names_in, stamp
from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.liveset.tracks.marks import Mark, file_fingerprint, marks_of
from tuiseq.liveset.tracks.matching import Files, Track, Tracks, matched_to_voices, track_name
from tuiseq.liveset.tracks.pairing import unused
from tuiseq.notation.reading import is_midi_name
from tuiseq.saved.stored_set import StoredSet, StoredVoice
from tuiseq.settings.addresses import LIVE_INPUT


class Tables:
    """The voices of a stored set as it remembers them, and as opening it finds them. Both are by the tables' names."""

    def __init__(self, stored: StoredSet, playing: Files, folder: Path) -> None:
        self.saved = {name: _track_of(name, stored.voices.get(name), playing) for name in stored.track_names}
        self.files = with_silent_files(playing, self.saved, folder)
        self.found = {
            name: track for name, track in matched_to_voices(self.saved, self.files).items() if name in self.saved
        }


def _track_of(table: str, voice: StoredVoice | None, files: Files) -> Track:
    """The track that a table names. After a colon stands the voice's number or, if it has left its file, a word."""
    parts = None if table in files else re.fullmatch(r"(.+):(?:([2-9]|[1-9][0-9]{1,2})|[\w-]+)", table, re.DOTALL)
    file, index = (parts[1], int(parts[2]) - 1 if parts[2] else None) if parts else (table, 0)
    return Track(file, index, voice and Mark(voice.instrument, voice.fingerprint))


def table_names(tracks: Tracks, files: Collection[str], in_use: Collection[str]) -> dict[str, str]:
    """The names under which the tracks are stored, by identity. `in_use` are those that the settings mention.

    A voice without settings is stored too, since its mark keeps it from being taken for another.
    """
    names, used = dict[str, str](), set[str]()
    files_in_use = {tracks[identity].file for identity in in_use if identity in tracks}.intersection(files)
    order = {file: number for number, file in enumerate(files)}
    playing = sorted((order.get(t.file, 0), t.voice_index, identity) for identity, t in tracks.items() if t.playing)
    for identity in dict.fromkeys([*(identity for _, _, identity in playing), *tracks]):
        file, index, mark, is_playing, *_ = tracks[identity]
        if identity in in_use or (file != "-" and (is_playing or (mark and file in files_in_use))):
            if index is None or (name := track_name(file, index)) in used:
                word = re.sub(r"\W|^\d", "_", mark.instrument) if mark else ""
                name = unused(f"{file}:{word or 'unused'}", used)
            used.add(names.setdefault(identity, name))
    return names


def with_silent_files(playing: Files, tracks: Tracks, folder: Path) -> Files:
    """The files that play, and those of these tracks that are on the disk but outside the set, and so not renamed."""
    others = {track.file for track in tracks.values()} - playing.keys()
    silent = (name for name in others if name in (LIVE_INPUT, "-") or os.path.lexists(file_named(folder, name)))
    return {**playing, **dict.fromkeys(sorted(silent), ())}


def files_named_by(stored: StoredSet | None, folder: Path) -> Iterator[str]:
    """The audio and MIDI files that have a table. For one that is missing, a neighbour with the same content."""
    tables = stored.tracks if stored else {}
    of_midi = filter(is_midi_name, (re.sub(r":[0-9]+$", "", table) for table in tables))
    for name in dict.fromkeys([*filter(is_audio_name, tables), *of_midi]):
        if stored and name in stored.voices and not os.path.lexists(path := file_named(folder, name)):
            wanted = stored.voices[name].fingerprint
            is_alike = is_midi_name if is_midi_name(name) else is_audio_name
            neighbours = (path.parent / other for other in names_in(path.parent) if is_alike(other))
            same = (PurePosixPath(name).parent / p.name for p in neighbours if _fingerprint(p, stamp(p)) == wanted)
            names = (written_name(folder, other) for other in same)
            name = next((other for other in names if wanted and other not in tables), name)
        yield name


@lru_cache(1024)
def _fingerprint(path: Path, version: object) -> str:
    if not is_midi_name(path.name):
        return file_fingerprint(path)
    return marks_of(score)[0].fingerprint if (score := read_score(path, ReadOptions()).score) else ""
