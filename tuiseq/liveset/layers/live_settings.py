"""Keeps a set's layers in step with its scores and its `tuiseq.toml`, and saves them to that file."""

from collections.abc import Container, Mapping, Set
from dataclasses import replace
from typing import Self

from tuiseq.catalog.levels import NUMBER
from tuiseq.disk.errors import failure
from tuiseq.disk.set_paths import SetPaths
from tuiseq.liveset.checks.advice import Advice, with_advice
from tuiseq.liveset.checks.routes import wrong_routes
from tuiseq.liveset.layers.buses import buses_of, with_set_lines
from tuiseq.liveset.layers.faults import Fault, contested_settings, misplaced_tables, with_faults
from tuiseq.liveset.layers.last_results import LastResults
from tuiseq.liveset.layers.loading import Loaded, load
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.layers.route_faults import at_their_places
from tuiseq.liveset.layers.set_lines import set_lines_of
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.liveset.layers.storing import mentioned_in, store
from tuiseq.liveset.tracks.matching import Files, Save, Track, Tracks, matched_to_voices, new_names, playing_at
from tuiseq.liveset.tracks.names import Folder
from tuiseq.liveset.tracks.tables import Tables, files_named_by, table_names, with_silent_files
from tuiseq.saved.earlier_versions import keep_version
from tuiseq.saved.set_file import SetFile
from tuiseq.saved.stored_set import StoredSet
from tuiseq.score import InputError, Reading, Source, Span
from tuiseq.score.model import WHOLE_SET
from tuiseq.score.song import known_scene
from tuiseq.settings.addresses import BUSES, LEVELS, LIVE_INPUT, MASTER, PLACE, SCENES, SONG, is_bus
from tuiseq.settings.layers import SET, Edits, Entry, Layers, difference, only, scenes_of
from tuiseq.wording import HintedError, quote

_NOTHING_STORED = StoredSet()
_WITHOUT_FILES = (MASTER, LIVE_INPUT)


class LiveSettings(LayerStack):
    def __init__(self, paths: SetPaths, options: Options) -> None:
        self._paths, self._opening_scene = paths, options.scene
        super().__init__(options, Folder(paths.home, {}), bool(paths.folders))
        self.file = SetFile(paths.set_path)
        self.file_is_anothers = False  # it lies beside scores that were named one by one, and says nothing of them
        self.advice: list[Advice] = []  # what the set's checks have to say of the file
        self._saves: Mapping[str, Save | None] = {}
        self._stored = _NOTHING_STORED  # the version of the file that `saved` was loaded from
        self._in_step_with: object = None
        self._taken_away: set[str] = set()  # the files that keys have renamed or deleted
        self._outdated = False  # the set's file still names one of those, or lacks one that a key has added
        self._reading: Reading | None = None  # with the warnings about its tables
        self._last = LastResults()

    @property
    def reading(self) -> Reading | None:
        """The set's file with all that is wrong in it. None if there is no file, or if it is another set's."""
        reading, advice = self._reading, self.advice
        faults = [*(one for one in self.faults if not one.in_a_score), *self._wrong_routes[0]]
        if not (faults or advice) or (reading and reading.errors):  # a broken file is not what plays
            return reading
        blank = Reading(Source(str(self.file.path), ""), "toml", None)
        return self._last.of(
            "reading", (reading, faults, advice), lambda: with_advice(with_faults(reading or blank, faults), advice)
        )

    @property
    def errors_in_scores(self) -> list[Advice]:
        """What is wrong with the scores' buses and routes, and with the lines by which they speak for the whole set."""
        with self.lock:
            lines, faults = self.set_lines, [one for one in self.faults if one.in_a_score]
        file, span = lines.places.get((WHOLE_SET, SONG.parameter), ("", Span(0, 0)))
        of_song = (Advice(file, span, "error", f.error.message, f.error.hint, f.word) for f in faults)
        return [*lines.errors, *of_song, *self.declarations.errors, *self.wrong_routes_in_scores]

    @property
    def wrong_routes_in_scores(self) -> list[Advice]:
        return self._wrong_routes[1]

    @property
    def _wrong_routes(self) -> tuple[list[Fault], list[Advice]]:
        """The wrong outputs and sends in `tuiseq.toml`, and those in the scores."""
        with self.lock:
            given = self.mix, self.names, self.tracks, self.saved
            return self._last.of("routes", given, lambda: at_their_places(wrong_routes(*given[:2]), self))

    @property
    def named_by_song(self) -> list[str]:
        """The scenes that the song asks for, also those that are missing."""
        missing = (fault.word for fault in self.faults if fault.path == (SONG.parameter,))
        return [*(step.scene for step in self.mix.song.steps), *missing]

    @property
    def unsaved(self) -> bool:
        """Whether opening the set again would sound different. Options on the command line do not count."""

        def differs() -> bool:
            return bool(difference(self._effective(self.on_opening), self._effective(self.lasting)))

        given = self.layers, self.tracks, self.saved.layers, self.file.stored
        return self._outdated or self._last.of("unsaved", given, differs)

    @property
    def on_opening(self) -> Layers:
        """The layers that opening the set now would give. They differ from `saved` where a name has gone stale."""

        def opened() -> Layers:
            stored = _NOTHING_STORED if self.file_is_anothers else self.file.stored or _NOTHING_STORED
            away = {one: table for one, table in self.saved.tables.items() if one not in self.mix.channels}
            return self.resolved(self._load(stored, Loaded(self.saved.layers, away))[0]).layers

        given = self.names, self.tracks, self.saved.layers, self.file.stored, self.file_is_anothers
        return self._last.of("opened", given, opened)

    def tracks_of(self, file: str) -> tuple[str, ...]:
        """The identities of a file's voices."""
        at = playing_at(self.tracks)
        return tuple(at[file, index] for index in range(len(self._files[file])))

    def new_names(self, saves: Mapping[str, Save | None]) -> dict[str, str]:
        """What the files that have been playing are called among these."""
        return new_names(self._of_files, with_silent_files(_marks(saves), self._of_files, self._paths.home))

    def move_tracks(self, files: Set[str], renamed: Mapping[str, str], gone: Set[str], back: Tracks | None) -> Tracks:
        """Lets the tracks of some files follow a rename or a deletion, or else go `back`. Returns them as they were."""
        with self.file.lock, self.lock:
            before = {identity: track for identity, track in self.tracks.items() if track.file in files}
            if back is None:
                moved = {one: track._replace(file=renamed.get(track.file, track.file)) for one, track in before.items()}
                back = {identity: track for identity, track in moved.items() if track.file not in gone}
            self.tracks = {one: track for one, track in self.tracks.items() if one not in before} | dict(back)
            self._taken_away, self._in_step_with = (self._taken_away - files) | gone, "moved"
            return before

    def copy(self) -> Self:
        other = super().copy()
        other._last = LastResults()
        return other

    def take_layers(self, original: LayerStack, own_files: Container[str]) -> None:
        super().take_layers(original, own_files)
        self._in_step_with = "taken"

    def follow(self, saves: Mapping[str, Save | None]) -> None:
        """Catches up with the last good save of each file, and with the set's file as it was last read."""
        with self.file.lock:
            if self._in_step_with == (saves, self.file.reading):
                return
            is_opening, self._in_step_with, self._saves = not self._in_step_with, (saves, self.file.reading), saves
            self._follow_tracks()
            stored, files = self.file.stored or _NOTHING_STORED, self._files
            tables = Tables(stored, files, self._paths.home)
            # Files that are named one by one take the settings beside them only if those mention one of them.
            is_ours = self._paths.folders or any(track.file in files for track in tables.found.values())
            is_shown = bool(is_ours or self._stored is not _NOTHING_STORED or self.file.is_about(files))
            self.file_is_anothers = not is_shown and self.file.reading is not None
            if self.file.stored and is_shown and stored is not self._stored:
                self._stored = stored
                self.replace_saved(*load(stored, tables, self.tracks, self.saved))
            self._check_tables(stored, tables, is_shown)
            if is_opening:
                self.keep()
                self._require_opening_scene()

    def save(self) -> str:
        """Writes the unsaved edits into the set's file. Returns what to tell of the version that was replaced."""
        with self.file.lock:
            self.file.refresh()  # an edit of it that has not been noticed yet is kept too
            self.follow(self._saves)
            self.file.require_good()
            if self.file_is_anothers and self.file.stored:
                self._join(self.file.stored)
            with self.lock:
                edits, layers = self.edits, self.lasting
            stored, tables = self.as_stored(layers)
            remark = self.file.save(stored, self._renamed(tables))
            self._stored, self._in_step_with = self.file.stored or _NOTHING_STORED, "saved"
            self.replace_saved(*self._load(self._stored, Loaded(layers, tables)), written=edits)
            self.follow(self._saves)
            return remark

    def keep_before_take(self) -> str:
        """Puts the settings, saved or not, among the earlier versions of the set's file, and says where."""
        return keep_version(self.file.path, self.as_text(self.lasting).encode(errors="replace"), before_take=True)

    def as_text(self, layers: Layers) -> str:
        """The set's file, changed to hold some layers."""
        with self.file.lock:
            stored, tables = self.as_stored(layers)
            return self.file.text_with(stored, self._renamed(tables))

    def unsaved_change(self) -> tuple[StoredSet, StoredSet] | None:
        """The settings without the unsaved edits and with them, for the record that outlives a crash."""

        def change() -> tuple[StoredSet, StoredSet] | None:
            with self.lock:
                versions = self.saved.layers, self.lasting
            if not ((changed := difference(*versions)) or self._outdated):
                return None
            before, after = ({name: one for name, one in own.items() if name in (SET, *changed)} for own in versions)
            return self.as_stored(before, after)[0], self.as_stored(after, before)[0]

        with self.file.lock:
            return self._last.of("change", (self.saved, self.layers, self.tracks, self._outdated), change)

    def edits_to_restore(self, before: StoredSet, after: StoredSet) -> Edits:
        """The edits that bring back an `unsaved_change`. There are none if it was saved just before the run ended."""
        not_in_file = self.edits_between(self._stored, after)
        edits = self.edits_between(before, after)
        return edits if edits.keys() & not_in_file.keys() else {}

    def as_stored(self, layers: Layers, *others: Layers) -> tuple[StoredSet, dict[str, str]]:
        """Some layers as the file would hold them, and the names of the tracks' tables, which suit `others` too."""
        tables = self._table_names(layers, *others)
        kept = [identity for identity, table in self.saved.tables.items() if table in self._stored.tracks]
        return store(layers, self.tracks, self.names, tables, kept), tables

    def edits_between(self, before: StoredSet | None, after: StoredSet) -> Edits:
        """The edits that lead from one stored set to another. With no set `before`, from the settings as they are."""
        with self.file.lock, self.lock:
            first = Loaded(self.layers)
            if before:
                first, self.tracks = self._load(before, replace(self.saved, digests={}))
            second, tracks = self._load(after, replace(first, digests={}))
            self.set_tracks(tracks, self._folder)
            return difference(self.resolved(first).layers, self.resolved(second).layers)

    @property
    def _files(self) -> Files:
        return _marks(self._saves)

    @property
    def _of_files(self) -> Tracks:
        return {
            identity: track
            for identity, track in self.tracks.items()
            if not (identity in _WITHOUT_FILES or is_bus(identity))
        }

    def _load(self, stored: StoredSet, before: Loaded) -> tuple[Loaded, dict[str, Track]]:
        return load(stored, Tables(stored, self._files, self._paths.home), self.tracks, before)

    def _follow_tracks(self) -> None:
        files, in_use = with_silent_files(self._files, self._of_files, self._paths.home), mentioned_in(self.layers)
        saves = {file: save for file, save in self._saves.items() if save}
        known = {
            one: track
            for one, track in self.tracks.items()
            if not is_bus(one) or one in in_use or one in self.names.buses
        }
        tracks, self.declarations = buses_of(saves, known, self.declarations)
        tracks[LIVE_INPUT] = self.tracks[LIVE_INPUT]
        for identity, track in matched_to_voices(self._of_files, files, taken=[*in_use, *_WITHOUT_FILES]).items():
            if track.playing and (save := self._saves[track.file]):
                tracks[identity] = track.with_score(identity, save.score, save.number)
            elif track.file in self._saves or identity in in_use or identity in self.saved.tables:
                tracks[identity] = track  # a voice that is out of its file is remembered, so that it returns as itself
        self.set_lines = set_lines_of({file: one.score for file, one in saves.items()}, self.set_lines)
        tracks[MASTER] = with_set_lines(tracks[MASTER], self.set_lines.layer)
        self.set_tracks(
            tracks, Folder(self._paths.home, {file: bool(one) for file, one in self._saves.items()}, self._unopened)
        )

    def _check_tables(self, stored: StoredSet, tables: Tables, is_shown: bool) -> None:
        outdated = {table for table, track in tables.saved.items() if track.file in self._taken_away}
        unnamed = self._paths.joined - {track.file for track in tables.saved.values()}
        self._outdated = bool((is_shown and outdated) or (self._paths.folders and unnamed))
        playing = {one: track for one, track in self.tracks.items() if track.playing}
        heard_on = {table: playing[one].file for one, table in self.saved.tables.items() if one in playing}
        faults = list(misplaced_tables(stored, tables, self._paths.home, heard_on, outdated))
        if is_shown:
            faults += contested_settings(self.saved, self.tracks) if self.file.stored else ()
        else:  # of another set's file, only a table that may be meant for one of these scores is worth a word
            faults = [fault for fault in faults if any(quote(file) in fault.error.hint for file in self._saves)]
        reading = self.file.reading if is_shown or faults else None
        self._reading = reading and with_faults(reading, faults)

    def _require_opening_scene(self) -> None:
        # A file that cannot be read may have the scene, and its own error says more.
        is_broken = (self.file.reading and self.file.reading.errors) or not all(self._saves.values())
        if self._opening_scene is not None and not is_broken:
            try:
                known_scene(self._opening_scene, self.mix.song.scenes)
            except HintedError as error:
                raise InputError.of(error.message, error.hint) from error

    def _join(self, stored: StoredSet) -> None:
        """Takes in the settings of the other scores in the folder, under the unsaved edits."""
        for name in stored.scenes.keys() & scenes_of(self.layer()):
            raise failure(self.file.path, f"it has a scene {quote(name)} already; rename yours, then save again")
        with self.lock:  # nothing that was taken out again here may go from that file
            self._stored, self.edits = stored, only(self.edits, lambda name, at, entry: entry)
        self.replace_saved(*self._load(stored, Loaded()), written={})
        # The scenes and the master's effects that were made here follow those of the file.
        own = only(
            self.edits,
            lambda name, at, entry: entry and name == SET and (at.panel in (SCENES, BUSES) or at.parameter == PLACE),
        )
        later = len(stored.scenes) + len(stored.master.effects) + len(stored.buses)
        self.apply(
            {SET: {at: entry and entry._replace(value=entry.value + later) for at, entry in own.get(SET, {}).items()}}
        )

    def _table_names(self, *versions: Layers) -> dict[str, str]:
        tracks = {**self._of_files, LIVE_INPUT: self.tracks[LIVE_INPUT]}
        files = with_silent_files(self._files, tracks, self._paths.home)
        # A table that the user wrote stays, and so does all that is said of a score that is not open.
        in_use = {
            one
            for one in self.saved.tables
            if one in tracks and (not tracks[one].mark or files.get(tracks[one].file) == ())
        }
        for layers in versions:
            in_use |= mentioned_in(layers).keys()
        return table_names(tracks, self._saves, in_use)

    def _renamed(self, tables: Mapping[str, str]) -> dict[str, str]:
        return {old: tables[identity] for identity, old in self.saved.tables.items() if identity in tables}

    def _unopened(self) -> list[str]:
        return self._paths.unopened(files_named_by(self.file.last_good, self._paths.home))

    def _effective(self, layers: Layers) -> Layers:
        """The layers with no more than what decides the sound of the tracks that play."""
        effective = {
            address: Entry(entry.value)
            for address, entry in layers.get(SET, {}).items()
            if address.channel in self.mix.channels and address[1:] != (LEVELS, NUMBER.name)
            if not (score := self.score_of(address.channel)).overrules(*address[1:], entry)
            if entry.value != score.value(address)
        }
        return {**layers, SET: effective}


def _marks(saves: Mapping[str, Save | None]) -> Files:
    return {file: save.marks if save else () for file, save in saves.items()}
