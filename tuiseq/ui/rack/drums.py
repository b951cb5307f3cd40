"""Which drums, or words of a sampler, a track has controls for."""

from functools import lru_cache

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import MIDI_OUT, plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.catalog.routing import named_control
from tuiseq.catalog.values import standing
from tuiseq.dsp.instruments.drums import Drums
from tuiseq.liveset.track_list import TrackRow
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.score.stretches import possible_pitches
from tuiseq.theory.drums import SHORT_NAMES, drum_called, names_of_drum
from tuiseq.ui.state import ScreenState

_USUAL_ORDER = {name: place for place, name in enumerate(SHORT_NAMES)}


def drums_of(state: ScreenState, track: TrackRow) -> tuple[str, ...]:
    """The names of the drums that a track's score plays, and of any other that has a setting. The kick is first."""
    settings = state.settings_of(track)
    named = ((named_control(name), value) for name, value in settings.levels.items())
    names = {one.drum for one, value in named if one and one.drum and value != one.parameter.default}
    names |= _played(track, settings.instrument) if settings.instrument else set()
    return tuple(
        sorted(names, key=lambda name: (_USUAL_ORDER.get(name, len(_USUAL_ORDER)), drum_called(name) or 0, name))
    )


def _played(track: TrackRow, patch: Patch) -> set[str]:
    if not (track.part and (version := track.part.version) and (voice := track.voice)):
        return set()
    lanes = [timeline.lanes[track.voice_index] for timeline in version.timelines.values()]
    if patch.type == SAMPLER:
        drums = (word for lane in lanes for word in lane.sounds.of_word or () if isinstance(word, int))
        return {sample.word for sample in voice.words if sample.word} | {names_of_drum(pitch)[0] for pitch in drums}
    if patch.type == MIDI_OUT or not plays_drums(patch):
        return set()
    # The lanes know the pitches that note effects have made.
    pitches = set[int]().union(
        *(possible_pitches(one, 0, ()) for one in voice.versions), *(one.pitches for one in lanes)
    )
    if patch.type == Drums.name:
        pitches = set(map(_kit(str(standing(patch.values)["kit"])).drum_of, pitches))
    return {names_of_drum(pitch)[0] for pitch in pitches}


@lru_cache
def _kit(name: str) -> Drums:
    """A kit that never plays. It is only asked which drum a pitch is."""
    return Drums(48000, INSTRUMENTS.patch(Drums.name).with_value("kit", name).values)
