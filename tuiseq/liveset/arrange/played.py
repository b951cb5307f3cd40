"""A voice under its track's settings: what the engine plays, and what an export writes."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import PurePosixPath

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.patch import Patch
from tuiseq.engine.scenes import EVERYONE, Address
from tuiseq.engine.settings import MASTER, Heard, Lane, Mix
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.note_effects.catalog import note_effects_in
from tuiseq.note_effects.effect import NoteEffect
from tuiseq.pattern.moving import Moving
from tuiseq.score import Score, Voice

RampStart = Callable[[Address, Moving], Fraction]  # the bar on which it landed


def from_the_top(address: Address, ramp: Moving) -> Fraction:
    return Fraction(0)


def lane_of(track: str, voice: Voice, instrument: Patch | None = None, names: tuple[str, ...] = ()) -> Lane:
    instrument = instrument or (voice.instrument if voice.synthesized else INSTRUMENTS.parse("sine"))
    return Lane(track, instrument, voice.lines, voice.effects, names, bool(voice.levels))


def instruments_in(kind: str, tracks: Sequence[str], score: Score, mix: Mix) -> Iterator[tuple[str, Voice, Patch]]:
    """Those of one kind, as each scene has them."""
    for track, voice in zip(tracks, score.voices, strict=True):
        chosen = mix.track(track).instrument
        if (chosen.type if chosen else voice.instrument.type) == kind:
            lane = lane_of(track, voice)
            casts = (EVERYONE, *(cast for cast in mix.program.casts.values() if track in cast.values))
            patches = (lane.heard(mix.track(track), cast).instrument for cast in casts)
            yield from ((track, voice, patch) for patch in patches if patch and patch.type == kind)


def names_of(file: str, voices: Sequence[Voice], number: int) -> tuple[str, ...]:
    """All that a musician might call a track, but for a name that the set gives it."""
    stem, voice = PurePosixPath(file).name.partition(".")[0], voices[number]
    names = file, f"{file}:{number + 1}", stem, f"{stem} {voice.name}", voice.name
    return tuple(name.lower() for name in names)


def note_effects_of(
    track: str, voice: Voice, heard: Heard, master: Sequence[Patch], start_of: RampStart = from_the_top
) -> list[NoteEffect]:
    """The track's own, then the master's. Of those, what changes pitches leaves drums and loops alone."""
    if not (voice.has_notes and (heard.effects or master)):
        return []

    def landed(owner: str, panel: str, name: str, value: Moving) -> Fraction:
        return start_of((owner, panel, name), value)

    patch = heard.instrument
    drums = patch and (plays_drums(patch) or (patch.type == SAMPLER and not _is_melodic(patch)))
    shared = note_effects_in(master, partial(landed, MASTER), shared=True)
    return [*note_effects_in(heard.effects, partial(landed, track)), *(e for e in shared if not (drums and e.of_pitch))]


def _is_melodic(sampler: Patch) -> bool:
    return bool(sampler.values["file"]) and sampler.values["slices"] == 1 and not sampler.values["bars"]
