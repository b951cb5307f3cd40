"""Adds to the reading of a text what is wrong with its buses, outputs and sends beside the rest of its set."""

from functools import lru_cache
from pathlib import Path

from tuiseq.disk.reading import stamp
from tuiseq.disk.scores import ReadOptions, read_data, read_score
from tuiseq.disk.set_paths import SetPaths
from tuiseq.language.buses import saved_routing, scores_beside
from tuiseq.liveset.checks.advice import with_advice
from tuiseq.liveset.layers.live_settings import LiveSettings
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.tracks.marks import marks_of
from tuiseq.liveset.tracks.matching import Save
from tuiseq.score import Reading, Score


def with_wrong_routes(reading: Reading, path: Path) -> Reading:
    """Checks the score at a path as its whole folder would play. Only the other scores that have buses are read."""
    if not (reading.score and reading.score.needs_its_set):
        return reading
    paths = SetPaths([path.parent])
    saves = {
        paths.name_of(file): _save(reading.score) if file == path else _saved(file.absolute(), stamp(file))
        for file in scores_beside(path)
        if file == path or saved_routing(file).effects
    }
    settings = LiveSettings(paths, Options())
    settings.file.refresh()
    settings.follow(saves)
    found = *settings.declarations.errors, *settings.wrong_routes_in_scores
    return with_advice(reading, dict.fromkeys(one for one in found if one.file == paths.name_of(path)))


@lru_cache(64)
def _saved(path: Path, version: object) -> Save | None:
    """A score on the disk. Of one with an error only the names of the buses count, so that it causes no errors here."""
    names = "".join(f"Bus: {name}\n" for name in saved_routing(path).effects)
    score = read_score(path, ReadOptions()).score or read_data(names.encode(), path, ReadOptions("solfege")).score
    return _save(score) if score else None


def _save(score: Score) -> Save:
    return Save(score, marks_of(score), 0)
