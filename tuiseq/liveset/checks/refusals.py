"""Refuses a score that is within the limits by itself, but not with what the set adds to it."""

from collections.abc import Iterator, Mapping, Sequence

from tuiseq.disk.places import SET_FILE
from tuiseq.engine.scenes import EVERYONE, NO_SCENE
from tuiseq.engine.settings import MASTER, Mix
from tuiseq.liveset.arrange.played import lane_of, note_effects_of
from tuiseq.liveset.checks.advice import Advice
from tuiseq.liveset.tracks.matching import track_name
from tuiseq.notation.changing import require_playable
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL, TOO_MANY_EFFECTS
from tuiseq.notation.floods import Chains
from tuiseq.notation.problem import Problem
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.score import Score, Span
from tuiseq.wording import quote


class Refusals:
    """The judge of one set. It remembers its last answers, since every key that is pressed asks again."""

    def __init__(self) -> None:
        self._judged: dict[object, tuple[Score, Problem | None]] = {}

    def among(self, files: Mapping[str, tuple[Score, Sequence[str]]], mix: Mix) -> dict[str, Advice]:
        """The error of each file that must not play. `files` gives each score with the keys of its tracks."""
        before, self._judged = self._judged, {}
        found, effects = {}, len(mix.master.effects)
        for name, (score, tracks) in files.items():
            own = sum(len(voice.effects) for voice in score.voices) + sum(len(mix.track(t).effects) for t in tracks)
            if effects + own > MAX_EFFECTS_IN_ALL:
                found[name] = Advice(name, "", "error", f"{TOO_MANY_EFFECTS}; take some out of this file, or another")
                continue
            effects += own
            for scene, chains in _chains(score, tracks, mix):
                key = id(score), *(tuple(effect.essence for effect in chain) for chain in chains)
                self._judged[key] = self._judged.get(key) or before.get(key) or (score, _problem(score, chains))
                if problem := self._judged[key][1]:
                    text = f"with the note effects of {_cause(name, tracks, scene, mix)}, {problem.message}"
                    hint = f"{problem.hint}, here or in the set's settings ({SET_FILE})"
                    found[name] = Advice(name, problem.span or Span(0, 0), "error", f"{text}; {hint}")
                    break
        return found


def _chains(score: Score, tracks: Sequence[str], mix: Mix) -> Iterator[tuple[str, Chains]]:
    """The note effects of a score's voices, outside the scenes and in each scene that may change them."""
    chosen = (*mix.master.effects, *(patch for track in tracks for patch in mix.track(track).effects))
    if not (any(voice.note_effects for voice in score.voices) or any(is_note_effect(patch.type) for patch in chosen)):
        return
    lanes = [lane_of(track, voice) for track, voice in zip(tracks, score.voices, strict=True)]
    casts = {name: cast for name, cast in mix.program.casts.items() if cast.values.keys() & {MASTER, *tracks}}
    written = [[effect.essence for effect in voice.note_effects] for voice in score.voices]
    for scene, cast in {NO_SCENE: EVERYONE, **casts}.items():
        master = mix.master.under(cast).effects
        chains = [
            note_effects_of(lane.track, voice, lane.heard(mix.track(lane.track), cast), master)
            for lane, voice in zip(lanes, score.voices, strict=True)
        ]
        if [[effect.essence for effect in chain] for chain in chains] != written:  # those were judged as it was read
            yield scene, chains


def _problem(score: Score, chains: Chains) -> Problem | None:
    try:
        require_playable(score, chains)
    except Problem as problem:
        return problem
    return None


def _cause(file: str, tracks: Sequence[str], scene: str, mix: Mix) -> str:
    """The part of the set's settings that most likely makes a file's flood."""
    if scene:
        return f"the scene {quote(scene)}"
    for number, settings in enumerate(map(mix.track, tracks)):
        if settings.score_effects or any(is_note_effect(patch.type) for patch in settings.effects):
            return f"the track {quote(track_name(file, number))}"
    return "the master"
