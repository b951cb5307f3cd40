"""Puts a take in the place of the set's music."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tuiseq.disk.errors import failure
from tuiseq.disk.file_steps import Create, FileStep, Remove, holds
from tuiseq.disk.names import file_named
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.scores import is_score_name
from tuiseq.liveset.bundle import Bundle
from tuiseq.liveset.edits.scenes import part_of_unopened
from tuiseq.liveset.layers.stack import LayerStack
from tuiseq.liveset.liveset import FileChange, LiveSet
from tuiseq.liveset.tracks.numbering import number_edits, numbered, numbers_in
from tuiseq.saved.set_reading import read_set
from tuiseq.score import InputError
from tuiseq.settings.addresses import LIVE_INPUT, PLAY, Address, TrackName, is_bus
from tuiseq.settings.layers import KNOBS, SET, Edits, Entry, combined, only, overlaid


def loading(take: Bundle, liveset: LiveSet) -> tuple[FileChange, Callable[[], Edits]]:
    """The changes to the files and then to the settings that load a take. A file that is the same in both stays."""
    stored, reading = read_set(take.settings.encode(errors="replace"), SET_FILE)
    if stored is None:
        raise InputError(reading.describe())
    if STANDARD_STREAM in liveset.paths.given:
        raise InputError.of("a score that was piped in could not be brought back", "open a folder to load a take")
    home, steps = liveset.paths.home, list[FileStep]()
    shared = (part_of_unopened(liveset.settings, scene) for scene in liveset.mix.song.scenes)
    if any(address != PLAY or entry.value for layer in shared for address, entry in layer.items()):
        problem = "a take would replace the scenes of scores that are not open"
        raise InputError.of(problem, "open the whole folder to load it")
    for name, data in take.needed_in(home).items():
        path, part = file_named(home, name), liveset.parts.get(name)
        reads_alike = part and part.reading.source.text.encode(errors="replace") == data
        if holds(path, part.data if part and part.data and reads_alike else data):
            continue
        if not liveset.paths.is_own(path):
            problem = "the take has its own version of this, which lies outside the set's folder"
            raise failure(path, f"{problem}; play or render the take from the library, or put that file here")
        steps += [*[Remove(path)] * os.path.lexists(path), Create(path, data)]
    leaving = [part.path for name, part in liveset.parts.items() if name not in take.tracks]
    # Audio need only stop playing, and so does a score that is not in one of the set's folders.
    steps += [Remove(path) for path in leaving if _plays_by_itself(path, liveset)]

    def settle() -> Edits:
        """The knobs stay, and so do the settings of the live input and of the tracks that do not play."""
        settings = liveset.settings
        channels = settings.mix.channels.keys() - {LIVE_INPUT}
        every = settings.edits_between(None, stored)
        edits = only(
            every,
            lambda layer, at, _: layer != KNOBS and (layer != SET or at.channel in channels or is_bus(at.channel)),
        )
        edits = only(edits, partial(_is_heard, settings))
        numbers = numbered(list(settings.names.playing), numbers_in(overlaid(settings.layers, edits)))
        return combined(edits, number_edits(numbers))

    return FileChange(steps, [file_named(home, name) for name in take.tracks], leaving), settle


def _is_heard(stack: LayerStack, layer: str, address: Address, entry: Entry | None) -> bool:
    """Whether an edit changes the sound. The others would only respell a name, or drop a setting that is waiting."""
    if (old := stack.layer(layer).get(address)) is None:
        return True
    if entry is None:
        return layer != SET or not stack.score_of(address.channel).overrules(*address[1:], old)
    if address == PLAY:
        before, after = ({track for name in one.value for track in stack.names.members(name)} for one in (old, entry))
        return before != after or not all(isinstance(name, TrackName) for name in old.value)
    return layer == SET or entry.value != old.value


def _plays_by_itself(path: Path, liveset: LiveSet) -> bool:
    return path.parent in liveset.paths.folders and is_score_name(path.name) and os.path.lexists(path)
