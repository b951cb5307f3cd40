"""Refuses a score that is within the limits by itself, but not with what the set adds to it."""

from collections.abc import Iterator, Mapping, Sequence

from tuiseq.disk.places import SET_FILE
from tuiseq.liveset.checks.advice import Advice
from tuiseq.liveset.events.played import note_effects_of, score_in
from tuiseq.liveset.tracks.matching import track_name
from tuiseq.notation.changing import require_playable
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL, TOO_MANY_EFFECTS
from tuiseq.notation.floods import Chains
from tuiseq.notation.problem import Problem
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.score import Score, Span
from tuiseq.settings.addresses import MASTER
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import NO_SCENE
from tuiseq.wording import quote


class Refusals:
    """Checks one set against the limits. It caches its answers, since every keystroke asks again."""

    def __init__(self) -> None:
        self._judged: dict[object, tuple[Score, Problem | None]] = {}

    def among(self, files: Mapping[str, tuple[Score, Sequence[str]]], mix: Mix) -> dict[str, Advice]:
        """The error of each file that must not play. `files` gives each score with its tracks."""
        before, self._judged = self._judged, {}
        found, effects = {}, sum(len(mix.channel(bus).effects) for bus in (MASTER, *mix.buses))
        for name, (score, tracks) in files.items():
            own = sum(len(mix.channel(track).effects) for track in tracks)
            if effects + own > MAX_EFFECTS_IN_ALL:
                found[name] = Advice(name, "", "error", TOO_MANY_EFFECTS, "take some out of this file, or another")
                continue
            effects += own
            for scene, played, chains in _chains(score, tracks, mix):
                key = (
                    id(score),
                    *(id(voice) for voice in played.voices),
                    *(tuple(e.signature for e in one) for one in chains),
                )
                self._judged[key] = self._judged.get(key) or before.get(key) or (score, _problem(played, chains))
                if problem := self._judged[key][1]:
                    text = f"with the note effects of {_cause(name, score, tracks, scene, mix)}, {problem.message}"
                    hint = f"{problem.hint}, here or in the set's settings ({SET_FILE})"
                    found[name] = Advice(name, problem.span or Span(0, 0), "error", text, hint)
                    break
        return found


def _chains(score: Score, tracks: Sequence[str], mix: Mix) -> Iterator[tuple[str, Score, Chains]]:
    """A score in its sections with its voices' note effects, outside the scenes and in each that may change those."""
    channels = [mix.channel(channel) for channel in (MASTER, *tracks)]
    if not (score.scenes or any(is_note_effect(panel.type) for channel in channels for panel in channel.effects)):
        return
    for scene in dict.fromkeys([NO_SCENE, *(scene for channel in channels for scene in channel.in_scenes)]):
        master, played = mix.channel(MASTER, scene), score_in(scene, score, tracks, mix)
        voices = zip(tracks, played.voices, strict=True)
        chains = [note_effects_of(track, voice, mix.channel(track, scene), master) for track, voice in voices]
        written = [[effect.signature for effect in voice.note_effects] for voice in played.voices]
        is_as_read = all(own is voice.in_section(scene) for own, voice in zip(played.voices, score.voices, strict=True))
        if [[effect.signature for effect in chain] for chain in chains] != written or not is_as_read:
            yield scene, played, chains


def _problem(score: Score, chains: Chains) -> Problem | None:
    try:
        require_playable(score, chains)
    except Problem as problem:
        return problem
    return None


def _cause(file: str, score: Score, tracks: Sequence[str], scene: str, mix: Mix) -> str:
    """The part of the set's settings that most likely makes a file's flood."""
    if scene:
        return f"the scene {quote(scene)}"
    for number, (track, voice) in enumerate(zip(tracks, score.voices, strict=True)):
        if any(is_note_effect(one.type) and one not in voice.effects for one in mix.channel(track).effects.values()):
            return f"the track {quote(track_name(file, number))}"
    return "the master"
