"""Tells which of a sampler's notes are drums, for the formats that cannot name samples."""

import re
from collections.abc import Callable
from pathlib import PureWindowsPath

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.notation.sampler_words import SAMPLER, SamplerWords, drum_named_by
from tuiseq.score import Note, Voice


def drums_of(voice: Voice, patch: Patch | None) -> Callable[[Note], int | None]:
    """A function that gives the General MIDI drum for each note of a voice, or None for a note with a pitch.

    In a voice that names a drum, the samples with other names are part of the beat too.
    """
    if not (patch and patch.type == SAMPLER):
        return lambda note: None
    file, is_beat = str(patch.values["file"]), any(word.is_drum for word in voice.words)
    plain_hit = drum_named_by(PureWindowsPath(re.sub(":[0-9]+$", "", file)).stem)
    replaces_drums = plays_drums(voice.instrument) and not file

    def drum(note: Note) -> int | None:
        if note.sample and note.sample.file:
            return note.sample.root if is_beat else None
        if note.sample == SamplerWords.plain_hit:
            return plain_hit
        return note.pitch if replaces_drums else None

    return drum
