"""The set as it stands on disk, and the settings that it is played with."""

import copy
import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.general_midi import MIDI_OUT
from tuiseq.disk.audio.inspecting import is_audio_name
from tuiseq.disk.file_steps import FileStep, Rename, take_steps
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.disk.reading import stamp
from tuiseq.disk.scores import ReadOptions, joins_by_name, no_scores, read_audio, read_bytes, read_data, unreadable
from tuiseq.disk.set_paths import SetPaths
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.engine.loop import Loop
from tuiseq.liveset.arrange.arranging import Arrangement, Lead, arrange
from tuiseq.liveset.arrange.inputs import Inputs, inputs_for
from tuiseq.liveset.arrange.ramps import Ramps
from tuiseq.liveset.checks.advice import Advice, PlayingFile
from tuiseq.liveset.checks.all_checks import all_advice
from tuiseq.liveset.checks.other_sets import other_sets
from tuiseq.liveset.checks.refusals import Refusals
from tuiseq.liveset.events.played import instruments_in
from tuiseq.liveset.layers.live_settings import LiveSettings
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.part import Part, Version
from tuiseq.liveset.sounds.clip_maker import ClipMaker, Target
from tuiseq.liveset.track_list import TrackList
from tuiseq.liveset.tracks.marks import marks_of
from tuiseq.liveset.tracks.matching import Save, Tracks
from tuiseq.liveset.tracks.pairing import unused
from tuiseq.liveset.tracks.tables import files_named_by
from tuiseq.score import AUDIO, Diagnostic, InputError, Reading, Score, Span
from tuiseq.settings.addresses import Address
from tuiseq.settings.channels import Mix
from tuiseq.settings.timing import Pulse, SetTime

GRACE_SECONDS = 0.5  # some editors take a file away for a moment while they save it
_save_numbers = count(1)


class FileChange(NamedTuple):
    steps: Sequence[FileStep]
    tracks: Sequence[Path] = ()  # among the files that it leaves behind, those that play
    leaving: Sequence[Path] = ()  # others that stop, although their files may stay
    voices: Tracks | None = None  # for an undo: the tracks that these files had


class LiveSet:
    """An open set, which one thread at a time refreshes. Others may read `parts` and `mix`, which are immutable."""

    def __init__(
        self, paths: Sequence[Path], options: ReadOptions | None = None, overrides: Options | None = None
    ) -> None:
        self.paths, self.options = SetPaths(paths), options or ReadOptions()
        self.settings = LiveSettings(self.paths, overrides or Options())
        self.track_list = TrackList(self.settings, lambda: self.parts)
        self.parts: dict[str, Part] = {}  # by name
        self.target: Target | None = None  # until it is known, clips are not made
        self.pulse: Pulse | None = None  # of the leading score, by which the set's key and chords move
        self.ramps = Ramps()
        self.is_unfinished = False
        self.by_hand = frozenset[str]()  # the tracks that a keyboard plays, or has played
        self.cued = frozenset[str]()  # the tracks in the headphones. A save of one of their files is held
        self._released = 0  # no save up to this number is held
        # Given a part's identity, its score, and whether that is newly saved: the bar on which a change would be heard.
        self.landing_bar: Callable[[str, Score, bool], Fraction] = lambda identity, score, is_save: Fraction(0)
        self._seed = overrides.seed if overrides else None  # that the scores are read with
        self._missing_since: dict[str, float] = {}
        self._makers: dict[str, ClipMaker] = {}  # these two by the parts' identities
        self._arrangements: dict[str, tuple[Inputs, Arrangement]] = {}  # each with what it was made from
        self._revisions = count(1)
        self._refusals = Refusals()
        self._other_sets: list[Reading] = []  # an error for each tuiseq.toml that would be left unused

    @property
    def mix(self) -> Mix:
        return self.settings.mix

    @property
    def title(self) -> str:
        """The title of a lone score, or else the name of the file or the folder."""
        titles = [part.version.score.title if part.version else "" for part in self.parts.values()]
        return (len(titles) == 1 and titles[0]) or self.paths.title

    @property
    def loops(self) -> dict[str, Loop]:
        return {part.identity: part.version.loop for part in self.parts.values() if part.version}

    @property
    def written_time(self) -> SetTime[Score]:
        """The set's time without its audio files, which have no tempo or meter of their own."""
        return SetTime(self.mix.tempo, _of_notes(self.parts))

    @property
    def readings(self) -> list[Reading]:
        readings = [part.reading for part in self.parts.values()]
        readings = readings or [no_scores(self.paths.home)]
        readings += [reading] if (reading := self.settings.reading) else []
        return readings + self._other_sets

    @property
    def settling(self) -> bool:
        """Whether a file is missing that may yet come back, so that another refresh is due soon."""
        return any(time.monotonic() - since < 2 * GRACE_SECONDS for since in list(self._missing_since.values()))

    @property
    def inputs(self) -> list[Path]:
        """Every file that the sound is made from."""
        return [path for part in self.parts.values() for path in (part.path, *part.inputs)]

    def labels(self) -> dict[str, str]:
        """What the tracks that play are called, by identity, in the order of their numbers."""
        return {one.identity: one.label for one in self.track_list.channels if one.voice}

    def midi_tracks(self) -> dict[str, set[str]]:
        """The tracks that play other gear, each with the ports that it names in any scene."""
        found: dict[str, set[str]] = {}
        for track, patch in instruments_in(MIDI_OUT, self.labels(), self.mix):
            found.setdefault(track, set()).add(str(patch.values["port"]))
        return found

    def watched_folders(self) -> list[Path]:
        # A save through a symlink happens in the folder of its target.
        paths = self.paths
        targets = [_nearest_folder(Path(os.path.realpath(path))) for path in (*self.inputs, paths.set_path)]
        return [paths.home, *(path if path in paths.folders else path.parent for path in paths.given), *targets]

    def require_no_errors(self) -> None:
        if any(reading.errors for reading in self.readings):
            raise InputError("\n".join(reading.describe() for reading in self.readings if reading.diagnostics))

    def refresh(self, only: str | None = None) -> None:
        """Catches up with the disk and the settings. A file that did not change costs one read.

        To be heard sooner, a save can be arranged for `only` one scene. It `is_unfinished` until the next call.
        """
        self.is_unfinished = False
        self.settings.file.refresh()
        files = self._list_files()
        gone = [part for name, part in self.parts.items() if name not in files]
        parts = {
            name: self._with_hold(self._reread(name, path, self.parts.get(name), gone)) for name, path in files.items()
        }
        names = self.settings.new_names(_saves(parts))
        for old in gone:
            is_back = names.get(old.name) == old.name and old.name in self._list_files()  # a save ended meanwhile
            # With every score gone, the folder is more likely being replaced than the music ended.
            if is_back or (old.name not in names and (self._in_grace(old.name) or not files)):
                parts[old.name] = self._reread(old.name, old.path, old, [])
        self.settings.follow(_saves(parts))
        if self._seed != self.mix.seed:  # which is known only now
            self._seed = self.mix.seed
            parts = {name: self._with_hold(self._reread(name, part.path, part, [])) for name, part in parts.items()}
            self.settings.follow(_saves(parts))
        identities = {names[name]: old.identity for name, old in self.parts.items() if name in names}
        for name, part in parts.items():
            if name not in identities:
                identities[name] = (
                    part.identity
                    if part.identity and part.identity not in identities.values()
                    else unused(name, identities.values())
                )
        leading, lead = SetTime(self.mix.tempo, _scores(parts)).lead_name, SetTime(None, _of_notes(parts)).lead
        self.pulse = SetTime(self.mix.tempo, _of_notes(parts)).pulse
        read = {name: (score, self.settings.tracks_of(name)) for name, p in parts.items() if (score := p.score_to_play)}
        refused = self._refusals.among(read, self.mix)
        # A slip in the name of a bus would send the track round it. A file's first save plays as well as it can.
        for error in (one for one in self.settings.wrong_routes_in_scores if one.severity == "error"):
            if (part := parts[error.file or ""]).version and part.score_to_play and part.save is not part.version.save:
                refused.setdefault(part.name, error)
        for name, part in parts.items():
            part = part if part.identity == identities[name] else replace(part, identity=identities[name])
            if name not in refused:
                part = self._arranged(part, Lead(self.pulse, name == leading), lead, only)
            parts[name] = part
        # The settings go with the saves that play, and not with one that was refused.
        self.settings.follow({name: part.version.save if part.version else part.save for name, part in parts.items()})
        parts = self._advised(parts, refused.values())
        if not self.is_unfinished:
            self.ramps.forget_unused()
        self._missing_since = {name: since for name, since in self._missing_since.items() if name in parts}
        in_use = {part.identity for part in parts.values()}
        self._arrangements = {identity: known for identity, known in self._arrangements.items() if identity in in_use}
        self._makers = {identity: maker for identity, maker in self._makers.items() if identity in in_use}
        self._other_sets = list(other_sets(self.paths))
        self.parts = parts

    def change_files(self, change: FileChange) -> FileChange:
        """Adds, renames or deletes files, and tells the tracks of it. Returns the change that undoes that."""
        name_of = self.paths.name_of
        moved = {name_of(step.path): step.new for step in change.steps if isinstance(step, Rename)}
        paths = [*(step.path for step in change.steps), *moved.values(), *change.tracks, *change.leaving]
        touched = set(map(name_of, paths))
        before = [part.path for part in self.parts.values() if part.name in touched]
        back, gone = take_steps(change.steps, self.paths.is_own), touched - set(map(name_of, change.tracks))
        parts = (
            replace(part, name=name_of(moved[name]), path=moved[name], data=None) if name in moved else part
            for name, part in self.parts.items()
        )
        self.parts = {part.name: part for part in parts if part.name not in gone}
        self.paths.change(change.tracks, gone)
        renamed = {old: name_of(new) for old, new in moved.items()}
        voices = self.settings.move_tracks(touched, renamed, gone, change.voices)
        self.refresh()
        return FileChange(back, before, change.tracks, voices)

    def release(self) -> None:
        """Lets every save that is held so far through to the room, at the next refresh."""
        self._released = next(_save_numbers)

    def drafted(self, draft: "LiveSet | None") -> "LiveSet":
        """Refreshes or makes a copy of the set that holds no save. What it finds wrong with those is shown here."""
        if draft is None:
            draft = copy.copy(self)
            draft.settings, draft.ramps, draft._refusals = self.settings.copy(), copy.copy(self.ramps), Refusals()
            draft.parts = {name: replace(part, is_held=False) for name, part in self.parts.items()}
            draft.cued, draft._arrangements = frozenset(), {}
            draft._makers = {identity: copy.copy(maker) for identity, maker in self._makers.items()}
        held = {name: part for name, part in self.parts.items() if part.is_held}
        draft.settings.take_layers(self.settings, held)
        draft.target, draft.by_hand = self.target, self.by_hand
        draft.refresh()
        alike = (name for name, part in held.items() if name in draft.parts and draft.parts[name].data == part.data)
        self.parts = self.parts | {name: held[name].advised(draft.parts[name].advice) for name in alike}
        return draft

    def _with_hold(self, part: Part) -> Part:
        version, save = part.version, part.save
        is_new = version and save and save is not version.save and save.number > self._released
        is_held = bool(is_new and version and (part.is_held or not self.cued.isdisjoint(version.loop.tracks)))
        return part if is_held == part.is_held else replace(part, is_held=is_held)

    def _list_files(self) -> dict[str, Path]:
        return self.paths.files(files_named_by(self.settings.file.last_good, self.paths.home))

    def _in_grace(self, name: str) -> bool:
        now = time.monotonic()
        return now - self._missing_since.setdefault(name, now) < GRACE_SECONDS

    def _advised(self, parts: dict[str, Part], refusals: Iterable[Advice]) -> dict[str, Part]:
        playing = {
            name: PlayingFile(part.version.score, part.version.loop.tracks, one.samplers, one.sampler_files, one.banks)
            for name, part in parts.items()
            if part.version and part.identity in self._arrangements and (one := self._arrangements[part.identity][0])
        }
        errors = *refusals, *self.settings.errors_in_scores
        advice = all_advice(playing, self.mix, self.settings.names, errors, self.settings.named_by_song)
        self.settings.advice = [one for one in advice if one.file is None]
        return {
            name: part
            if part.is_held
            else part.advised(
                tuple(one.within(part.reading.source.text) for one in advice if one.file == name and part.reading.score)
            )
            for name, part in parts.items()
        }

    def _arranged(self, part: Part, lead: Lead, longest: Score | None, only: str | None) -> Part:
        identity, old = part.identity, part.version
        if part.score_to_play and (save := part.save):
            reading, audio, data = part.reading, part.audio, part.data
        elif old:
            reading, save, audio, data = old.reading, old.save, old.audio, old.data
        else:
            return part
        score, tracks = save.score, self.settings.tracks_of(part.name)
        mix, known = self.mix, self._arrangements.get(identity)
        sounds = SoundFinder(part.path.parent, self.options.decodes)
        inputs = inputs_for(tracks, score, mix, longest, lead.file, sounds, self.target)
        if (given := tuple(sounds.consulted)) != part.given:
            part = replace(part, given=given)
        is_save = not (old and score is old.score and known and known[0] == inputs)
        if self.target and (identity not in self._makers or self._makers[identity].target != self.target):
            self._makers[identity] = ClipMaker(self.target)
        maker = self._makers.get(identity)

        def start_of(address: Address, value: str) -> Fraction:
            return self.ramps.start_of(address, value, lambda: self.landing_bar(identity, score, is_save))

        # Audio may be refused in any scene, and that must be known before a part of the save plays.
        only = only if is_save and not (inputs.target or inputs.banks) else None
        self.is_unfinished |= only is not None
        same_music_as = 0
        if is_save and old and known and score is old.score and inputs.has_same_music(known[0], score):
            same_music_as = old.loop.same_music_as or old.loop.revision
        try:
            arrangement = (
                known[1]
                if known and not is_save
                else arrange(inputs, score, maker, next(self._revisions), same_music_as)
            )
            loop, timelines = arrangement.under(mix, lead, start_of, by_hand=self.by_hand, only=only)
        except InputError as error:
            if known:  # the last good save plays on, and this is not tried again until something changes
                self._arrangements[identity] = inputs, known[1]
            refusal = Diagnostic("error", Span(0, 0), error.unlabelled)
            return replace(part, reading=replace(part.reading, score=None, diagnostics=(refusal,)))
        self._arrangements[identity] = inputs, arrangement
        if maker and is_save:
            maker.forget_unused()
        if old and old.loop is loop:
            return part
        return replace(part, version=Version(reading, save, loop, timelines, {**audio, **sounds.audio}, data))

    def _reread(self, name: str, path: Path, old: Part | None, gone: list[Part]) -> Part:
        piped = old.data if old and path == STANDARD_STREAM else None
        if old and path == STANDARD_STREAM and (piped is None or old.seed == self._seed):
            return old
        sounds, options = SoundFinder(path.parent, self.options.decodes), replace(self.options, seed=self._seed)
        try:
            data = repr(stamp(path)).encode() if is_audio_name(path.name) else piped or read_bytes(path)
            if (
                old
                and (data, self._seed) == (old.data, old.seed)
                and all(stamp(used) == was for used, was in old.consulted.items())
            ):
                self._missing_since.pop(name, None)
                return old
            reading = read_audio(path, options) if is_audio_name(path.name) else read_data(data, path, options, sounds)
        except OSError as error:
            if old and (old.data is None or self._in_grace(name)):
                return old
            named_by_set = joins_by_name(name) and path not in self.paths.given
            return _after(old, Part(name, path, None, unreadable(path, error, named_by_set)))
        self._missing_since.pop(name, None)
        # A file that is renamed while it is broken takes its last good save along.
        old = next((part for part in gone if part.data == data), old)
        new = Part(name, path, data, reading, consulted=sounds.consulted, seed=self._seed, audio=sounds.audio)
        return _after(old, new)


def _after(old: Part | None, new: Part) -> Part:
    """A file as it was just read, with what it takes over from its last version."""
    save = (
        Save(score, marks_of(score), next(_save_numbers)) if (score := new.reading.score) else old.save if old else None
    )
    new = replace(new, save=save)
    return replace(new, identity=old.identity, version=old.version, is_held=old.is_held) if old else new


def _saves(parts: dict[str, Part]) -> dict[str, Save | None]:
    """The save of each file that should play. Of one that is broken or held, it is the last that did."""
    return {
        name: part.save if part.score_to_play or not part.version else part.version.save for name, part in parts.items()
    }


def _scores(parts: dict[str, Part]) -> dict[str, Score]:
    return {name: save.score for name, save in _saves(parts).items() if save}


def _of_notes(parts: dict[str, Part]) -> dict[str, Score]:
    return {name: score for name, score in _scores(parts).items() if score.notation != AUDIO}


def _nearest_folder(path: Path) -> Path:
    """Where a change to this path shows, also if it is not there yet."""
    return next((folder for folder in (path, *path.parents) if os.path.isdir(folder)), path)  # noqa: PTH112
