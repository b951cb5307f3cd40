"""Turns a score into the loop that the engine plays."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeVar

from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.patch import Patch
from tuiseq.disk.sound_finder import SoundFinder
from tuiseq.engine.loop import Loop
from tuiseq.engine.scenes import NO_SCENE, Address, Cast, Program
from tuiseq.engine.settings import LEVELS, LIVE_INPUT, MASTER, Heard, Lane, Mix
from tuiseq.liveset.arrange.curves import MovingPanel, RhythmPanel, rhythm_in
from tuiseq.liveset.arrange.lane_notes import LaneNotes
from tuiseq.liveset.arrange.level_curve import Cuts, LevelCurve
from tuiseq.liveset.arrange.played import RampStart, from_the_top, lane_of, names_of, note_effects_of
from tuiseq.liveset.arrange.timeline import Timeline
from tuiseq.liveset.sounds.clip_maker import ClipMaker, Target
from tuiseq.liveset.sounds.playbacks import Playbacks
from tuiseq.liveset.sounds.sampler_files import Loading, files_for, loadings_in
from tuiseq.liveset.sounds.soundfonts import Banks, Needs, banks_for, programs_for, selections_in, selections_of
from tuiseq.notation.changing import pass_length
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.note_effects.effect import NoteEffect
from tuiseq.pattern.chance import dice_for
from tuiseq.pattern.moving import Mover, Moving, moving_among
from tuiseq.score import AUDIO, AudioFile, Score, Stretched
from tuiseq.score.stretches import NOTE_LINES, PlayedVoice, possible_pitches, possible_velocities

T = TypeVar("T")
_Variants = tuple[Loop, Mapping[str, Timeline]]


class Setting(NamedTuple):
    """What an arrangement has built in, besides its score. A change of this lands as a save does."""

    tracks: tuple[str, ...]  # a key for each voice
    file: str
    tempo: float | None  # where audio follows it; elsewhere only whether it overrules changes of tempo
    instruments: Mapping[Patch, Patch]  # that the set has chosen, for what is bounced
    loadings: tuple[Loading, ...]
    sampler_files: Mapping[str, AudioFile | str]
    fitted: tuple[int, Fraction, tuple[int, int]] | None  # an audio file's bars, and their tempo and meter
    target: Target | None
    banks: Banks

    def only_refits(self, earlier: "Setting", score: Score) -> bool:
        """Whether all that is new is a bank, or the tempo that some audio is stretched to."""
        if earlier._replace(banks=self.banks) == self:
            return True
        clips = (clip for voice in score.voices for clip in voice.clips)
        return earlier._replace(tempo=self.tempo) == self and bool(
            self.fitted
            or any(one.bars for one in self.loadings)
            or any(isinstance(c.recording, Stretched) for c in clips)
        )


def setting_for(
    file: str,
    tracks: tuple[str, ...],
    score: Score,
    mix: Mix,
    lead: Score | None,
    sounds: SoundFinder,
    target: Target | None,
) -> Setting:
    """`lead` is the longest score of the set that is not audio."""
    loadings, fitted = tuple(dict.fromkeys(loadings_in(tracks, score, mix))), None
    if score.notation == AUDIO and (bars := mix.track(tracks[0]).bars):
        fitted = (bars, lead.bpm, lead.meter) if lead else (bars, 60 * bars * score.bar / score.length, score.meter)
    follows_tempo = score.has_audio or any(loading.bars for loading in loadings)
    return Setting(
        tracks,
        file,
        mix.tempo if follows_tempo else bool(mix.tempo and score.tempo_changes),
        _chosen_instruments(tracks, score, mix) if score.has_audio else {},
        loadings,
        files_for(loadings, sounds),
        fitted,
        target if score.has_audio or loadings else None,
        banks_for(selections_in(tracks, score, mix), sounds) if target else {},
    )


def arrange(
    setting: Setting, score: Score, mix: Mix, maker: ClipMaker | None, revision: int, refits: int
) -> "Arrangement":
    """Without a clip maker, clips are left silent."""
    if score.notation == AUDIO:
        score = _fitted(score, *setting.fitted) if setting.fitted else _counted_at(score, mix.tempo)
    playbacks = Playbacks(maker, mix.tempo, setting.instruments, setting.sampler_files, setting.banks, _passage)
    voices, lanes = dict(zip(setting.tracks, score.voices, strict=True)), []
    kits = {track: voice.kit for track, voice in voices.items() if voice.kit is not None}
    for number, (track, voice) in enumerate(voices.items()):
        lane = lane_of(track, voice, names=names_of(setting.file, score.voices, number))
        others = tuple(other for other, kit in kits.items() if kit == voice.kit and other != track)
        lanes.append(replace(lane, kit_with=others))
    return Arrangement(score if mix.tempo else score.steadied(), lanes, playbacks, revision, refits)


def _passage(score: Score, playbacks: Playbacks) -> Loop:
    """One pass of what is bounced."""
    lanes = [lane_of(str(n), voice, playbacks.chosen.get(voice.instrument)) for n, voice in enumerate(score.voices)]
    return Arrangement(score, lanes, playbacks).under(Mix(playbacks.tempo), once=True)[0]


def _fitted(recording: Score, bars: int, bpm: Fraction, meter: tuple[int, int]) -> Score:
    voice, beats = recording.voices[0], Fraction(4 * bars * meter[0], meter[1])
    clip = voice.clips[0]._replace(duration=beats, recording=Stretched(voice.clips[0].recording, beats))
    return replace(recording, bpm=bpm, meter=meter, length=beats, voices=(replace(voice, clips=(clip,)),))


def _counted_at(recording: Score, tempo: float | None) -> Score:
    """A recording knows no bars until the set has a tempo, and loops at its very end."""
    if tempo is None:
        bar = recording.length / math.ceil(recording.length / recording.bar)
        return replace(recording, meter=(bar.numerator, 4 * bar.denominator))
    bpm = Fraction(str(tempo))
    voice, beats = recording.voices[0], recording.length * bpm / 60
    voice = replace(voice, clips=(voice.clips[0]._replace(duration=beats),))
    return replace(recording, bpm=bpm, length=beats, voices=(voice,))


def _chosen_instruments(tracks: Sequence[str], score: Score, mix: Mix) -> dict[Patch, Patch]:
    chosen = ((voice, mix.track(track).instrument) for track, voice in zip(tracks, score.voices, strict=True))
    return {voice.instrument: patch for voice, patch in chosen if patch and voice.has_notes}


class Arrangement:
    """One save of a file. It follows the keys, and works out again only the voices and panels that they changed."""

    def __init__(
        self, score: Score, lanes: Sequence[Lane], playbacks: Playbacks, revision: int = 0, refits: int = 0
    ) -> None:
        self._refits = refits
        self.score, self.lanes, self._playbacks, self._revision = score, tuple(lanes), playbacks, revision
        voices = zip(lanes, score.voices, strict=True)
        self._dice = {lane.track: dice_for(score.seed, voice.identity) for lane, voice in voices}
        self._before: dict[Hashable, Any] = {}
        self._kept: dict[Hashable, Any] = {}
        self._last: tuple[object, _Variants] | None = None  # what it was asked, and its answer
        self._ramps: list[tuple[Address, Moving, Fraction]] = []  # where that took each to start

    def under(
        self,
        mix: Mix,
        leads: bool = False,
        start_of: RampStart = from_the_top,
        once: bool = False,
        by_hand: Collection[str] = (),
    ) -> _Variants:
        """With a timeline for each variant of the loop. What is played `once` needs only its first pass.

        The master and the live input belong to no file, and move with the one that `leads`. The tracks that are played
        `by_hand` need a sample for every key.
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
        """So that a key on another file's track costs this one nothing."""
        own = MASTER, LIVE_INPUT, *(lane.track for lane in self.lanes)
        casts = {
            name: Cast(values=values)
            for name, cast in mix.program.casts.items()
            if (values := {track: cast.values[track] for track in own if track in cast.values})
        }
        return Mix(mix.tempo, master=mix.master, tracks={key: mix.track(key) for key in own}, program=Program(casts))

    def _worked_out(
        self, mix: Mix, leads: bool, start_of: RampStart, once: bool, by_hand: Collection[str]
    ) -> _Variants:
        self._before, self._kept = self._kept, {}
        plain, casts = self._in(mix, Cast(), leads, start_of, once), mix.program.casts
        made = {name: self._in(mix, cast, leads, start_of, once) for name, cast in casts.items()}
        variants = {name: variant for name, variant in made.items() if variant is not plain}

        banks = self._playbacks.banks
        needs = tuple(self._needs(mix, [Cast(), *casts.values()], by_hand)) if banks else ()
        programs = self._once(("programs", needs), lambda: programs_for(needs, banks))
        keys = {
            lane.track: found
            for lane, voice, notes in zip(self.lanes, self.score.voices, plain[1].lanes, strict=True)
            if lane.track in by_hand
            if (found := self._once(("keys", notes), partial(self._playbacks.keys_of, voice, notes.sounds)))
        }

        def make() -> _Variants:
            timelines = {name: timeline for name, (_, timeline) in {NO_SCENE: plain, **variants}.items()}
            scenes = {name: loop for name, (loop, _) in variants.items()}
            playbacks = self._playbacks.all if keys else plain[0].playbacks
            return replace(plain[0], scenes=scenes, programs=programs, playbacks=playbacks, keys=keys), timelines

        return self._once((plain, *variants.items(), needs, *keys.items()), make)

    def _needs(self, mix: Mix, casts: Sequence[Cast], by_hand: Collection[str]) -> Iterator[Needs]:
        for cast, (lane, voice) in product(casts, zip(self.lanes, self.score.voices, strict=True)):
            heard = lane.heard(mix.track(lane.track), cast)
            if (selections := selections_of(heard.instrument)) and lane.track in by_hand:
                yield Needs(selections, frozenset(range(128)), range(1, 128))
            elif selections:
                effects = note_effects_of(lane.track, voice, heard, mix.master.under(cast).effects)
                keys = possible_pitches(voice, heard.lines["octave"], effects)
                yield Needs(selections, frozenset(keys), possible_velocities(voice, heard.lines["velocity"], effects))

    def _in(self, mix: Mix, cast: Cast, leads: bool, start_of: RampStart, once: bool) -> tuple[Loop, Timeline]:
        score, master = self.score, mix.master.under(cast)
        heard = {lane.track: lane.heard(mix.track(lane.track), cast) for lane in self.lanes}
        panels = {(track, name): values for track, one in heard.items() for name, values in one.panels}
        if leads:
            unowned = {MASTER: master.panels, LIVE_INPUT: Lane(LIVE_INPUT).heard(mix.track(LIVE_INPUT), cast).panels}
            panels |= {(track, name): values for track, own in unowned.items() for name, values in own}
        moving = {address: found for address, values in panels.items() if (found := moving_among(values))}
        starts = {a: {name: start_of((*a, name), v) for name, v in found.items()} for a, found in moving.items()}
        effects = [
            note_effects_of(track, voice, one, master.effects, start_of)
            for (track, one), voice in zip(heard.items(), score.voices, strict=True)
        ]
        rhythms = {address: text for address, values in panels.items() if (text := rhythm_in(address[1], values))}
        has_patterns = any(voice.patterns or voice.phrases for voice in score.voices)
        changes = not once and bool(moving or rhythms or any(effects) or has_patterns)
        step, bpm = score.stretch if changes else score.one_pass, mix.tempo or float(score.bpm)
        notes = {
            track: self._notes(number, one, starts.get((track, LEVELS), {}), effects[number], step, bpm)
            for number, (track, one) in enumerate(heard.items())
        }
        curves = [
            self._curve(address, played, starts[address], notes.get(address[0]), step, bpm)
            for address, found in moving.items()
            if (played := {n: v for n, v in found.items() if address[1] != LEVELS or n not in NOTE_LINES})
        ]
        swells = [
            self._once((track, step, bpm), partial(LevelCurve, track, voice.levels, score.one_pass, step, bpm))
            for track, voice in zip(heard, score.voices, strict=True)
            if voice.levels
        ]
        dice = dict.fromkeys((MASTER, LIVE_INPUT), dice_for(score.seed)) | self._dice
        hits: list[RhythmPanel | Cuts] = [
            RhythmPanel(at, rhythm, dice_for(dice[at[0]], at[1]), score.bar, step) for at, rhythm in rhythms.items()
        ]
        hits += (Cuts(t, v.cuts, score.one_pass, step) for t, v in zip(heard, score.voices, strict=True) if v.cuts)

        def make() -> tuple[Loop, Timeline]:
            shown = [curve for curve in curves if is_note_effect(curve.address[1])] + [
                MovingPanel((track, LEVELS), own.voice.movers, score.bar, step, bpm, own)
                for track, own in notes.items()
                if own.voice.movers
            ]
            timeline = Timeline(
                step, changes, list(notes.values()), [*(c for c in curves if c not in shown), *hits, *swells], shown
            )
            length = pass_length(score, effects) if any(effects) else score.length
            about = score.bpm, score.bar, length, score.one_pass, self.lanes
            loop = Loop(*about, {} if changes else {0: timeline.stretch(0)}, self._revision, self._playbacks.all)
            loop = replace(loop, dice=tuple(self._dice.values()), refits=self._refits)
            return replace(loop, step=step, source=timeline.stretch) if changes else loop, timeline

        return self._once((changes, *notes.values(), *curves, *hits, *swells), make)

    def _once(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = self._before[key] if key in self._before else make()
        made: T = self._kept[key]
        return made

    def _notes(
        self,
        number: int,
        heard: Heard,
        starts: Mapping[str, Fraction],
        effects: Sequence[NoteEffect],
        step: Fraction,
        bpm: float,
    ) -> LaneNotes:
        # A mute that stands still is the fader's, so that it acts at once, on notes that sound too.
        own = {name: heard.lines[name] for name in NOTE_LINES if heard.lines[name] is not True}
        loading = Loading.of(heard.instrument)
        voice, through = self.score.voices[number], tuple((effect.essence, bpm) for effect in effects)
        played = self._once((number, through), lambda: PlayedVoice(self.score, voice, {}, effects, bpm))

        def make() -> LaneNotes:
            sounds = self._playbacks.of(self.score, voice, own["octave"], effects, loading)
            return LaneNotes(number, played.under(own, starts), step, sounds)

        return self._once((played, step, loading, *((own.get(n, False), starts.get(n)) for n in NOTE_LINES)), make)

    def _curve(
        self,
        address: tuple[str, str],
        values: Mapping[str, Moving],
        starts: Mapping[str, Fraction],
        notes: LaneNotes | None,
        step: Fraction,
        bpm: float,
    ) -> MovingPanel:
        (track, panel), score = address, self.score
        voice = next((v for v, lane in zip(score.voices, self.lanes, strict=True) if lane.track == track), None)
        if not (voice and voice.has_notes and (panel == LEVELS or panel in INSTRUMENTS.by_name)):
            notes = None

        def make() -> MovingPanel:
            who = voice.identity if voice else track
            movers = {n: Mover(value, dice_for(score.seed, who, panel, n), starts[n]) for n, value in values.items()}
            return MovingPanel(address, movers, score.bar, step, bpm, notes)

        return self._once((address, step, bpm, notes, *((n, value, starts[n]) for n, value in values.items())), make)
