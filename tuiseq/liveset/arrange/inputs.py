"""What an arrangement is made from besides its score, and how an audio file is given bars."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tuiseq.catalog.patch import Patch
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.liveset.events.played import harmony_in
from tuiseq.liveset.sounds.clip_maker import Target
from tuiseq.liveset.sounds.sampler_files import SamplerNeeds, files_for, sampler_needs_in
from tuiseq.liveset.sounds.soundfonts import Banks, banks_for, selections_in
from tuiseq.score import AUDIO, AudioFile, Score, Stretched
from tuiseq.score.harmony import Harmony
from tuiseq.score.model import Clips
from tuiseq.settings.addresses import MASTER, bus_identity
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import NO_SCENE
from tuiseq.settings.timing import Pulse
from tuiseq.theory.barring import Barring
from tuiseq.wording import HintedError


class Inputs(NamedTuple):
    """All that an arrangement depends on besides its score. A change of this waits for the boundary, as a save does."""

    tracks: tuple[str, ...]  # the identity of each voice
    saves: tuple[Hashable, ...]  # of the settings of each track, which tell its sections, and of each bus
    harmonies: Mapping[str, Harmony]  # outside the scenes and in each that has another, if any word follows them
    tempo: object  # where audio follows it; elsewhere only whether it overrules changes of tempo
    written_time: object  # the changes of metre, and those of tempo if this file takes them to the engine
    instruments: Mapping[Patch, Patch]  # that the set has chosen, for what is bounced
    samplers: tuple[SamplerNeeds, ...]
    sampler_files: Mapping[str, AudioFile | HintedError]
    fitted: tuple[int, Fraction, tuple[int, int]] | None  # an audio file's bars, and their tempo and meter
    target: Target | None
    banks: Banks

    def has_same_music(self, earlier: "Inputs", score: Score) -> bool:
        """Whether all that is new is a bank, or the tempo that some audio is stretched to."""
        if earlier._replace(banks=self.banks) == self:
            return True
        clips = (clip for voice in score.voices for one in voice.versions for clip in one.clips)
        return earlier._replace(tempo=self.tempo) == self and bool(
            self.fitted
            or any(one.bars for one in self.samplers)
            or any(isinstance(c.recording, Stretched) for c in clips)
        )


def inputs_for(
    tracks: tuple[str, ...],
    score: Score,
    mix: Mix,
    lead: Score | None,
    pulse: Pulse | None,
    sounds: SoundFinder,
    target: Target | None,
) -> Inputs:
    """The inputs of one file. `lead` is the longest score that is not audio, and the harmony moves by `pulse`."""
    samplers, fitted = tuple(dict.fromkeys(sampler_needs_in(tracks, score, mix))), None
    if score.notation == AUDIO and (bars := int(mix.channel(tracks[0]).levels["bars"])):
        fitted = (bars, lead.bpm, lead.meter) if lead else (bars, 60 * bars * score.bar / score.length, score.meter)
    follows_tempo = score.has_audio or any(sampler.bars for sampler in samplers)
    return Inputs(
        tracks,
        tuple(mix.channel(channel).save for channel in (*tracks, *map(bus_identity, score.buses))),
        _harmonies(score, mix, pulse) if score.has_relative_words else {},
        (mix.tempo, mix.tempo_maps, mix.practice.percent) if follows_tempo else bool(mix.tempo and score.timing.tempos),
        (mix.barrings, {scene: one.written for scene, one in mix.tempo_maps.items() if one.written and score.conducts}),
        _chosen_instruments(tracks, score, mix) if score.has_audio else {},
        samplers,
        files_for(samplers, sounds),
        fitted,
        target if score.has_audio or samplers else None,
        banks_for(selections_in(tracks, mix), sounds) if target else {},
    )


def _harmonies(score: Score, mix: Mix, lead: Pulse | None) -> dict[str, Harmony]:
    found = {scene: harmony_in(scene, mix, score, lead) for scene in (NO_SCENE, *mix.channel(MASTER).in_scenes)}
    return {scene: harmony for scene, harmony in found.items() if scene == NO_SCENE or harmony != found[NO_SCENE]}


def _chosen_instruments(tracks: Sequence[str], score: Score, mix: Mix) -> dict[Patch, Patch]:
    playing = ((voice, mix.channel(track).instrument) for track, voice in zip(tracks, score.voices, strict=True))
    return {
        voice.instrument: patch for voice, patch in playing if patch and patch != voice.instrument and voice.has_notes
    }


def fitted_to(recording: Score, bars: int, bpm: Fraction, meter: tuple[int, int]) -> Score:
    """A recording that is stretched to so many bars."""
    voice, beats = recording.voices[0], Fraction(4 * bars * meter[0], meter[1])
    clip = voice.clips[0]._replace(duration=beats, recording=Stretched(voice.clips[0].recording, beats))
    return replace(recording, bpm=bpm, meter=meter, length=beats, voices=(replace(voice, music=Clips((clip,))),))


def counted_at(recording: Score, tempo: float | None) -> Score:
    """A recording with its length in beats. Until the set has a tempo it has no real bars, and loops at its end."""
    if tempo is None:
        bar = recording.length / math.ceil(recording.length / recording.bar)
        return replace(recording, meter=Barring.of(bar).meter)
    bpm = Fraction(str(tempo))
    voice, beats = recording.voices[0], recording.length * bpm / 60
    voice = replace(voice, music=Clips((voice.clips[0]._replace(duration=beats),)))
    return replace(recording, bpm=bpm, length=beats, voices=(voice,))
