"""The settings that are heard, and how they stand to those in `tuiseq.toml`.

While tuiseq runs, a voice keeps one key through every edit and rename, so its settings, its ringing effects and its
undo history need not move. Only reading and saving translate between keys and the names of tables.
"""

import re
import threading
from collections.abc import Callable, Collection, Mapping, Set
from dataclasses import replace
from functools import cache

from tuiseq.disk.errors import failure
from tuiseq.disk.set_paths import SetPaths
from tuiseq.engine.merging import merged
from tuiseq.engine.scenes import Place, Program, Scene
from tuiseq.engine.settings import LIVE_INPUT, Mix
from tuiseq.liveset.addresses import Directory
from tuiseq.liveset.casting import Fault, known_scene, program_of, with_faults
from tuiseq.liveset.checks.advice import Advice, with_advice
from tuiseq.liveset.edits.scenes import with_names_as_now
from tuiseq.liveset.learnt import faults_in
from tuiseq.liveset.overrides import Overrides
from tuiseq.liveset.saved_tracks import (
    SavedTracks,
    files_named_by,
    with_silent_files,
    without_outdated_instruments,
    without_outdated_lines,
)
from tuiseq.liveset.tracks.marks import voice_line
from tuiseq.liveset.tracks.matching import Files, Known, followed, new_names, playing_at, track_name, unused
from tuiseq.saved.earlier_versions import keep_version
from tuiseq.saved.set_file import SetFile
from tuiseq.saved.set_reading import StoredSet
from tuiseq.score import AUDIO, InputError, Reading, Score, Source
from tuiseq.wording import HintedError, printable, quote

_NOTHING_STORED = StoredSet(Mix(), {})


class LiveSettings:
    def __init__(self, paths: SetPaths, overrides: Overrides) -> None:
        self._paths, self._overrides = paths, overrides
        self.file = SetFile(paths.set_path)
        self.mix = Mix()
        self.kept = Mix()  # the mix, but for what keys have changed since the set or a scene was last kept
        self._untouched = Mix()  # the mix, but for what keys have changed since the set was opened or saved
        self.reading: Reading | None = None  # None if there is no file, or if it is another set's
        self.file_is_anothers = False  # it lies beside scores that were named one by one, and says nothing of them
        self.directory = Directory({}, {}, {}, {}, paths.home, {})
        self._saved: Callable[[], Mix] = Mix  # worked out when it is asked for, so that no save waits for it
        self._reading: Reading | None = None  # without the faults of the scenes
        self._faults: list[Fault] = []
        self._advice: list[Advice] = []
        self._bound: dict[str, str] = {}  # the key that each name in a scene has been found to mean
        self._scores: Mapping[str, Score] = {}
        self._files: Files = {}
        self._voices = {LIVE_INPUT: Known(LIVE_INPUT, 0, None)}  # by key
        self._key_of_table = {LIVE_INPUT: LIVE_INPUT}
        self._taken_in = _NOTHING_STORED  # the last version of the file that the mix was given
        self._in_step_with: object = None
        self._taken_away: set[str] = set()  # the files that keys have renamed or deleted
        self._outdated = False  # the set's file still names one of those, or lacks one that a key has added
        self._mix_lock = threading.Lock()  # a key need not wait for the disk

    @property
    def saved(self) -> Mix:
        """What opening the set again would give to the voices that play."""
        return self._saved()

    @property
    def unsaved(self) -> bool:
        """Whether opening the set again would sound different. Options on the command line do not count."""
        as_saved = map(self._heard, (self.saved, self._with_options(self.saved)))
        return self._outdated or self._heard(self.mix) not in as_saved

    def keys_of(self, file: str) -> tuple[str, ...]:
        at = playing_at(self._voices)
        return tuple(at[file, number] for number in range(len(self._files[file])))

    def new_names(self, files: Files) -> dict[str, str]:
        """What the files that have been playing are called among these."""
        return new_names(self._voices, with_silent_files(files, self._voices, self._paths.home))

    def change(self, change: Callable[[Mix], Mix]) -> None:
        with self._mix_lock:
            self.mix, faults = self._with_program(change(self.mix), self.directory)
            if faults != self._faults:
                self._faults = faults
                self._show(self._reading)

    def take_as_option(self, tempo: float) -> None:
        """One that comes from other gear is no change to be saved, as `--bpm` is none."""
        self._overrides = replace(self._overrides, tempo=tempo)
        self._untouched = replace(self._untouched, tempo=tempo)

    def advise(self, advice: list[Advice]) -> None:
        with self._mix_lock:
            if advice != self._advice:
                self._advice = advice
                self._show(self._reading)

    def move_voices(
        self, files: Set[str], renamed: Mapping[str, str], gone: Set[str], voices: Mapping[str, Known] | None
    ) -> dict[str, Known]:
        """The voices of some files become those given, or else follow their files. Returns them as they were."""
        with self.file.lock:
            before = {key: voice for key, voice in self._voices.items() if voice.file in files}
            if voices is None:
                moved = {key: one._replace(file=renamed.get(one.file, one.file)) for key, one in before.items()}
                voices = {key: voice for key, voice in moved.items() if voice.file not in gone}
            self._voices = {key: voice for key, voice in self._voices.items() if key not in before} | dict(voices)
            self._taken_away, self._in_step_with = (self._taken_away - files) | gone, "moved"
            return before

    def follow(self, files: Files, scores: Mapping[str, Score]) -> None:
        """Catch up with the set's files, and with the set file as it was last read."""
        with self.file.lock:
            same_scores = [*map(id, scores.values())] == [*map(id, self._scores.values())]
            names_panels = self.mix.scenes or self.mix.controllers
            if self._in_step_with == (files, self.file.reading) and (same_scores or not names_panels):
                self._scores = scores
                self.directory = self.directory if same_scores else self._directory(self._key_of_table, self._bound)
                return
            self._scores = scores
            opening, self._in_step_with, self._files = not self._in_step_with, (files, self.file.reading), files
            changed = self._follow_voices()
            saved = SavedTracks(self.file.stored or _NOTHING_STORED, files, self._paths.home)
            # Files that are named one by one take the settings beside them only if those mention one of them.
            ours = bool(self._paths.folders) or any(saved.now[table].file in files for table in saved.before)
            shown = ours or self._taken_in is not _NOTHING_STORED or self.file.is_about(files)
            self.file_is_anothers = not shown and self.file.reading is not None
            if self.file.stored and shown:
                self._take_in(saved, saved.mix if opening else saved.stored.mix)
            if opening:
                self._change_all(self._overrides.applied_to)
            old, self.directory = self.directory, self._directory(self._key_of_table, self._bound)
            if changed or self._faults or not names_panels or old.outline != self.directory.outline:
                self._change_all(lambda mix: self._with_instrument_for_all(mix, changed))
            keys = playing_at(self._voices) | {(LIVE_INPUT, 0): LIVE_INPUT}
            tracks = {keys[v.place]: saved.mix.track(table) for table, v in saved.now.items() if v.place in keys}
            afresh = self._directory(
                {t: keys[v.place] for t, v in saved.now.items() if t in saved.before and v.place in keys}, {}
            )
            self._saved = (
                cache(lambda: self._with_program(replace(saved.mix, tracks=tracks), afresh)[0]) if ours else Mix
            )
            voices = {table: self._voices.get(key) for table, key in self._key_of_table.items()}
            in_use = {table: voice.file for table, voice in voices.items() if voice and voice.playing}
            known = {table for table, voice in saved.before.items() if voice.file in self._taken_away}
            unnamed = self._paths.joined - {voice.file for voice in saved.before.values()}
            self._outdated = bool((shown and known) or (self._paths.folders and unnamed))
            reading = self.file.reading and saved.explained(self.file.reading, in_use, known)
            self._show(reading if shown else _misspelt_tables(reading, files))
            if opening and self._overrides.scene is not None and not (self.file.reading and self.file.reading.errors):
                try:
                    known_scene(self._overrides.scene, self.mix)
                except HintedError as error:
                    raise InputError(printable(f"error: {error}")) from error

    def save(self) -> str:
        """Returns what the user should know about the version that was replaced."""
        with self.file.lock:
            self.file.refresh()  # an edit that has not been noticed yet is kept too
            self.follow(self._files, self._scores)
            self.file.require_good()
            if self.file_is_anothers and self.file.stored:
                self._join(self.file.stored)
            tables = self._table_names(self.mix)
            stored = self._as_stored(self.mix, tables)
            remark = self.file.save(stored, self._renamed_tables(tables))
            self._key_of_table = {LIVE_INPUT: LIVE_INPUT} | {table: key for key, table in tables.items()}
            self._taken_in, self._in_step_with = self.file.stored or stored, "saved"
            self.directory = self._directory(self._key_of_table, self._bound)
            self.change(lambda live: replace(live, scenes=stored.mix.scenes, controllers=stored.mix.controllers))
            self.follow(self._files, self._scores)
            self.kept = self._untouched = self.mix
            return remark

    def keep_before_take(self) -> str:
        """Puts the settings, saved or not, among the earlier versions of the set's file, and says where."""
        with self.file.lock:
            tables = self._table_names(self.mix)
            text = self.file.text_with(self._as_stored(self.mix, tables), self._renamed_tables(tables))
        return keep_version(self.file.path, text.encode(errors="replace"), before_take=True)

    def unsaved_change(self) -> tuple[StoredSet, StoredSet] | None:
        """The settings before and after all that keys have changed since the set was opened or saved."""
        with self.file.lock:
            versions = [replace(mix, program=Program()) for mix in (self._untouched, self.mix)]
            if versions[0] == versions[1] and not self._outdated:
                return None
            # Looking up the names in a scene takes time, so one that has not changed only holds its place.
            same = {scene.name for scene in versions[0].scenes if scene in versions[1].scenes}
            before, after = (
                replace(mix, scenes=tuple(Scene(one.name) if one.name in same else one for one in mix.scenes))
                for mix in versions
            )
            tables = self._table_names(before, after)
            return self._as_stored(before, tables), self._as_stored(after, tables)

    def with_change(self, before: StoredSet, after: StoredSet) -> Mix:
        """The mix with an `unsaved_change` of an earlier run, although the files may have changed since."""
        with self.file.lock:
            old, new = (SavedTracks(stored, self._files, self._paths.home) for stored in (before, after))
            keys = self._keys_for(new)
            names = {key: self.directory.name_of(self.mix, key) for key in self.directory.tracks}
            then = self._directory(keys, {})
            change = (with_names_as_now(_by_key(one.mix, keys), then, names) for one in (old, new))
            return merged(with_names_as_now(self.mix, self.directory, names), *change)

    def _join(self, stored: StoredSet) -> None:
        """Takes in the settings of the other scores in the folder, with the live ones on top."""
        for name in {scene.name for scene in self.mix.scenes} & {scene.name for scene in stored.mix.scenes}:
            raise failure(self.file.path, f"it has a scene {quote(name)} already; rename yours, then save again")
        keys = self._keys_for(SavedTracks(stored, self._files, self._paths.home))
        self._change_all(lambda live: merged(_by_key(stored.mix, keys), Mix(), live))
        self._taken_in, self._key_of_table = stored, {LIVE_INPUT: LIVE_INPUT} | keys
        self.directory = self._directory(self._key_of_table, self._bound)

    def _as_stored(self, mix: Mix, tables: Mapping[str, str]) -> StoredSet:
        """A mix in the words of the set's file. `tables` has the name of each track's table, by key."""
        marks = {
            table: voice_line(mark, chosen.type if (chosen := mix.track(key).instrument) else None)
            for key, table in tables.items()
            if (mark := self._voices[key].mark)
        }
        tracks = {table: mix.track(key) for key, table in tables.items()}
        return StoredSet(
            replace(with_names_as_now(mix, self.directory, tables), program=Program(), tracks=tracks), marks
        )

    def _renamed_tables(self, tables: Mapping[str, str]) -> dict[str, str]:
        return {old: tables[key] for old, key in self._key_of_table.items() if key in tables}

    def _change_all(self, change: Callable[[Mix], Mix]) -> None:
        """For what no key did."""
        self.change(change)
        self.kept, self._untouched = change(self.kept), change(self._untouched)

    def _directory(self, tables: Mapping[str, str], bound: dict[str, str]) -> Directory:
        return Directory(self._voices, tables, self._files, self._scores, self._paths.home, bound, self._unopened)

    def _unopened(self) -> list[str]:
        return self._paths.unopened(files_named_by(self.file.last_good, self._paths.home))

    def _with_program(self, mix: Mix, directory: Directory) -> tuple[Mix, list[Fault]]:
        if not (mix.scenes or mix.song or mix.scene or mix.program.casts or mix.controllers):
            return mix, []
        program, faults = program_of(mix, directory, self._overrides.scene)
        if not self._paths.folders and all(program.cast(step.scene).playing == frozenset() for step in program.song):
            # The song is that of other scores, and would keep these silent from start to end.
            program = replace(program, song=(), opening=program.opening if program.opening.step is None else Place())
        return replace(mix, program=program), [*faults, *faults_in(mix, directory)]

    def _show(self, reading: Reading | None) -> None:
        self._reading = reading
        if (self._faults or self._advice) and not (reading and reading.errors):  # a broken file is not what plays
            reading = with_faults(reading or Reading(Source(str(self.file.path), ""), "toml", None), self._faults)
            reading = with_advice(reading, self._advice)
        self.reading = reading

    def _follow_voices(self) -> list[str]:
        """Returns the keys of the voices that are new, or have a new instrument."""
        before, files = self._voices, with_silent_files(self._files, self._voices, self._paths.home)
        now = followed(before, files, self.mix.tracks)

        def without_outdated(mix: Mix) -> Mix:
            return without_outdated_lines(without_outdated_instruments(mix, before, now), before, now)

        if any(without_outdated(mix) != mix for mix in (self.mix, self.kept, self._untouched)):  # else it is costly
            self._change_all(without_outdated)
        wanted = {*self.mix.tracks, *self._bound.values(), *self._key_of_table.values()}
        # A voice that is out of its file is remembered even without settings, so that it returns as itself.
        self._voices = {key: voice for key, voice in now.items() if voice.file in self._files or key in wanted}
        return [key for key, voice in now.items() if voice.playing and _written(before.get(key)) != _written(voice)]

    def _take_in(self, saved: SavedTracks, mix: Mix) -> None:
        """Change what an edit of the file changed, and nothing else."""
        if saved.stored is self._taken_in:
            return
        earlier = SavedTracks(self._taken_in, self._files, self._paths.home)
        before = _by_key(earlier.stored.mix, self._keys_for(earlier))
        keys = self._keys_for(saved)
        self._change_all(lambda live: merged(live, before, _by_key(mix, keys)))
        self._taken_in, self._key_of_table = saved.stored, {LIVE_INPUT: LIVE_INPUT} | keys

    def _keys_for(self, saved: SavedTracks) -> dict[str, str]:
        """The key of each table. One whose voice is away gets a key too, so that its settings wait for it."""
        at = playing_at(self._voices)
        keys = {table: at[saved.now[table].place] for table in saved.before if saved.now[table].playing}
        for table in saved.before:
            if table not in keys:
                key = self._key_of_table.get(table)
                if key is None or key in keys.values():
                    key = unused(table, self._voices, self.mix.tracks)
                    self._voices = {**self._voices, key: saved.now[table]}
                keys[table] = key
        return keys

    def _table_names(self, *mixes: Mix) -> dict[str, str]:
        """A voice without settings has a table too, since its mark keeps it from being taken for another."""
        files, names = with_silent_files(self._files, self._voices, self._paths.home), dict[str, str]()
        tables = {self._key_of_table.get(table): table for table in self._taken_in.mix.tracks}
        playing = playing_at(self._voices)
        with_settings = {
            key
            for key in self._voices
            for mix in mixes
            if not mix.track(key).is_plain
            or (key == LIVE_INPUT and mix.track(key).number)
            or key in self._bound.values()
        }
        files_with_settings = {self._voices[key].file for key in with_settings} & self._files.keys()
        for key in [*(playing[file, n] for file, marks in files.items() for n in range(len(marks))), *self._voices]:
            voice = self._voices[key]
            is_users = key in tables and (voice.mark is None or files.get(voice.file) == ())
            needs_mark = voice.file != "-" and (voice.playing or (voice.mark and voice.file in files_with_settings))
            if key in names or not (key in with_settings or is_users or needs_mark):
                continue
            if voice.number is None or (name := track_name(voice.file, voice.number)) in names.values():
                word = re.sub(r"\W|^\d", "_", voice.mark.kind) if voice.mark else ""
                name = unused(f"{voice.file}:{word or 'unused'}", names.values())
            names[key] = name
        return names

    def _heard(self, mix: Mix) -> Mix:
        keys = [LIVE_INPUT, *playing_at(self._voices).values()]
        return replace(mix, tracks={key: replace(mix.track(key), number=None) for key in keys})

    def _with_options(self, mix: Mix) -> Mix:
        return self._with_instrument_for_all(self._overrides.applied_to(mix), playing_at(self._voices).values())

    def _with_instrument_for_all(self, mix: Mix, keys: Collection[str]) -> Mix:
        """`--instrument` holds for every track, also for one that appears later."""
        if instrument := self._overrides.instrument_for_all:
            for key in keys:
                if _written(self._voices.get(key)) not in (AUDIO, None):
                    mix = mix.with_track(key, replace(mix.track(key), instrument=instrument))
        return mix


def _misspelt_tables(reading: Reading | None, files: Files) -> Reading | None:
    """Of the warnings on another set's file, those that say that a table may be meant for one of these scores."""
    found = [one for one in reading.diagnostics if any(quote(file) in one.hint for file in files)] if reading else []
    return replace(reading, diagnostics=tuple(found)) if reading and found else None


def _written(voice: Known | None) -> str | None:
    return voice.mark.instrument if voice and voice.mark else None


def _by_key(mix: Mix, keys: dict[str, str]) -> Mix:
    return replace(mix, tracks={key: mix.track(table) for table, key in keys.items()})
