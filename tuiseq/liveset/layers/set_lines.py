"""Gathers the lines by which scores speak for the whole set: its song, chords, key and tempo, and its scenes."""

from collections.abc import Mapping
from typing import NamedTuple

from tuiseq.catalog.levels import CHORDS
from tuiseq.catalog.patch import Values
from tuiseq.liveset.checks.advice import Advice
from tuiseq.pattern.moving import Value, moving_among
from tuiseq.score import Key, Score, Span
from tuiseq.score.model import WHOLE_SET, SetLine
from tuiseq.score.song import MAX_SCENES, scenes_in
from tuiseq.settings.addresses import MASTER, SONG
from tuiseq.settings.score_layer import ScoreLayer
from tuiseq.settings.written_time import WrittenTime, written_times
from tuiseq.wording import quote

_HEADERS = {"song": "Song", "tempo": "Speed", "key": "Key", "chords": "Chords"}


class SetLines(NamedTuple):
    layer: ScoreLayer  # the master's
    places: Mapping[tuple[str, str], tuple[str, Span]]  # the file and the span of each line, by its scene and its name
    home_key: Key
    errors: list[Advice]
    times: Mapping[str, WrittenTime | None]  # as `written_times` gives them


NO_LINES = SetLines(ScoreLayer(MASTER), {}, Key(), [], {})


def set_lines_of(scores: Mapping[str, Score], before: SetLines) -> SetLines:
    """The lines of some scores, by file. Where two disagree, the one that held `before` goes on."""
    stated: dict[str, dict[str, dict[str, SetLine]]] = {}  # by scene, by name and by file
    errors = []
    for file, score in scores.items():
        for scene, lines in score.set_lines.items():
            if scene not in stated and scene != WHOLE_SET and len(stated.keys() - {WHOLE_SET}) == MAX_SCENES:
                errors.append(Advice(file, "", "error", f"the set's sections have more than {MAX_SCENES} names"))
                continue
            stated.setdefault(scene, {})
            for name, line in lines.items():
                stated[scene].setdefault(name, {})[file] = line

    values, places = {scene: dict[str, Value]() for scene in _in_order(stated, before)}, {}
    for scene, name, by_file in ((scene, *pair) for scene, names in stated.items() for pair in names.items()):
        old = before.layer.set_lines.get(scene, {}).get(name)
        winner = next((file for file, line in by_file.items() if line.value == old), next(iter(by_file)))
        values[scene][name], places[scene, name] = by_file[winner].value, (winner, by_file[winner].span)
        for file in (file for file, line in by_file.items() if line.value != by_file[winner].value):
            where = f" in {quote(scene)}" if scene else ""
            problem = f"{quote(file)} and {quote(winner)} disagree on {_HEADERS[name]}{where}"
            errors.append(Advice(file, by_file[file].span, "error", problem, "it holds for the set, so keep only one"))

    with_chords = (
        file for (_, name), (file, _) in sorted(places.items(), key=lambda pair: pair[0][0]) if name == CHORDS.name
    )
    keys = (scores[file].key for file in (*with_chords, *scores) if scores[file].states_key)
    home = next(keys, next((score.key for score in scores.values() if score.key != Key()), Key()))
    is_same = _with_seeds(values) == _with_seeds(before.layer.set_lines)
    layer, times = before.layer if is_same else ScoreLayer(MASTER, set_lines=values), written_times(scores)
    return SetLines(layer, places, home, errors, before.times if times == before.times else times)


def _in_order(stated: Mapping[str, Mapping[str, Mapping[str, SetLine]]], before: SetLines) -> list[str]:
    """The scenes in the order of their keys: at first as a song has them, and from then on as they were."""
    songs = (str(line.value) for line in stated.get(WHOLE_SET, {}).get(SONG.parameter, {}).values())
    old = [scene for scene in before.layer.set_lines if scene != WHOLE_SET]
    named = [*(scene for song in songs for scene in scenes_in(song, stated)), *stated]
    new = iter(dict.fromkeys(scene for scene in named if scene in stated and scene not in (*old, WHOLE_SET)))
    kept = [scene if scene in stated else next(new, None) for scene in old]  # a new name takes a lost one's key
    return [*[WHOLE_SET] * (WHOLE_SET in stated), *filter(None, kept), *new]


def _with_seeds(lines: Mapping[str, Values]) -> list[object]:
    """A value that is equal for two sets of lines only if they have the same order and the same chance too."""
    return [(scene, own, [value.seed for value in moving_among(own).values()]) for scene, own in lines.items()]
