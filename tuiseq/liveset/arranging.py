"""Turns a score into the loop that the engine plays."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from tuiseq.dsp.catalog import INSTRUMENTS, Patch
from tuiseq.dsp.processor import Values
from tuiseq.engine.loop import Loop, Playback
from tuiseq.engine.scenes import NO_SCENE, Cast
from tuiseq.engine.settings import LEVELS, LIVE_INPUT, MASTER, Lane, Mix
from tuiseq.liveset.clip_maker import ClipMaker, Made
from tuiseq.liveset.curves import MovingPanel
from tuiseq.liveset.lane_notes import LaneNotes, Sounds
from tuiseq.liveset.played import RampStart, from_the_top, lane_of, note_effects_of
from tuiseq.liveset.timeline import Timeline
from tuiseq.notation.changing import pass_length
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.note_effects.effect import NoteEffect
from tuiseq.pattern.chance import dice_for
from tuiseq.pattern.moving import Mover, Moving, moving_among
from tuiseq.score import AUDIO, AudioFile, RawSamples, Recording, Score, Voice
from tuiseq.score.stretches import NOTE_LINES, PlayedVoice, possible_pitches

T = TypeVar("T")


def depends_on(tracks: Sequence[str], score: Score, mix: Mix) -> object:
    """The settings that an arrangement has built in. A change of those lands as a save does."""
    if not score.has_audio:
        return mix.tempo is None and bool(score.tempo_changes)
    return mix.tempo, _chosen_instruments(tracks, score, mix)


def arrange(tracks: Sequence[str], score: Score, mix: Mix, maker: ClipMaker | None, revision: int) -> "Arrangement":
    """`tracks` has a key for each voice. Without a clip maker, clips are left silent."""
    if score.notation == AUDIO:
        score = _counted_at(score, mix.tempo)
    playbacks = _Playbacks(maker, mix.tempo, _chosen_instruments(tracks, score, mix), {})
    lanes = [lane_of(track, voice) for track, voice in zip(tracks, score.voices, strict=True)]
    return Arrangement(score if mix.tempo else score.steadied(), lanes, playbacks, revision)


def _counted_at(recording: Score, tempo: float | None) -> Score:
    """A recording knows no bars until the set has a tempo, and loops at its very end."""
    if tempo is None:
        bar = recording.length / math.ceil(recording.length / recording.bar)
        return replace(recording, meter=(bar.numerator, 4 * bar.denominator))
    bpm = Fraction(str(tempo))
    voice, beats = recording.voices[0], recording.length * bpm / 60
    voice = replace(voice, clips=(voice.clips[0]._replace(duration=beats),))
    return replace(recording, bpm=bpm, length=beats, voices=(voice,))


def _chosen_instruments(tracks: Sequence[str], score: Score, mix: Mix) -> dict[str, Patch]:
    chosen = ((voice, mix.track(track).instrument) for track, voice in zip(tracks, score.voices, strict=True))
    return {voice.instrument: patch for voice, patch in chosen if patch and voice.has_notes}


class Arrangement:
    """One save of a file. It follows the keys, and works out again only the voices and panels that they changed."""

    def __init__(self, score: Score, lanes: Sequence[Lane], playbacks: "_Playbacks", revision: int = 0) -> None:
        self.score, self.lanes, self._playbacks, self._revision = score, tuple(lanes), playbacks, revision
        self._before: dict[Hashable, Any] = {}
        self._kept: dict[Hashable, Any] = {}

    def under(
        self, mix: Mix, leads: bool = False, start_of: RampStart = from_the_top, once: bool = False
    ) -> tuple[Loop, Mapping[str, Timeline]]:
        """With a timeline for each variant of the loop. What is played `once` needs only its first pass.

        The master and the live input belong to no file, and move with the one that `leads`.
        """
        self._before, self._kept = self._kept, {}
        plain = self._in(mix, Cast(), leads, start_of, once)
        concerned = {MASTER, LIVE_INPUT, *(lane.track for lane in self.lanes)}
        casts = {name: cast for name, cast in mix.program.casts.items() if not concerned.isdisjoint(cast.values)}
        made = {name: self._in(mix, cast, leads, start_of, once) for name, cast in casts.items()}
        variants = {name: variant for name, variant in made.items() if variant is not plain}

        def make() -> tuple[Loop, Mapping[str, Timeline]]:
            timelines = {name: timeline for name, (_, timeline) in {NO_SCENE: plain, **variants}.items()}
            return replace(plain[0], scenes={name: loop for name, (loop, _) in variants.items()}), timelines

        return self._once((plain, *variants.items()), make)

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
        changes = not once and bool(moving or any(effects) or any(v.patterns or v.phrases for v in score.voices))
        step, bpm = score.stretch if changes else score.one_pass, mix.tempo or float(score.bpm)
        notes = {
            track: self._notes(number, one.lines, starts.get((track, LEVELS), {}), effects[number], step, bpm)
            for number, (track, one) in enumerate(heard.items())
        }
        curves = [
            self._curve(address, played, starts[address], notes.get(address[0]), step, bpm)
            for address, found in moving.items()
            if (played := {n: v for n, v in found.items() if address[1] != LEVELS or n not in NOTE_LINES})
        ]

        def make() -> tuple[Loop, Timeline]:
            shown = [curve for curve in curves if is_note_effect(curve.address[1])] + [
                MovingPanel((track, LEVELS), own.voice.movers, score.bar, step, bpm, own)
                for track, own in notes.items()
                if own.voice.movers
            ]
            timeline = Timeline(step, changes, list(notes.values()), [c for c in curves if c not in shown], shown)
            length = pass_length(score, effects) if any(effects) else score.length
            about = score.bpm, score.bar, length, score.one_pass, self.lanes
            loop = Loop(*about, {} if changes else {0: timeline.stretch(0)}, self._revision, self._playbacks.all)
            return replace(loop, step=step, source=timeline.stretch) if changes else loop, timeline

        return self._once((changes, *notes.values(), *curves), make)

    def _once(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._kept:
            self._kept[key] = self._before[key] if key in self._before else make()
        made: T = self._kept[key]
        return made

    def _notes(
        self,
        number: int,
        lines: Values,
        starts: Mapping[str, Fraction],
        effects: Sequence[NoteEffect],
        step: Fraction,
        bpm: float,
    ) -> LaneNotes:
        # A mute that stands still is the fader's, so that it acts at once, on notes that sound too.
        own = {name: lines[name] for name in NOTE_LINES if lines[name] is not True}
        voice, through = self.score.voices[number], tuple((effect.essence, bpm) for effect in effects)
        played = self._once((number, through), lambda: PlayedVoice(self.score, voice, {}, effects, bpm))

        def make() -> LaneNotes:
            sounds = self._playbacks.of(self.score, voice, own["octave"], effects)
            return LaneNotes(number, played.under(own, starts), step, sounds)

        return self._once((played, step, *((own.get(n, False), starts.get(n)) for n in NOTE_LINES)), make)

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


class _Playbacks:
    """The audio that one loop plays."""

    def __init__(
        self, maker: ClipMaker | None, tempo: float | None, chosen: Mapping[str, Patch], made: dict[Recording, Made]
    ) -> None:
        self._maker, self._tempo, self._chosen, self._made = maker, tempo, chosen, made
        self._numbered: dict[tuple[Hashable, bool, bool], tuple[int, Made]] = {}

    @property
    def all(self) -> tuple[Playback, ...]:
        return tuple(Playback(made.sound, cut, soft) for (_, cut, soft), (_, made) in self._numbered.items())

    def of(self, score: Score, voice: Voice, octave: float | str, effects: Sequence[NoteEffect]) -> Sounds:
        sampled = bool(voice.samples) and voice.instrument not in self._chosen
        if (maker := self._maker) is None:
            return Sounds({} if sampled else None, {}, 1)
        pitches = possible_pitches(voice, octave, effects) if sampled else ()
        of_pitch = {pitch: self._number(_repitched(maker, voice, pitch), True, True) for pitch in pitches}
        of_clip = {
            (recording, cut): self._number(self._sound(maker, recording), cut, not maker.target.raw)
            for recording, cut in dict.fromkeys((clip.recording, clip.cut) for clip in voice.clips)
        }
        return Sounds(of_pitch if sampled else None, of_clip, 1 if score.notation == AUDIO else maker.target.trim)

    def _number(self, made: Made, cut: bool, soft: bool) -> int:
        return self._numbered.setdefault((made.key, cut, soft), (len(self._numbered), made))[0]

    def _sound(self, maker: ClipMaker, recording: Recording) -> Made:
        if recording not in self._made:
            if isinstance(recording, AudioFile):
                self._made[recording] = maker.file(recording)
            elif isinstance(recording, RawSamples):
                self._made[recording] = maker.samples(recording)
            else:
                self._made[recording] = maker.bounce(recording, *self._passage(recording.passage), self._tempo)
        return self._made[recording]

    def _passage(self, score: Score) -> tuple[Loop, list[Made]]:
        """Its loop, and what each of that loop's playbacks plays."""
        inner = _Playbacks(self._maker, self._tempo, self._chosen, self._made)
        lanes = [lane_of(str(n), voice, self._chosen.get(voice.instrument)) for n, voice in enumerate(score.voices)]
        loop, _ = Arrangement(score, lanes, inner).under(Mix(self._tempo), once=True)
        return loop, [made for _, made in inner._numbered.values()]


def _repitched(maker: ClipMaker, voice: Voice, pitch: int) -> Made:
    nearest, file = min(voice.samples, key=lambda sample: abs(sample[0] - pitch))
    return maker.file(file, pitch - nearest)
