"""Turns a score into the loop that the engine plays."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

from tuiseq.catalog.catalog import NOTE_EFFECTS
from tuiseq.engine.loop import Lane, Loop
from tuiseq.liveset.arrange.inputs import Inputs, counted_at, fitted_to
from tuiseq.liveset.events.curves import MovingPanel, RhythmPanel, rhythm_in
from tuiseq.liveset.events.lane_notes import LaneNotes
from tuiseq.liveset.events.level_curve import Cuts, LevelCurve
from tuiseq.liveset.events.played import (
    RampStart,
    from_the_top,
    harmony_in,
    moving_in_the_set,
    note_effects_of,
    pass_in,
    score_in,
    seed_names,
)
from tuiseq.liveset.events.timeline import Timeline
from tuiseq.liveset.sounds.clip_maker import ClipMaker
from tuiseq.liveset.sounds.playbacks import Playbacks
from tuiseq.liveset.sounds.sampler_files import SamplerNeeds
from tuiseq.liveset.sounds.soundfonts import ProgramNeeds, programs_for, selections_of
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, Moving, moving_among
from tuiseq.score import AUDIO, Score, Voice
from tuiseq.score.harmony import PITCH_LINES, Harmony
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.stretches import NOTE_LINES, PlayedVoice, has_slices, possible_pitches, possible_velocities, tuner_for
from tuiseq.settings.addresses import (
    GLOBALS,
    LEVELS,
    LIVE_INPUT,
    MASTER,
    Address,
    Panel,
    bus_identity,
    is_bus,
    section_address,
)
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.practice import Practice
from tuiseq.settings.routing import connections
from tuiseq.settings.score_layer import ScoreLayer
from tuiseq.settings.song import NO_SCENE, Song
from tuiseq.settings.tempo import TempoMap
from tuiseq.settings.timing import Pulse

T = TypeVar("T")
_OF_NOTES = {*NOTE_LINES, *PITCH_LINES}  # the levels that change notes, and so are no curve of the engine's
_Variants = tuple[Loop, Mapping[str, Timeline]]


class Lead(NamedTuple):
    """The file whose bars the master's values and the set's harmony follow."""

    file: Pulse | None = None
    is_this: bool = False


_NO_LEAD = Lead()


class _Stage(NamedTuple):
    """What the voices of a file share in one scene."""

    score: Score  # with each voice in its section
    timing: object  # differs where the scene has changed the score's beats or bars
    step: Fraction
    bpm: float
    tempo: TempoMap | None


def arrange(inputs: Inputs, score: Score, maker: ClipMaker | None, revision: int, same_music_as: int) -> "Arrangement":
    """Arranges one save of a file. Without a clip maker, its clips are left silent."""
    playbacks = Playbacks(maker, None, inputs.instruments, inputs.sampler_files, inputs.banks, _passage)
    score = fitted_to(score, *inputs.fitted) if inputs.fitted else score
    return Arrangement(score, inputs.tracks, playbacks, revision, same_music_as, keeps_its_speed=not inputs.fitted)


def _passage(score: Score, playbacks: Playbacks) -> tuple[Mix, Loop]:
    """One pass of what is bounced, and the settings that it plays with."""
    channels = {}
    for number, voice in enumerate(score.voices):
        if chosen := playbacks.chosen.get(voice.instrument):
            voice = replace(voice, instrument=chosen, samples=())
        # The track that plays the bounced audio has taken over the output and the sends.
        routed = {way.control for way in connections(voice.lines)}
        voice = replace(voice, lines={name: value for name, value in voice.lines.items() if name not in routed})
        effects = {Panel(patch.type, serial): patch for serial, patch in enumerate(voice.effects, 1)}
        channels[str(number)] = ScoreLayer(str(number), voice, effects).finished({})
    mix = Mix(playbacks.tempo, channels=channels)
    return mix, Arrangement(score, list(channels), playbacks).under(mix, once=True)[0]


class Arrangement:
    """One save of a file. When the settings change, only the voices and panels that they touch are worked out again."""

    def __init__(
        self,
        score: Score,
        tracks: Sequence[str],
        playbacks: Playbacks,
        revision: int = 0,
        same_music_as: int = 0,
        keeps_its_speed: bool = False,
    ) -> None:
        """If the score is an audio file that `keeps_its_speed`, its length in beats depends on the tempo."""
        self._score, self._tracks, self._playbacks = score, tracks, playbacks
        self._revision, self._same_music_as = revision, same_music_as
        self._is_counted = keeps_its_speed and score.notation == AUDIO
        self._before: dict[Hashable, Any] = {}  # what was worked out for the last settings, and for these
        self._kept: dict[Hashable, Any] = {}
        self._last: tuple[object, _Variants] | None = None  # the last question, and its answer
        self._ramps: list[tuple[Address, str, Fraction]] = []  # the bar on which that answer has each ramp start

    def under(
        self,
        mix: Mix,
        lead: Lead = _NO_LEAD,
        start_of: RampStart = from_the_top,
        once: bool = False,
        by_hand: Collection[str] = (),
        only: str | None = None,
    ) -> _Variants:
        """The loop under some settings, and a timeline for each of its variants. `once` asks for the first pass only.

        The master, the buses and the live input belong to no file, and move with the set's lead. A track that is played
        `by_hand` needs a sample for every MIDI note. If `only` one scene is asked for, it stands for all the others.
        """
        given = (mix := self._own_part_of(mix, lead)), lead, once, by_hand, only
        if self._last and self._last[0] == given and all(start_of(at, ramp) == bar for at, ramp, bar in self._ramps):
            return self._last[1]

        def noted(address: Address, value: str) -> Fraction:
            self._ramps.append((address, value, bar := start_of(address, value)))
            return bar

        self._last, self._ramps = None, []
        self._last = given, self._worked_out(mix, lead, noted, once, by_hand, only)
        return self._last[1]

    def _own_part_of(self, mix: Mix, lead: Lead) -> Mix:
        """The settings that this file depends on, so that a change to another file's track costs it nothing."""
        buses = [*map(bus_identity, self._score.buses), *mix.buses * lead.is_this]
        channels = {one: mix.channel(one) for one in (MASTER, LIVE_INPUT, *self._tracks, *buses)}
        return replace(
            mix, quantize=Mix.quantize, song=Song(), channels=channels, practice=Practice(percent=mix.practice.percent)
        )

    def _worked_out(
        self, mix: Mix, lead: Lead, start_of: RampStart, once: bool, by_hand: Collection[str], only: str | None
    ) -> _Variants:
        self._before, self._kept = self._kept, {}
        plain = self._variant(mix, only or NO_SCENE, lead, start_of, once)
        if only is None:
            scenes = {scene for one in mix.channels.values() for scene in (*one.in_scenes, *one.launched_in)}
            scenes |= {*mix.barrings, *mix.tempo_maps}
            made = {scene: self._variant(mix, scene, lead, start_of, once) for scene in sorted(scenes - {NO_SCENE})}
            variants = {name: variant for name, variant in made.items() if variant is not plain}
        else:
            made = variants = {only: plain} if only != NO_SCENE else {}

        banks = self._playbacks.banks
        lanes = {scene: timeline.lanes for scene, (_, timeline) in {NO_SCENE: plain, **made}.items()}
        needs = tuple(dict.fromkeys(self._needs(mix, lanes, by_hand))) if banks else ()
        programs = self._cached(("programs", needs), lambda: programs_for(needs, banks))
        keys = {
            track: found
            for track, voice, notes in zip(self._tracks, self._score.voices, plain[1].lanes, strict=True)
            if track in by_hand
            if (found := self._cached(("keys", notes), partial(self._playbacks.keys_of, voice, notes.sounds)))
        }

        def make() -> _Variants:
            timelines = {name: timeline for name, (_, timeline) in {NO_SCENE: plain, **variants}.items()}
            scenes = {name: loop for name, (loop, _) in variants.items()}
            playbacks = self._playbacks.all if keys else plain[0].playbacks
            buses = {bus: cast(int, mix.channel(bus).save) for bus in map(bus_identity, self._score.buses)}
            loop = replace(plain[0], scenes=scenes, programs=programs, playbacks=playbacks, keys=keys, buses=buses)
            return loop, timelines

        return self._cached((plain, *variants.items(), needs, *keys.items()), make)

    def _needs(
        self, mix: Mix, lanes: Mapping[str, Sequence[LaneNotes]], by_hand: Collection[str]
    ) -> Iterator[ProgramNeeds]:
        for scene, of_scene in lanes.items():
            for track, voice, notes in zip(self._tracks, self._score.voices, of_scene, strict=True):
                own, effects = mix.channel(track, scene), notes.voice.effects
                if (selections := selections_of(own.instrument)) and track in by_hand:
                    yield ProgramNeeds(selections, frozenset(range(128)), range(1, 128))
                elif selections:
                    voice = voice.in_section(own.section)
                    keys = frozenset(possible_pitches(voice, own.levels["octave"], effects, notes.voice.tuner))
                    yield ProgramNeeds(selections, keys, possible_velocities(voice, own.levels["velocity"], effects))

    def _score_in(self, scene: str, mix: Mix) -> Score:
        if self._is_counted:
            return counted_at(self._score, mix.bpm_in(scene))
        return score_in(scene, self._score, self._tracks, mix)

    def _variant(self, mix: Mix, scene: str, lead: Lead, start_of: RampStart, once: bool) -> tuple[Loop, Timeline]:
        """The loop as one scene has it."""
        settings, master = {track: mix.channel(track, scene) for track in self._tracks}, mix.channel(MASTER, scene)
        sections, tempo = tuple(own.section for own in settings.values()), mix.bpm_in(scene)
        own_timing, has_tempo = scene * (scene in self._score.timing_in), bool(tempo and self._score.timing.tempos)
        timing = tempo if self._is_counted else (own_timing, has_tempo, mix.barrings.get(scene))
        score = self._cached(("score", sections, timing), partial(self._score_in, scene, mix))
        tempo_map = mix.tempo_in(scene)
        written = tempo_map.written if tempo_map and score.conducts else None
        if mix.practice.pace != 1:
            tempo_map = replace(tempo_map or TempoMap(score.bpm), pace=float(mix.practice.pace))
        voices = dict(zip(self._tracks, score.voices, strict=True))
        without_files = (MASTER, LIVE_INPUT, *mix.buses) if lead.is_this else ()
        channels = settings | {one: mix.channel(one, scene) for one in without_files}
        panels = {
            (one, panel): patch
            for one, own in channels.items()
            for panel, patch in own.panels.items()
            if patch.enabled and panel != GLOBALS
        }
        moving = {at: found for at, patch in panels.items() if (found := moving_among(patch.values))}
        starts = {
            at: {name: start_of(Address(*at, name), v) for name, v in found.items()} for at, found in moving.items()
        }
        effects = [note_effects_of(track, voice, settings[track], master, start_of) for track, voice in voices.items()]
        rhythms = {at: text for at, patch in panels.items() if (text := rhythm_in(patch))}
        names = {at: seed_names(channels[at[0]], voices.get(at[0]))[at[1]] for at in (*moving, *rhythms)}
        of_the_set, harmony = moving_in_the_set(scene, mix, score), harmony_in(scene, mix, score, lead.file)
        has_patterns = score.scenes or any(voice.music.changes for voice in score.voices)
        changes = not once and bool(moving or rhythms or any(effects) or has_patterns or of_the_set)
        step, bpm = score.stretch if changes else score.one_pass, tempo or float(score.bpm)
        stage = _Stage(score, timing, step, bpm, tempo_map)
        notes = {}
        for number, (track, own) in enumerate(settings.items()):
            launched = scene in mix.channel(track).launched_in
            top = math.floor(start_of(section_address(track), f"{own.section} in {scene}")) if launched else 0
            notes[track] = self._notes(
                stage, number, own, starts.get((track, LEVELS), {}), effects[number], harmony, top
            )
        curves = [
            self._curve(stage, voices.get(at[0]), at, names[at], played, starts[at], notes.get(at[0]))
            for at, found in moving.items()
            if (played := {n: v for n, v in found.items() if at[1] != LEVELS or n not in _OF_NOTES or is_bus(at[0])})
        ]
        swells = [
            self._cached(
                (track, timing, step, bpm),
                partial(LevelCurve, track, voice.levels, voice.length or score.one_pass, step, bpm),
            )
            for track, voice in voices.items()
            if voice.levels
        ]
        lanes = _lanes(score, voices, mix)
        seeds = dict.fromkeys(without_files, seed_for(score.seed)) | {lane.track: lane.seed for lane in lanes}
        hits: list[RhythmPanel | Cuts] = [
            RhythmPanel(at, rhythm, seed_for(seeds[at[0]], names[at]), score.barring, step)
            for at, rhythm in rhythms.items()
        ]
        hits += (Cuts(track, voice.cuts, score.one_pass, step) for track, voice in voices.items() if voice.cuts)

        def make() -> tuple[Loop, Timeline]:
            shown = [curve for curve in curves if curve.address[1].type in NOTE_EFFECTS.by_name] + [
                MovingPanel((track, LEVELS), movers, score.barring, step, bpm, own)
                for track, own in notes.items()
                if (movers := own.voice.movers | own.voice.tuner.movers)
            ]
            played = [*(curve for curve in curves if curve not in shown), *hits, *swells]
            timeline = Timeline(step, changes, list(notes.values()), played, shown, harmony, sections)
            length = pass_in(score, effects, of_the_set)
            one_pass = replace(score, length=length).one_pass if score.scenes or of_the_set else score.one_pass
            about = score.bpm, score.barring, length, one_pass, lanes
            loop = Loop(*about, {} if changes else {0: timeline.stretch(0)}, self._revision, self._playbacks.all)
            loop = replace(loop, same_music_as=self._same_music_as, conducts=score.conducts, written_tempo=written)
            return replace(loop, step=step, source=timeline.stretch) if changes else loop, timeline

        return self._cached((changes, harmony, written, *of_the_set, *notes.values(), *curves, *hits, *swells), make)

    def _cached(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = self._before[key] if key in self._before else make()
        made: T = self._kept[key]
        return made

    def _notes(
        self,
        stage: _Stage,
        number: int,
        settings: ChannelSettings,
        starts: Mapping[str, Fraction],
        effects: Sequence[NoteEffect],
        harmony: Harmony,
        launched: int,
    ) -> LaneNotes:
        score, voice, levels, instrument = stage.score, stage.score.voices[number], settings.levels, settings.instrument
        # A mute that stands still is the fader's, so that it acts at once, on notes that sound too.
        own = {name: levels[name] for name in NOTE_LINES if levels[name] is not True}
        sampler, harmony = SamplerNeeds.of(instrument), harmony if effects or voice.has_relative_words else Harmony()
        through = tuple((effect.signature, stage.bpm) for effect in effects)
        tuning = harmony, instrument and has_slices(instrument), *((levels[n], starts.get(n)) for n in PITCH_LINES)

        def play() -> PlayedVoice:
            tuner = tuner_for(score, voice, harmony, levels, instrument, starts)
            return PlayedVoice(score, voice, {}, effects, stage.bpm, tuner, launched)

        played = self._cached((number, settings.section, stage.timing, through, tuning, launched), play)
        tempo = stage.tempo if sampler or voice.clips else None

        def make() -> LaneNotes:
            playbacks = self._playbacks.at_tempo(tempo)
            sounds = playbacks.of(score, voice, own["octave"], effects, sampler, played.tuner)
            return LaneNotes(number, played.under(own, starts), stage.step, sounds)

        lines = ((own.get(name, False), starts.get(name)) for name in NOTE_LINES)
        return self._cached((played, stage.step, sampler, tempo, *lines), make)

    def _curve(
        self,
        stage: _Stage,
        voice: Voice | None,
        address: tuple[str, Panel],
        name: str,
        values: Mapping[str, Moving],
        starts: Mapping[str, Fraction],
        notes: LaneNotes | None,
    ) -> MovingPanel:
        (track, panel), score, step, bpm = address, stage.score, stage.step, stage.bpm
        who = voice.identity if voice else track
        if not (voice and voice.has_notes and not panel.is_effect):
            notes = None

        def make() -> MovingPanel:
            movers = {n: Mover(value, seed_for(score.seed, who, name, n), starts[n]) for n, value in values.items()}
            return MovingPanel(address, movers, score.barring, step, bpm, notes)

        lines = ((n, value, value.seed, starts[n]) for n, value in values.items())
        return self._cached((address, who, name, stage.timing, step, bpm, notes, *lines), make)


def _lanes(score: Score, voices: Mapping[str, Voice], mix: Mix) -> tuple[Lane, ...]:
    kits = {track: voice.kit for track, voice in voices.items() if voice.kit is not None}
    return tuple(
        Lane(
            track,
            seed_for(score.seed, voice.identity),
            bool(voice.levels),
            tuple(one for one in kits if kits[one] == voice.kit and one != track),
            mix.channel(track).save,
        )
        for track, voice in voices.items()
    )
