"""Turns a score into the loop that the engine plays."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, TypeVar

from tuiseq.catalog.catalog import NOTE_EFFECTS
from tuiseq.engine.loop import Lane, Loop
from tuiseq.liveset.arrange.inputs import Inputs, counted_at, fitted_to
from tuiseq.liveset.events.curves import MovingPanel, RhythmPanel, rhythm_in
from tuiseq.liveset.events.lane_notes import LaneNotes
from tuiseq.liveset.events.level_curve import Cuts, LevelCurve
from tuiseq.liveset.events.played import RampStart, from_the_top, note_effects_of
from tuiseq.liveset.events.timeline import Timeline
from tuiseq.liveset.sounds.clip_maker import ClipMaker
from tuiseq.liveset.sounds.playbacks import Playbacks
from tuiseq.liveset.sounds.sampler_files import SamplerNeeds
from tuiseq.liveset.sounds.soundfonts import ProgramNeeds, programs_for, selections_of
from tuiseq.notation.changing import pass_length
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, Moving, moving_among
from tuiseq.score import AUDIO, Score
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.stretches import NOTE_LINES, PlayedVoice, possible_pitches, possible_velocities
from tuiseq.settings.addresses import LEVELS, LIVE_INPUT, MASTER, Address, Panel
from tuiseq.settings.channels import ChannelSettings, Mix
from tuiseq.settings.score_layer import ScoreLayer
from tuiseq.settings.song import NO_SCENE

T = TypeVar("T")
_Variants = tuple[Loop, Mapping[str, Timeline]]


def arrange(
    inputs: Inputs, score: Score, mix: Mix, maker: ClipMaker | None, revision: int, same_music_as: int
) -> "Arrangement":
    """Arranges one save of a file. Without a clip maker, its clips are left silent."""
    if score.notation == AUDIO:
        score = fitted_to(score, *inputs.fitted) if inputs.fitted else counted_at(score, mix.tempo)
    playbacks = Playbacks(maker, mix.tempo, inputs.instruments, inputs.sampler_files, inputs.banks, _passage)
    save = mix.channel(inputs.tracks[0]).save
    return Arrangement(
        score if mix.tempo else score.steadied(), inputs.tracks, playbacks, revision, same_music_as, save
    )


def _passage(score: Score, playbacks: Playbacks) -> tuple[Mix, Loop]:
    """One pass of what is bounced, and the settings that it plays with."""
    channels = {}
    for number, voice in enumerate(score.voices):
        if chosen := playbacks.chosen.get(voice.instrument):
            voice = replace(voice, instrument=chosen, samples=())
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
        save: int = 0,
    ) -> None:
        self.score, self._playbacks, self._revision, self._same_music_as, self._save = (
            score,
            playbacks,
            revision,
            same_music_as,
            save,
        )
        self._voices = voices = dict(zip(tracks, score.voices, strict=True))
        self._seeds = {track: seed_for(score.seed, voice.identity) for track, voice in voices.items()}
        kits = {track: voice.kit for track, voice in voices.items() if voice.kit is not None}
        self._lanes = tuple(
            Lane(
                track,
                self._seeds[track],
                bool(voice.levels),
                tuple(one for one in kits if kits[one] == voice.kit and one != track),
            )
            for track, voice in voices.items()
        )
        self._before: dict[Hashable, Any] = {}  # what was worked out for the last settings, and for these
        self._kept: dict[Hashable, Any] = {}
        self._last: tuple[object, _Variants] | None = None  # the last question, and its answer
        self._ramps: list[tuple[Address, Moving, Fraction]] = []  # the bar on which that answer has each ramp start

    def under(
        self,
        mix: Mix,
        leads: bool = False,
        start_of: RampStart = from_the_top,
        once: bool = False,
        by_hand: Collection[str] = (),
    ) -> _Variants:
        """The loop under some settings, and a timeline for each of its variants. `once` asks for the first pass only.

        The master and the live input belong to no file, and move with the one that `leads`. The tracks that are played
        `by_hand` need a sample for every MIDI note.
        """
        given = (mix := self._own_part_of(mix)), leads, once, by_hand
        if self._last and self._last[0] == given and all(start_of(at, ramp) == bar for at, ramp, bar in self._ramps):
            return self._last[1]

        def noted(address: Address, value: Moving) -> Fraction:
            self._ramps.append((address, value, bar := start_of(address, value)))
            return bar

        self._last, self._ramps = None, []
        self._last = given, self._worked_out(mix, leads, noted, once, by_hand)
        return self._last[1]

    def _own_part_of(self, mix: Mix) -> Mix:
        """The settings that this file depends on, so that a change to another file's track costs it nothing."""
        return Mix(mix.tempo, channels={one: mix.channel(one) for one in (MASTER, LIVE_INPUT, *self._voices)})

    def _worked_out(
        self, mix: Mix, leads: bool, start_of: RampStart, once: bool, by_hand: Collection[str]
    ) -> _Variants:
        self._before, self._kept = self._kept, {}
        plain = self._variant(mix, NO_SCENE, leads, start_of, once)
        scenes = sorted({scene for channel in mix.channels.values() for scene in channel.in_scenes})
        made = {scene: self._variant(mix, scene, leads, start_of, once) for scene in scenes}
        variants = {name: variant for name, variant in made.items() if variant is not plain}

        banks = self._playbacks.banks
        needs = tuple(self._needs(mix, [NO_SCENE, *scenes], by_hand)) if banks else ()
        programs = self._cached(("programs", needs), lambda: programs_for(needs, banks))
        keys = {
            track: found
            for (track, voice), notes in zip(self._voices.items(), plain[1].lanes, strict=True)
            if track in by_hand
            if (found := self._cached(("keys", notes), partial(self._playbacks.keys_of, voice, notes.sounds)))
        }

        def make() -> _Variants:
            timelines = {name: timeline for name, (_, timeline) in {NO_SCENE: plain, **variants}.items()}
            scenes = {name: loop for name, (loop, _) in variants.items()}
            playbacks = self._playbacks.all if keys else plain[0].playbacks
            return replace(plain[0], scenes=scenes, programs=programs, playbacks=playbacks, keys=keys), timelines

        return self._cached((plain, *variants.items(), needs, *keys.items()), make)

    def _needs(self, mix: Mix, scenes: Sequence[str], by_hand: Collection[str]) -> Iterator[ProgramNeeds]:
        for scene, (track, voice) in product(scenes, self._voices.items()):
            own = mix.channel(track, scene)
            if (selections := selections_of(own.instrument)) and track in by_hand:
                yield ProgramNeeds(selections, frozenset(range(128)), range(1, 128))
            elif selections:
                effects = note_effects_of(track, voice, own, mix.channel(MASTER, scene))
                keys = possible_pitches(voice, own.levels["octave"], effects)
                yield ProgramNeeds(
                    selections, frozenset(keys), possible_velocities(voice, own.levels["velocity"], effects)
                )

    def _variant(self, mix: Mix, scene: str, leads: bool, start_of: RampStart, once: bool) -> tuple[Loop, Timeline]:
        """The loop as one scene has it."""
        score, master = self.score, mix.channel(MASTER, scene)
        settings = {track: mix.channel(track, scene) for track in self._voices}
        channels = settings | ({MASTER: master, LIVE_INPUT: mix.channel(LIVE_INPUT, scene)} if leads else {})
        panels = {
            (one, panel): patch for one, own in channels.items() for panel, patch in own.panels.items() if patch.enabled
        }
        moving = {at: found for at, patch in panels.items() if (found := moving_among(patch.values))}
        starts = {
            at: {name: start_of(Address(*at, name), v) for name, v in found.items()} for at, found in moving.items()
        }
        effects = [
            note_effects_of(track, voice, settings[track], master, start_of) for track, voice in self._voices.items()
        ]
        rhythms = {at: text for at, patch in panels.items() if (text := rhythm_in(patch))}
        names = {at: channels[at[0]].panel_names[at[1]] for at in (*moving, *rhythms)}  # these seed chance
        has_patterns = any(voice.music.changes for voice in score.voices)
        changes = not once and bool(moving or rhythms or any(effects) or has_patterns)
        step, bpm = score.stretch if changes else score.one_pass, mix.tempo or float(score.bpm)
        notes = {
            track: self._notes(number, one, starts.get((track, LEVELS), {}), effects[number], step, bpm)
            for number, (track, one) in enumerate(settings.items())
        }
        curves = [
            self._curve(address, names[address], played, starts[address], notes.get(address[0]), step, bpm)
            for address, found in moving.items()
            if (played := {n: v for n, v in found.items() if address[1] != LEVELS or n not in NOTE_LINES})
        ]
        swells = [
            self._cached((track, step, bpm), partial(LevelCurve, track, voice.levels, score.one_pass, step, bpm))
            for track, voice in zip(settings, score.voices, strict=True)
            if voice.levels
        ]
        seeds = dict.fromkeys((MASTER, LIVE_INPUT), seed_for(score.seed)) | self._seeds
        hits: list[RhythmPanel | Cuts] = [
            RhythmPanel(at, rhythm, seed_for(seeds[at[0]], names[at]), score.bar, step)
            for at, rhythm in rhythms.items()
        ]
        hits += (Cuts(t, v.cuts, score.one_pass, step) for t, v in zip(settings, score.voices, strict=True) if v.cuts)

        def make() -> tuple[Loop, Timeline]:
            shown = [curve for curve in curves if curve.address[1].type in NOTE_EFFECTS.by_name] + [
                MovingPanel((track, LEVELS), own.voice.movers, score.bar, step, bpm, own)
                for track, own in notes.items()
                if own.voice.movers
            ]
            timeline = Timeline(
                step, changes, list(notes.values()), [*(c for c in curves if c not in shown), *hits, *swells], shown
            )
            length = pass_length(score, effects) if any(effects) else score.length
            about = score.bpm, score.bar, length, score.one_pass, self._lanes
            loop = Loop(*about, {} if changes else {0: timeline.stretch(0)}, self._revision, self._playbacks.all)
            loop = replace(loop, save=self._save, same_music_as=self._same_music_as)
            return replace(loop, step=step, source=timeline.stretch) if changes else loop, timeline

        return self._cached((changes, *notes.values(), *curves, *hits, *swells), make)

    def _cached(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = self._before[key] if key in self._before else make()
        made: T = self._kept[key]
        return made

    def _notes(
        self,
        number: int,
        settings: ChannelSettings,
        starts: Mapping[str, Fraction],
        effects: Sequence[NoteEffect],
        step: Fraction,
        bpm: float,
    ) -> LaneNotes:
        # A mute that stands still is the fader's, so that it acts at once, on notes that sound too.
        own = {name: settings.levels[name] for name in NOTE_LINES if settings.levels[name] is not True}
        sampler = SamplerNeeds.of(settings.instrument)
        voice, through = self.score.voices[number], tuple((effect.signature, bpm) for effect in effects)
        played = self._cached((number, through), lambda: PlayedVoice(self.score, voice, {}, effects, bpm))

        def make() -> LaneNotes:
            sounds = self._playbacks.of(self.score, voice, own["octave"], effects, sampler)
            return LaneNotes(number, played.under(own, starts), step, sounds)

        return self._cached((played, step, sampler, *((own.get(n, False), starts.get(n)) for n in NOTE_LINES)), make)

    def _curve(
        self,
        address: tuple[str, Panel],
        name: str,
        values: Mapping[str, Moving],
        starts: Mapping[str, Fraction],
        notes: LaneNotes | None,
        step: Fraction,
        bpm: float,
    ) -> MovingPanel:
        (track, panel), score = address, self.score
        voice = self._voices.get(track)
        if not (voice and voice.has_notes and not panel.is_effect):
            notes = None

        def make() -> MovingPanel:
            who = voice.identity if voice else track
            movers = {n: Mover(value, seed_for(score.seed, who, name, n), starts[n]) for n, value in values.items()}
            return MovingPanel(address, movers, score.bar, step, bpm, notes)

        return self._cached(
            (address, name, step, bpm, notes, *((n, value, starts[n]) for n, value in values.items())), make
        )
