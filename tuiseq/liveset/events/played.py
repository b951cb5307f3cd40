"""What plays on a track under its settings: its instruments in all scenes, and its note effects."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.note_effects.catalog import note_effects_in
from tuiseq.pattern.moving import Moving
from tuiseq.score import Voice
from tuiseq.score.note_effect import NoteEffect
from tuiseq.settings.addresses import MASTER, Address
from tuiseq.settings.channels import ChannelSettings, Mix

RampStart = Callable[[Address, Moving], Fraction]  # gives the bar on which a ramp landed


def from_the_top(address: Address, ramp: Moving) -> Fraction:
    return Fraction(0)


def instruments_in(kind: str, tracks: Iterable[str], mix: Mix) -> Iterator[tuple[str, Patch]]:
    """The instruments of one type on some tracks, as each scene has them."""
    for track in tracks:
        if (own := mix.channel(track).instrument) and own.type == kind:
            patches = dict.fromkeys(variant.instrument for variant in mix.channel(track).variants())
            yield from ((track, patch) for patch in patches if patch)


def note_effects_of(
    track: str, voice: Voice, own: ChannelSettings, master: ChannelSettings, start_of: RampStart = from_the_top
) -> list[NoteEffect]:
    """A track's note effects, then the master's. A master effect that changes pitches leaves drums and loops alone."""

    def effects_on(channel: str, settings: ChannelSettings) -> Iterable[NoteEffect]:
        if not (voice.has_notes and (effects := settings.effects)):
            return ()
        panels = {name: panel for panel, name in settings.panel_names.items()}
        return note_effects_in(
            list(effects.values()),
            lambda panel, name, value: start_of(Address(channel, panels[panel], name), value),
            shared=channel == MASTER,
        )

    patch = own.instrument
    drums = patch and (plays_drums(patch) or (patch.type == SAMPLER and not _is_melodic(patch)))
    return [*effects_on(track, own), *(one for one in effects_on(MASTER, master) if not (drums and one.of_pitch))]


def _is_melodic(sampler: Patch) -> bool:
    return bool(sampler.values["file"]) and sampler.values["slices"] == 1 and not sampler.values["bars"]
