"""What is wrong with a score only in its set, or with the set's settings only beside its scores."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from tuiseq.engine.settings import MASTER, Mix
from tuiseq.engine.side_chain import followers, known_as
from tuiseq.liveset.arrange.played import lane_of, names_of
from tuiseq.liveset.sounds.sampler_files import Loading
from tuiseq.liveset.sounds.soundfonts import Banks
from tuiseq.score import AUDIO, MIDI, AudioFile, Clip, Diagnostic, Filtered, Reading, Score, Span
from tuiseq.wording import did_you_mean, quote

_SHORTEST_LOOP_SECONDS = 1  # what is shorter is a hit, which may well ring into the next


class Advice(NamedTuple):
    file: str | None  # None is the set's own
    place: Span | str  # or the word that stands there
    severity: Literal["error", "warning"]
    problem: str  # with its hint after a semicolon

    def within(self, text: str) -> Diagnostic:
        message, _, hint = self.problem.partition("; ")
        if isinstance(place := self.place, str):
            found = re.search(rf"(?:file|source)[\"']?\s*[:=][\s\"'\\]*({re.escape(place)})", text)
            place = Span(*found.span(1)) if found and place else Span(0, 0)
        return Diagnostic(self.severity, place, message, hint)


class Playing(NamedTuple):
    score: Score
    tracks: Sequence[str]
    loadings: Sequence[Loading]
    sampler_files: Mapping[str, AudioFile | str]
    banks: Banks


def with_advice(reading: Reading, advice: Iterable[Advice]) -> Reading:
    return replace(reading, diagnostics=(*reading.diagnostics, *(one.within(reading.source.text) for one in advice)))


def advice_for(files: Mapping[str, Playing], mix: Mix) -> Iterator[Advice]:
    for name, (score, _, loadings, sampler_files, _) in files.items():
        if any(loading.is_idle for loading in loadings):
            problem = f"the sampler of {quote(name)} has no file, so a plain tone plays; type one in its panel"
            yield Advice(None, "", "warning", problem)
        yield from (Advice(None, file, "error", why) for file, why in sampler_files.items() if isinstance(why, str))
        if mix.tempo and score.notation != AUDIO:
            yield from _overlaps(name, score, mix.tempo)
        if score.notation == MIDI and len(files) > 1 and not mix.tempo and _leaves_its_tempo(score):
            problem = "this changes its tempo, and the other files do not follow; give the set a tempo, as T does"
            yield Advice(name, "", "warning", problem)
    yield from _lost_sources(files, mix)


def _leaves_its_tempo(score: Score) -> bool:
    return any(abs(score.steady(beat) - beat) > 0.1 for beat in (score.length, *(c.beat for c in score.tempo_changes)))


def _overlaps(name: str, score: Score, tempo: float) -> Iterator[Advice]:
    """Audio keeps its speed, and its beats do not."""
    for voice in score.voices:
        repeats: dict[object, list[Clip]] = {}
        for clip in voice.clips:
            if _is_recorded(clip) and not clip.cut and clip.duration >= _SHORTEST_LOOP_SECONDS:
                repeats.setdefault(clip.recording, []).append(clip)
        for clips in repeats.values():
            starts = sorted(clip.start for clip in clips)
            gaps = (b - a for a, b in pairwise([*starts, starts[0] + (voice.length or score.one_pass)]))
            seconds = clips[0].duration
            if any(gap * 60 / tempo < seconds - 0.01 and seconds <= gap for gap in gaps):
                beats = max(round(seconds * tempo / 60 / score.bar), 1) * score.bar
                problem = f"at {tempo:g} bpm this plays over itself, since audio keeps its speed"
                fix = f"duration(seconds:{beats} […]) around it fits it to {beats} beats, at any tempo"
                yield Advice(name, clips[0].span, "warning", f"{problem}; {fix}")


def _is_recorded(clip: Clip) -> bool:
    if isinstance(recording := clip.recording, Filtered):
        return any(_is_recorded(inner) for voice in recording.passage.voices for inner in voice.clips)
    return isinstance(recording, AudioFile)


def _lost_sources(files: Mapping[str, Playing], mix: Mix) -> Iterator[Advice]:
    voices = {track: (name, n) for name, one in files.items() for n, track in enumerate(one.tracks)}
    chosen = (*mix.master.effects, *(patch for track in voices for patch in mix.track(track).effects))
    written = (spec for one in files.values() for voice in one.score.voices for spec in voice.effects)
    if not (any(patch.type == "duck" for patch in chosen) or any(spec.type == "duck" for spec in written)):
        return
    lanes = [
        lane_of(track, files[name].score.voices[n], names=names_of(name, files[name].score.voices, n))
        for track, (name, n) in voices.items()
    ]
    heard = {lane.track: lane.heard(mix.track(lane.track)) for lane in lanes}
    known = {name for lane in lanes for name in known_as(lane, heard[lane.track])}
    for track, _, source in followers(heard, mix.master):
        if source and source.lower() not in known:
            own = next((lane.effects for lane in lanes if lane.track == track), ())
            is_written = track != MASTER and any(patch.values.get("source") == source for patch in own)
            hint = did_you_mean(
                source.lower(), (name for lane in lanes for name in lane.names), "name a track or a file"
            )
            problem = f"there is no track {quote(source)} to follow, so nothing ducks; {hint}"
            yield Advice(voices[track][0] if is_written else None, source, "warning", problem)
