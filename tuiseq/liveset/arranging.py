"""Turns a score into the loop that the engine plays."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tuiseq.dsp.catalog import INSTRUMENTS, Patch
from tuiseq.engine.loop import A_NOTE, EVENT, Lane, Loop, Playback
from tuiseq.engine.settings import Mix
from tuiseq.liveset.clip_maker import ClipMaker, Made
from tuiseq.liveset.timeline import NO_PITCH, SHOWN_NOTE, Timeline
from tuiseq.score import AUDIO, AudioFile, RawSamples, Recording, Score, Voice

Row = tuple[float, float, float, float, int, int]


def written_instrument(voice: Voice) -> Patch:
    return INSTRUMENTS.parse(voice.instrument if voice.synthesized else "sine")


def depends_on(tracks: Sequence[str], score: Score, mix: Mix) -> object:
    """The settings that an arrangement has built in. The engine follows all the others by itself."""
    if not score.has_audio:
        return mix.tempo is None and bool(score.tempo_changes)
    return mix.tempo, _chosen_instruments(tracks, score, mix)


def arrange(
    tracks: Sequence[str], score: Score, mix: Mix, maker: ClipMaker | None, revision: int = 0
) -> tuple[Loop, Timeline]:
    """`tracks` has a key for each voice. Without a clip maker, clips are left silent."""
    if score.notation == AUDIO and mix.tempo:
        score = _counted_at(score, Fraction(str(mix.tempo)))
    if score.tempo_changes and mix.tempo is None:
        score = steadied(score)
    loop = _Arranger(maker, mix.tempo, _chosen_instruments(tracks, score, mix)).loop(score)[0]
    lanes = tuple(Lane(track, written_instrument(voice)) for track, voice in zip(tracks, score.voices, strict=True))
    # A recording knows no bars until the set has a tempo, and loops at its very end.
    bar = score.length / math.ceil(score.length / score.bar) if score.notation == AUDIO and not mix.tempo else score.bar
    return replace(loop, lanes=lanes, bar=bar, revision=revision), _timeline(score)


def steadied(score: Score) -> Score:
    """The same sound at one tempo."""
    at = score.steady
    voices = tuple(
        replace(
            voice,
            notes=tuple(
                note._replace(start=at(note.start), duration=at(note.start + note.duration) - at(note.start))
                for note in voice.notes
            ),
        )
        for voice in score.voices
    )
    return replace(score, voices=voices, length=at(score.length), tempo_changes=())


def _counted_at(recording: Score, bpm: Fraction) -> Score:
    voice, beats = recording.voices[0], recording.length * bpm / 60
    voice = replace(voice, clips=(voice.clips[0]._replace(duration=beats),))
    return replace(recording, bpm=bpm, length=beats, voices=(voice,))


def _chosen_instruments(tracks: Sequence[str], score: Score, mix: Mix) -> dict[str, Patch]:
    chosen = ((voice, mix.track(track).instrument) for track, voice in zip(tracks, score.voices, strict=True))
    return {voice.instrument: patch for voice, patch in chosen if patch and voice.notes}


def _times(start: Fraction, duration: Fraction) -> tuple[float, float]:
    (a, b), (c, d) = start.as_integer_ratio(), duration.as_integer_ratio()
    return a / b, a / b + c / d


def _timeline(score: Score) -> Timeline:
    rows = []
    for lane, voice in enumerate(score.voices):
        rows += [(*_times(note.start, note.duration), note.pitch, lane, *note.span) for note in voice.notes]
        rows += [(*_times(clip.start, clip.duration), NO_PITCH, lane, *clip.span) for clip in voice.clips]
    return Timeline(np.array(rows, SHOWN_NOTE))


class _Arranger:
    def __init__(self, maker: ClipMaker | None, tempo: float | None, chosen: Mapping[str, Patch]) -> None:
        self._maker, self._tempo, self._chosen = maker, tempo, chosen
        self._made: dict[Recording, Made] = {}

    def loop(self, score: Score) -> tuple[Loop, list[Made]]:
        """The loop, and what each of its playbacks plays."""
        rows: list[Row] = []
        playbacks: dict[tuple[Hashable, bool, bool], tuple[int, Made]] = {}

        def index_of(made: Made, cut: bool, soft: bool) -> int:
            return playbacks.setdefault((made.key, cut, soft), (len(playbacks), made))[0]

        for lane, voice in enumerate(score.voices):
            notes = [note for note in voice.notes if not note.bounced]
            sampled = bool(voice.samples) and voice.instrument not in self._chosen
            if not sampled:
                rows += [(*_times(note.start, note.duration), note.pitch, note.gain, lane, A_NOTE) for note in notes]
            if (maker := self._maker) is None:
                continue
            trim = 1 if score.notation == AUDIO else maker.target.trim
            if sampled:
                pitches = dict.fromkeys(note.pitch for note in notes)
                which = {pitch: index_of(_repitched(maker, voice, pitch), True, True) for pitch in pitches}
                rows += [(*_times(n.start, n.duration), n.pitch, n.gain * trim, lane, which[n.pitch]) for n in notes]
            for clip in voice.clips:
                playback = index_of(self._sound(maker, clip.recording), clip.cut, not maker.target.raw)
                rows.append((*_times(clip.start, clip.duration), 0, clip.gain * trim, lane, playback))
        events = np.array(rows, EVENT)
        events["gain"] = np.nan_to_num(events["gain"]).clip(-1000, 1000)
        lanes = tuple(
            Lane(str(lane), self._chosen.get(voice.instrument) or written_instrument(voice))
            for lane, voice in enumerate(score.voices)
        )
        played = tuple(Playback(made.sound, cut, soft) for (_, cut, soft), (_, made) in playbacks.items())
        events = events[np.argsort(events["start"], kind="stable")]
        loop = Loop(score.bpm, score.bar, score.length, lanes, events, playbacks=played)
        return loop, [made for _, made in playbacks.values()]

    def _sound(self, maker: ClipMaker, recording: Recording) -> Made:
        if recording not in self._made:
            if isinstance(recording, AudioFile):
                self._made[recording] = maker.file(recording)
            elif isinstance(recording, RawSamples):
                self._made[recording] = maker.samples(recording)
            else:
                self._made[recording] = maker.bounce(recording, *self.loop(recording.passage), self._tempo)
        return self._made[recording]


def _repitched(maker: ClipMaker, voice: Voice, pitch: int) -> Made:
    nearest, file = min(voice.samples, key=lambda sample: abs(sample[0] - pitch))
    return maker.file(file, pitch - nearest)
