"""The files that a score's samplers are given: by the score, by the set or by a scene."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.dsp.catalog import Patch
from tuiseq.dsp.values import standing
from tuiseq.engine.scenes import EVERYONE
from tuiseq.engine.settings import Mix
from tuiseq.liveset.played import lane_of
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.score import AudioFile, Score


class Loading(NamedTuple):
    """Those of a sampler's values that decide which audio it needs."""

    file: str
    bars: float  # that each sample is stretched to, or 0

    @classmethod
    def of(cls, patch: Patch | None) -> "Loading | None":
        if not (patch and patch.type == SAMPLER):
            return None
        values = standing(patch.values)
        return cls(str(values["file"]), float(values["bars"]) * (values["fit"] == "stretch"))


def loadings_in(tracks: Sequence[str], score: Score, mix: Mix) -> Iterator[Loading]:
    for track, voice in zip(tracks, score.voices, strict=True):
        chosen = mix.track(track).instrument
        if (chosen.type if chosen else voice.instrument.partition(":")[0]) == SAMPLER:
            lane, casts = lane_of(track, voice), (EVERYONE, *mix.program.casts.values())
            yield from filter(None, (Loading.of(lane.heard(mix.track(track), cast).instrument) for cast in casts))


def files_for(loadings: Sequence[Loading], sounds: SoundFinder) -> dict[str, AudioFile | str]:
    """By name: each file, or what is wrong with it."""
    found: dict[str, AudioFile | str] = {}
    for name in dict.fromkeys(loading.file for loading in loadings):
        try:
            found |= {name: file} if (file := sounds.sampler_file(name)) else {}
        except ValueError as refusal:
            found[name] = str(refusal)
    return found
