"""What is wrong with a score only in its set, or with the set's settings only beside its scores."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from tuiseq.liveset.sounds.sampler_files import SamplerNeeds
from tuiseq.liveset.sounds.soundfonts import Banks
from tuiseq.liveset.tracks.names import Names, stem_of
from tuiseq.score import AUDIO, AudioFile, Clip, Diagnostic, Filtered, Reading, Score, Span
from tuiseq.score.model import WHOLE_SET
from tuiseq.settings.addresses import MASTER, SOURCE, TrackName, bus_identity
from tuiseq.settings.channels import Mix
from tuiseq.settings.written_time import leading_changes, tempo_of, written_times
from tuiseq.wording import HintedError, did_you_mean, quote

ANYWHERE = Span(0, sys.maxsize)
_SHORTEST_LOOP_SECONDS = 1  # what is shorter is a hit, which may well ring into the next


class Advice(NamedTuple):
    file: str | None  # None is the set's own
    place: Span | str  # or the word that stands there
    severity: Literal["error", "warning"]
    message: str
    hint: str = ""
    word: str = ""  # the one that is meant, within a span

    def within(self, text: str) -> Diagnostic:
        if isinstance(place := self.place, str):
            found = re.search(rf"(?:file|source)[\"']?\s*[:=][\s\"'\\]*({re.escape(place)})", text)
            place = Span(*found.span(1)) if found and place else Span(0, 0)
        elif self.word and (found := re.compile(rf"(?<![\w-]){re.escape(self.word)}(?![\w-])").search(text, *place)):
            place = Span(*found.span())
        elif place == ANYWHERE:
            place = Span(0, 0)
        return Diagnostic(self.severity, place, self.message, self.hint)


class PlayingFile(NamedTuple):
    score: Score
    tracks: Sequence[str]
    samplers: Sequence[SamplerNeeds]
    sampler_files: Mapping[str, AudioFile | HintedError]
    banks: Banks


def with_advice(reading: Reading, advice: Iterable[Advice]) -> Reading:
    return replace(reading, diagnostics=(*reading.diagnostics, *(one.within(reading.source.text) for one in advice)))


def advice_for(files: Mapping[str, PlayingFile], mix: Mix) -> Iterator[Advice]:
    for name, (score, _, samplers, sampler_files, _) in files.items():
        if any(sampler.is_idle for sampler in samplers):
            problem = f"the sampler of {quote(name)} has no file, so a plain tone plays"
            yield Advice(None, "", "warning", problem, "type one in its panel")
        refused = {file: why for file, why in sampler_files.items() if isinstance(why, HintedError)}
        yield from (Advice(None, file, "error", why.message, why.hint) for file, why in refused.items())
        if mix.tempo and score.notation != AUDIO:
            yield from _overlaps(name, score, mix.tempo)
    yield from _unfollowed_changes(files)
    yield from _other_bars(files)


def _unfollowed_changes(files: Mapping[str, PlayingFile]) -> Iterator[Advice]:
    """A warning for each file whose changes of tempo are not heard, since a longer one has others."""
    scores = {name: one.score for name, one in files.items()}
    for scene, time in written_times(scores).items() if len(scores) > 1 else ():
        leading = next((name for name, one in scores.items() if one is leading_changes(scores.values(), scene)), "")
        for name, own in ((name, one.in_scene(scene)) for name, one in scores.items() if one.changes_time_in(scene)):
            if time and tempo_of(own) not in (None, time.tempo):
                problem = f"the set follows the tempo of {quote(leading)}, so this file's own changes are not heard"
                yield Advice(name, "", "warning", problem, "write them there")


def _other_bars(files: Mapping[str, PlayingFile]) -> Iterator[Advice]:
    """A warning for each file whose notes keep their own bars under another's changes of metre."""
    leading = leading_changes((one.score for one in files.values()), WHOLE_SET)
    name = next((name for name, one in files.items() if one.score is leading and leading.timing.meters), None)
    for other, (score, *_) in files.items() if name else ():
        has_bars = score.notation != AUDIO and not score.timing.meters
        if has_bars and any(voice.has_notes and not score.time_of(voice).fills_bars for voice in score.voices):
            problem = f"{quote(name or '')} changes the metre, but this file's notes keep their own bars"
            hint = "patterns follow any metre, as does solfège that has the same changes"
            yield Advice(other, "", "warning", problem, hint)


def _overlaps(name: str, score: Score, tempo: float) -> Iterator[Advice]:
    """A warning for each clip that overlaps itself at this tempo, since audio keeps its speed."""
    for voice in (version for one in score.voices for version in one.versions):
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
                yield Advice(name, clips[0].span, "warning", problem, fix)


def _is_recorded(clip: Clip) -> bool:
    if isinstance(recording := clip.recording, Filtered):
        return any(_is_recorded(inner) for voice in recording.passage.voices for inner in voice.clips)
    return isinstance(recording, AudioFile)


def lost_sources(files: Mapping[str, PlayingFile], mix: Mix, names: Names) -> Iterator[Advice]:
    """A warning for each duck that follows nothing, or that a score points at a track by a name that it has lost."""
    voices = {
        track: (file, voice)
        for file, one in files.items()
        for track, voice in zip(one.tracks, one.score.voices, strict=True)
    }
    voices |= {
        bus_identity(name): (file, bus.voice)
        for file, one in files.items()
        for name, bus in one.score.buses.items()
        if bus.has_lines
    }
    for channel in dict.fromkeys([MASTER, *mix.buses, *voices]):
        file, voice = voices.get(channel, (None, None))
        written = [str(patch.values[SOURCE]) for patch in (voice.effects if voice else ()) if patch.values.get(SOURCE)]
        for patch in mix.channel(channel).effects.values():
            if patch.enabled and (source := patch.values.get(SOURCE)) and not isinstance(source, TrackName):
                hint = did_you_mean(stem_of(str(source)), names.choices, "name a track or a file")
                problem = f"there is no track {quote(str(source))} to follow, so nothing ducks"
                yield Advice(file if source in written else None, str(source), "warning", problem, hint)
        for source in written:
            if (members := names.members(source)) and members != names.afresh().members(source):
                problem = f"the track that {quote(source)} meant is now {quote(names.listings[members[0]].label)}"
                yield Advice(file, source, "warning", problem, "write that here, or the next run will not follow it")
