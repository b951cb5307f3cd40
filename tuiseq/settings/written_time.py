"""Finds the changes of tempo and metre that one score writes, and that the whole set follows."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from tuiseq.score import MIDI, Score
from tuiseq.score.model import WHOLE_SET
from tuiseq.settings.written_tempo import WrittenTempo
from tuiseq.theory.barring import Barring


class WrittenTime(NamedTuple):
    """What the set follows in one scene."""

    bpm: Fraction  # the opening tempo, for a set that has none
    tempo: WrittenTempo | None
    barring: Barring
    gives_way: bool  # a tempo of the set replaces its changes of tempo, and does not only scale them


def tempo_of(score: Score) -> WrittenTempo | None:
    """A score's changes of tempo, if it has any."""
    top = score.timing.top
    ratios = {beat: bpm / score.bpm for beat, bpm in score.timing.tempos if beat < top + score.period}
    beats = (beat - score.pickup for beat in (top, *ratios, top + score.period))
    return WrittenTempo(tuple(beats), (Fraction(1), *ratios.values())) if ratios else None


def leading_changes(scores: Iterable[Score], scene: str) -> Score | None:
    """Of the scores that change the tempo or the metre in a scene, the longest."""
    changing = [score for score in scores if score.changes_time_in(scene)]
    return max(changing, key=lambda score: score.timing_of(scene).length, default=None)


def written_times(scores: Mapping[str, Score]) -> dict[str, WrittenTime | None]:
    """What the set follows in each scene that has sections. Under `WHOLE_SET` is what it follows in all others."""
    found = dict[str, WrittenTime | None]()
    for scene in dict.fromkeys([WHOLE_SET, *(scene for score in scores.values() for scene in score.timing_in)]):
        if leading := leading_changes(scores.values(), scene):
            own = leading.in_scene(scene)
            found[scene] = WrittenTime(own.bpm, tempo_of(own), own.barring.from_first_bar, own.notation == MIDI)
        else:
            found[scene] = None
    return found
