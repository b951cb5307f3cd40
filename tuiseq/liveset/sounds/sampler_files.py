"""The files that a score's samplers are given: by the score, by the set or by a scene."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.values import standing
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.liveset.events.played import instruments_in
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.pattern.moving import Moving
from tuiseq.score import AudioFile, Score, Voice
from tuiseq.score.stretches import possible_pitches
from tuiseq.settings.channels import Mix
from tuiseq.theory.drums import SHORT_NAMES, names_of_drum
from tuiseq.wording import HintedError


class SamplerNeeds(NamedTuple):
    """Those of a sampler's values that decide which audio it needs."""

    file: str
    bars: float  # that each sample is stretched to, or 0
    loops: bool = False  # notes may loop their part of the file, whatever that says
    is_idle: bool = False  # it was chosen for notes, and has no sample to play them with

    @classmethod
    def of(cls, patch: Patch | None) -> "SamplerNeeds | None":
        if not (patch and patch.type == SAMPLER):
            return None
        values = standing(patch.values)
        loops = patch.values["loop"] == "on" or isinstance(patch.values["loop"], Moving)
        return cls(str(values["file"]), float(values["bars"]) * (values["fit"] == "stretch"), loops)


def sampler_needs_in(tracks: Sequence[str], score: Score, mix: Mix) -> Iterator[SamplerNeeds]:
    for track, patch in instruments_in(SAMPLER, tracks, mix):
        voice = score.voices[tracks.index(track)]
        if sampler := SamplerNeeds.of(patch):
            drums = [sampler._replace(file=name) for name in drums_in(voice, sampler).values()]
            has_words = voice.instrument.type == SAMPLER or not voice.has_notes
            yield from drums or [sampler._replace(is_idle=not (sampler.file or has_words))]


def drums_in(voice: Voice, sampler: SamplerNeeds) -> dict[int, str]:
    """The samples that a sampler without a file plays in place of drums: those with their names, by pitch."""
    if sampler.file or not plays_drums(voice.instrument):
        return {}
    pitches = {pitch for version in voice.versions for pitch in possible_pitches(version, 0, ())}
    return {pitch: name for name, pitch in SHORT_NAMES.items() if pitch in pitches}


def files_for(samplers: Sequence[SamplerNeeds], sounds: SoundFinder) -> dict[str, AudioFile | HintedError]:
    """Each file that the samplers name, or what is wrong with it."""
    return {name: _file(name, sounds) for name in dict.fromkeys(sampler.file for sampler in samplers) if name}


def _file(name: str, sounds: SoundFinder) -> AudioFile | HintedError:
    """Finds a sampler's file. That of a drum may have any of the drum's names."""
    refusals = []
    for alias in names_of_drum(SHORT_NAMES.get(name)) or [name]:
        try:
            return sounds.sampler_file(alias)
        except HintedError as refusal:
            refusals.append(refusal)
    return refusals[0]
