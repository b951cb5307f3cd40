"""What plays on a track under its settings: its instruments in all scenes, its section, harmony and note effects."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from tuiseq.catalog.catalog import panel_names
from tuiseq.catalog.general_midi import plays_drums
from tuiseq.catalog.levels import CHORDS, KEY, LENGTH, TEMPO
from tuiseq.catalog.patch import Patch
from tuiseq.notation.changing import in_sections, pass_length
from tuiseq.notation.floods import Chains
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.note_effects.catalog import note_effects_in
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Moving, moving_among
from tuiseq.score import AUDIO, Score, Voice
from tuiseq.score.harmony import Harmony
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.stretches import PlayedVoice, tuner_for
from tuiseq.settings.addresses import GLOBALS, MASTER, Address, Panel
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.timing import Pulse
from tuiseq.theory.barring import Barring

RampStart = Callable[[Address, str], Fraction]  # gives the bar on which a ramp or a launched section landed


def from_the_top(address: Address, ramp: str) -> Fraction:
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
        names = seed_names(settings, None if channel == MASTER else voice)
        panels = {name: panel for panel, name in names.items()}
        return note_effects_in(
            {names[panel]: patch for panel, patch in effects.items()},
            lambda panel, name, value: start_of(Address(channel, panels[panel], name), value),
            shared=channel == MASTER,
        )

    patch = own.instrument
    drums = patch and (plays_drums(patch) or (patch.type == SAMPLER and not _is_melodic(patch)))
    return [*effects_on(track, own), *(one for one in effects_on(MASTER, master) if not (drums and one.of_pitch))]


def seed_names(settings: ChannelSettings, voice: Voice | None) -> dict[Panel, str]:
    """The names that seed the chance of a channel's panels. The effects of its other sections do not count in them."""
    if not (voice and voice.foreign_effects):
        return settings.panel_names
    foreign = {panel for number, panel in enumerate(settings.effects) if number in voice.foreign_effects}
    panels = sorted(settings.panels, key=foreign.__contains__)
    return dict(zip(panels, panel_names(panel.type for panel in panels), strict=True))


def score_in(scene: str, score: Score, tracks: Sequence[str], mix: Mix) -> Score:
    """A score in the time of a scene, with each voice in the section that its track plays there."""
    return in_sections(timed_in(scene, score, mix), [mix.channel(track, scene).section for track in tracks])


def timed_in(scene: str, score: Score, mix: Mix) -> Score:
    """A score in the time of a scene.

    It follows another file's changes of metre, unless it has its own, or states a metre that sets it apart.
    """
    own, barring = score.in_scene(scene), mix.barrings.get(scene)
    if not mix.tempo_in(scene):
        return own.steadied()
    is_apart = barring and own.bar not in (barring.bar, Barring().bar) and not own.conducts
    if not barring or is_apart or own.timing.meters or own.notation == AUDIO:
        return own
    own = replace(own, set_barring=barring.with_pickup(own.pickup))
    fills_bars = own.voices and all(own.time_of(voice).fills_bars for voice in own.voices)
    return replace(own, length=own.beats_in(own.length / own.bar)) if fills_bars else own


def harmony_in(scene: str, mix: Mix, score: Score, lead: Pulse | None) -> Harmony:
    """The set's key and chords in a scene, as one score meets them. They move by the bars of the set's `lead`."""
    patch = mix.channel(MASTER, scene).panels.get(GLOBALS)
    harmony = Harmony(patch.values[KEY.name], patch.values[CHORDS.name]) if patch else Harmony()
    if harmony.chords != CHORDS.default:
        harmony = replace(harmony, home=mix.home_key)
    if not harmony.moving:
        return harmony
    lead = lead or Pulse(score.bpm, score.bar)
    bar = lead.bar if mix.tempo_in(scene) else lead.bar * score.bpm / lead.bpm
    barring = mix.barring_in(scene, bar).with_pickup(score.pickup)
    return replace(harmony, barring=barring, seed=seed_for(mix.seed or 0, *(value.seed for value in harmony.moving)))


def moving_in_the_set(scene: str, mix: Mix, score: Score) -> list[Moving]:
    """Those of the set's tempo, key and chords that move in a scene, and that a score follows."""
    patch = mix.channel(MASTER, scene).panels.get(GLOBALS)
    moving = moving_among(patch.values) if patch else {}
    return [value for name, value in moving.items() if name == TEMPO.name or score.has_relative_words]


def pass_in(score: Score, effects: Chains, of_the_set: Sequence[Moving]) -> Fraction:
    """The beats of a pass of a score in its sections, under these note effects and the set's moving values."""
    return pass_length(score, effects, of_the_set) if any(effects) or score.scenes or of_the_set else score.length


def played_voice(
    scene: str, mix: Mix, score: Score, voice: Voice, track: str, lead: Pulse | None, on_paper: bool = False
) -> PlayedVoice:
    """A voice as it plays from the top of a scene. `on_paper`, it has its written lengths, and no way of playing."""
    own = mix.channel(track, scene)
    lines = {**own.levels, **({LENGTH.name: LENGTH.default} if on_paper else {})}
    effects = note_effects_of(track, voice, own, mix.channel(MASTER, scene))
    tuner = tuner_for(score, voice, harmony_in(scene, mix, score, lead), lines, own.instrument)
    return PlayedVoice(
        score, voice, lines, [e for e in effects if not (on_paper and e.is_feel)], mix.bpm_in(scene), tuner
    )


def _is_melodic(sampler: Patch) -> bool:
    return bool(sampler.values["file"]) and sampler.values["slices"] == 1 and not sampler.values["bars"]
