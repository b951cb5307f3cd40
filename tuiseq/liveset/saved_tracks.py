"""What the track tables of a `tuiseq.toml` mean for the files as they are now."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.levels import TRACK_PARAMETERS
from tuiseq.catalog.patch import Patch, Values
from tuiseq.disk.audio.inspecting import is_audio_name
from tuiseq.disk.names import file_named, written_name
from tuiseq.disk.places import DELETED
from tuiseq.disk.reading import names_in, stamp
from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.engine.settings import LIVE_INPUT, Mix
from tuiseq.liveset.tracks.marks import Mark, file_fingerprint, marks_of, read_voice_line
from tuiseq.liveset.tracks.matching import Files, Known, followed
from tuiseq.notation.reading import is_midi_name
from tuiseq.saved.set_reading import StoredSet, find_field
from tuiseq.score import Diagnostic, Reading
from tuiseq.wording import HintedError, did_you_mean, quote


class SavedTracks:
    """As tuiseq finds them when it opens the set. The keys are the tables' names, and new ones for the other voices."""

    def __init__(self, stored: StoredSet, playing: Files, folder: Path) -> None:
        self.stored, self._playing, self._folder = stored, playing, folder
        self.before = {name: _voice_of(name, stored.voices.get(name), playing) for name in stored.mix.tracks}
        self._files = with_silent_files(playing, self.before, folder)
        self.now = followed(self.before, self._files)
        # Nobody writes the lines of a MIDI file. They are worked out, and another release may get other values.
        written = {name: voice for name, voice in self.before.items() if not is_midi_name(voice.file)}
        # An instrument that was typed into its table since the last save may be newer than the score's.
        older = {
            name: written[name]
            for name, line in stored.voices.items()
            if name in written and (patch := stored.mix.track(name).instrument)
            if patch.type == read_voice_line(line)[1]
        }
        self.mix = without_outdated_lines(without_outdated_instruments(stored.mix, older, self.now), written, self.now)

    def explained(
        self, reading: Reading, in_use: Mapping[str, str] | None = None, known: Collection[str] = ()
    ) -> Reading:
        """The set file's reading, with a warning at each table whose settings do not go where its name says.

        `in_use` has the file that each table's settings are heard on, if a tuiseq that is running saw it renamed.
        The tables that are `known` to be out of date need no warning.
        """
        warnings = (
            Diagnostic("warning", find_field(reading.source.text, ("tracks", *path)), message, hint)
            for path, message, hint in self._remarks(in_use or {})
            if path[0] not in known
        )
        return replace(reading, diagnostics=(*reading.diagnostics, *warnings))

    def _remarks(self, in_use: Mapping[str, str]) -> Iterator[tuple[tuple[str, ...], str, str]]:
        for table, old in self.before.items():
            new, settings = self.now[table], self.stored.mix.track(table)
            if settings.is_plain:
                continue
            if new.file not in self._files and table in in_use:
                new = new._replace(file=in_use[table])
            if new.file not in self._files:
                without_tables = self._playing.keys() - {self.now[other].file for other in self.before}
                hint = did_you_mean(new.file, sorted(without_tables), "if it was renamed, rename this table too")
                if new.file in names_in(self._folder / DELETED):
                    hint = f"it is in {DELETED}/, and n on the screen brings it back"
                yield (table,), f"there is no file {quote(new.file)}, so these settings are not used", hint
            elif new.file != old.file:
                message = f"{quote(old.file)} is now {quote(new.file)}, and its settings went with it"
                yield (table,), message, "Ctrl+S in tuiseq renames this table"
            elif old.mark is None and self._files[new.file] and not new.playing:
                message = f"{quote(new.file)} has no such voice, so these settings are not used"
                yield (table,), message, f"it has {len(self._files[new.file])}"
            elif is_midi_name(new.file) and old.number is not None and new.number is None:
                # A MIDI file's voice can go without an edit, when a new release reads the file better.
                message = f"{quote(new.file)} no longer has the track that these settings were saved for"
                yield (table,), message, "they are not used; copy those that you need to another of its tables"
            chosen, heard = settings.instrument, self.mix.track(table).instrument
            if chosen and chosen != heard and old.mark and new.mark and (loss := _loss(chosen, old.mark, new.mark)):
                yield (table, "instrument"), loss, "to make this one play, delete the table's `voice` line"
            yield from self._remarks_on_lines(table, old, new)

    def _remarks_on_lines(self, table: str, old: Known, new: Known) -> Iterator[tuple[tuple[str, ...], str, str]]:
        stored, heard = self.stored.mix.track(table), self.mix.track(table)
        for name in (*(parameter.name for parameter in TRACK_PARAMETERS), "score_effects"):
            if getattr(stored, name) != getattr(heard, name):
                what = "an effect" if name == "score_effects" else name
                message = f"{quote(table)} has changed {what} since the set was saved, and the score's value plays"
                yield (table, name), message, "Ctrl+S in tuiseq removes it. To make it hold, delete the `voice` line"
            elif old.mark is None and new.mark and getattr(stored, name) is not None and name in dict(new.mark.lines):
                yield (table, name), f"this holds in place of the score's own {name}", "delete one of the two"


def files_named_by(stored: StoredSet | None, folder: Path) -> Iterator[str]:
    """The audio and MIDI files that have a table. For one that is missing, a neighbour with the same content."""
    tables = stored.mix.tracks if stored else {}
    of_midi = filter(is_midi_name, (re.sub(r":[0-9]+$", "", table) for table in tables))
    for name in dict.fromkeys([*filter(is_audio_name, tables), *of_midi]):
        if stored and name in stored.voices and not os.path.lexists(path := file_named(folder, name)):
            wanted = read_voice_line(stored.voices[name])[0].fingerprint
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


def with_silent_files(playing: Files, known: Mapping[str, Known], folder: Path) -> Files:
    """A file that is on the disk but outside the set has not been renamed, and keeps its settings."""
    others = {voice.file for voice in known.values()} - playing.keys()
    silent = (name for name in others if name in (LIVE_INPUT, "-") or os.path.lexists(file_named(folder, name)))
    return {**playing, **dict.fromkeys(sorted(silent), ())}


def without_outdated_instruments(mix: Mix, before: Mapping[str, Known], now: Mapping[str, Known]) -> Mix:
    """An instrument that is newly written in a score replaces one that was chosen for its track.

    Of the same instrument, only the parameters that the score has changed are replaced.
    """
    for key, old in before.items():
        chosen = mix.track(key).instrument
        if chosen and old.mark and (new := now[key].mark) and new.instrument != old.mark.instrument:
            mix = mix.with_track(key, replace(mix.track(key), instrument=_updated(chosen, old.mark, new)))
    return mix


def _updated(chosen: Patch, old: Mark, new: Mark) -> Patch | None:
    if (both := _values_of_one_kind(chosen, old, new)) is None:
        return None
    was, written = both
    values = {name: chosen.values[name] if value == was[name] else value for name, value in written.items()}
    return None if values == written else replace(chosen, values=values)


def _loss(chosen: Patch, old: Mark, new: Mark) -> str | None:
    """A message that says what a score's new instrument replaces of the one that was chosen, if anything."""
    if (both := _values_of_one_kind(chosen, old, new)) is None:
        return f"the score now asks for {quote(new.instrument)}, which plays in place of this"
    was, written = both
    names = [name for name, value in chosen.values.items() if len({value, was[name], written[name]}) == 3]
    return f"the score now sets {', '.join(names)}, and its value plays in place of this one" if names else None


def _values_of_one_kind(chosen: Patch, old: Mark, new: Mark) -> tuple[Values, Values] | None:
    """The score's old and new values, if both are for the instrument that was chosen."""
    if not chosen.type == old.kind == new.kind:
        return None
    try:
        return INSTRUMENTS.parse(old.instrument).values, INSTRUMENTS.parse(new.instrument).values
    except HintedError:
        return None


def without_outdated_lines(mix: Mix, before: Mapping[str, Known], now: Mapping[str, Known]) -> Mix:
    """A line that is newly written in a score, changed or deleted replaces what a key had set."""
    for key, old in before.items():
        if old.mark and (new := now[key].mark) and new.lines != old.mark.lines:
            changed, settings = {name for name, _ in set(old.mark.lines) ^ set(new.lines)}, mix.track(key)
            effects = {
                panel: kept
                for panel, values in settings.score_effects.items()
                if (kept := {name: value for name, value in values.items() if f"{panel}/{name}" not in changed})
            }
            lines: dict[str, Any] = {p.name: None for p in TRACK_PARAMETERS if p.name in changed}
            mix = mix.with_track(key, replace(settings, score_effects=effects, **lines))
    return mix


def _voice_of(table: str, mark: str | None, files: Files) -> Known:
    """After the colon stands a voice's number or, for one that is out of its file, any other word."""
    parts = None if table in files else re.fullmatch(r"(.+):(?:([2-9]|[1-9][0-9]{1,2})|[\w-]+)", table, re.DOTALL)
    file, number = (parts[1], int(parts[2]) - 1 if parts[2] else None) if parts else (table, 0)
    return Known(file, number, read_voice_line(mark)[0] if mark else None)
