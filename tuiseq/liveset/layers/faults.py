"""What is wrong in a `tuiseq.toml` only beside its scores, each at its place in that file."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tuiseq.catalog.levels import NO_SECTION, SECTION
from tuiseq.disk.places import DELETED
from tuiseq.disk.reading import names_in
from tuiseq.liveset.layers.loading import OVERRULED_SIGN, Loaded
from tuiseq.liveset.tracks.matching import Track, Tracks
from tuiseq.liveset.tracks.tables import Tables
from tuiseq.notation.reading import is_midi_name
from tuiseq.saved.set_reading import find_field, find_text
from tuiseq.saved.stored_set import StoredChannel, StoredSet
from tuiseq.score import Diagnostic, Reading
from tuiseq.score.diagnostics import Severity
from tuiseq.settings.addresses import INSTRUMENT, LEVELS, Panel
from tuiseq.settings.layers import SET, Layer, by_channel
from tuiseq.wording import HintedError, did_you_mean, quote


class Fault(NamedTuple):
    path: tuple[str, ...]  # the keys that lead to a field
    word: str  # in the field's value, or empty for the field's own name
    error: HintedError
    severity: Severity = "error"
    in_a_score: bool = False  # it is the song's, and a score states that


def with_faults(reading: Reading, faults: Iterable[Fault]) -> Reading:
    found, text = [], reading.source.text
    for path, word, error, severity, _ in faults:
        span = find_field(text, path)
        found.append(Diagnostic(severity, find_text(text, word, span) if word else span, error.message, error.hint))
    return replace(reading, diagnostics=(*reading.diagnostics, *found)) if found else reading


def misplaced_tables(
    stored: StoredSet, tables: Tables, folder: Path, heard_on: Mapping[str, str], outdated: Collection[str]
) -> Iterator[Fault]:
    """A warning at each table whose settings do not go where its name says.

    `heard_on` has the file that each table's settings play on in this run. Those that are `outdated` are left out.
    """
    playing = {file for file, marks in tables.files.items() if marks}
    for table, settings in stored.tracks.items():
        levels = {name: value for name, value in settings.levels.items() if name != "number"}
        if table in outdated or replace(settings, levels=levels) == StoredChannel():
            continue
        old, new = tables.saved[table], tables.found[table]
        file = heard_on.get(table, new.file) if new.file not in tables.files else new.file
        if file not in tables.files:
            without_tables = sorted(playing - {track.file for track in tables.found.values()})
            hint = did_you_mean(file, without_tables, "if it was renamed, rename this table too")
            if file in names_in(folder / DELETED):
                hint = f"it is in {DELETED}/, and n on the screen brings it back"
            yield _warning(table, f"there is no file {quote(file)}, so these settings are not used", hint)
        elif file != old.file:
            message = f"{quote(old.file)} is now {quote(file)}, and its settings went with it"
            yield _warning(table, message, "Ctrl+S in tuiseq renames this table")
        elif old.mark is None and tables.files[file] and not new.playing:
            message = f"{quote(file)} has no such voice, so these settings are not used"
            yield _warning(table, message, f"it has {len(tables.files[file])}")
        elif is_midi_name(file) and old.voice_index is not None and new.voice_index is None:
            # A MIDI file's voice can go without an edit, when a new release reads the file better.
            message = f"{quote(file)} no longer has the track that these settings were saved for"
            yield _warning(table, message, "they are not used; copy those that you need to another of its tables")


def contested_settings(loaded: Loaded, tracks: Tracks) -> Iterator[Fault]:
    """A warning at each saved setting that a score has overruled since the last save, or that hides a score's line."""
    entries = by_channel(loaded.layers.get(SET, {}))
    for identity, table in loaded.tables.items():
        if identity in entries and identity in tracks and tracks[identity].playing:
            panels = {panel: name for name, panel in loaded.panels.get(identity, {}).items()}
            yield from _contested(table, tracks[identity], entries[identity], panels, loaded.digests[identity])


def _contested(
    table: str, track: Track, entries: Layer, panels: Mapping[Panel, str], digests: Mapping[str, str]
) -> Iterator[Fault]:
    if not (track.score and (voice := track.score.voice)):
        return
    chosen = next((entry.value for at, entry in entries.items() if at[1:] == (LEVELS, INSTRUMENT)), None)
    hint = "it holds again if the score goes back; to make it hold now, delete the track's line under [voices]"
    for (_, panel, name), entry in entries.items():
        field = name if panel == LEVELS else f"{panels.get(panel, panel.type)}/{name}"
        if (panel, name) == (LEVELS, SECTION.name):
            try:
                replace(SECTION, options=(NO_SECTION, *track.score.sections)).check(entry.value)
            except HintedError as error:
                yield Fault(("tracks", table, name), entry.value, error)
        is_told = OVERRULED_SIGN in digests.get(str(chosen) if field == INSTRUMENT else field, "")
        is_stray_effect = panel in track.effects and not track.effects[panel].digest  # the score has never had it
        is_stray_instrument = panel.is_instrument and panel.type not in (chosen, voice.instrument.type)
        if is_stray_effect or (is_stray_instrument and field not in digests and not is_midi_name(track.file)):
            problem = f"{quote(table)} has no {field.partition('/')[0]}, so its {field} is not used"
            yield _warning(table, problem, "add that to the score, or delete this line", field)
        if not track.score.overrules(panel, name, entry):
            if not digests and panel == LEVELS and name in voice.lines and not is_midi_name(track.file):
                problem = f"the saved {name} of {quote(table)} holds in place of the score's own"
                yield _warning(table, problem, "delete one of the two", name)
            continue
        is_of_other_instrument = panel.is_instrument and panel.type != voice.instrument.type
        if is_told or is_of_other_instrument or entry.value == voice.instrument.type:
            continue
        problem = f"{quote(table)} has changed {field} since the set was saved, and the score's value plays"
        if field == INSTRUMENT:
            wanted = quote(voice.instrument.spec)
            problem = f"{quote(table)} now asks for {wanted}, which plays in place of the saved one"
        elif panel.type == chosen:
            field = INSTRUMENT
        yield _warning(table, problem, hint, field)


def _warning(table: str, message: str, hint: str, *field: str) -> Fault:
    return Fault(("tracks", table, *field), "", HintedError(message, hint), "warning")
