"""`tuiseq check`"""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import typer

from tuiseq.catalog.general_midi import GM
from tuiseq.cli.options import BarCount, Format, Json, Paths, SceneName, Seed, TuneName
from tuiseq.cli.terminal import say
from tuiseq.disk.places import SET_FILE, STANDARD_STREAM
from tuiseq.disk.scores import ReadOptions, no_scores, read_bytes, read_score, scores_in, unreadable
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL
from tuiseq.score import AUDIO, Reading, Score
from tuiseq.score.as_json import reading_as_json
from tuiseq.score.stretches import written_out
from tuiseq.wording import printable


def check(
    paths: Paths,
    as_json: Json = False,
    notation: Format = None,
    tune: TuneName = None,
    bars: BarCount = None,
    seed: Seed = None,
    scene: SceneName = None,
) -> None:
    """Read scores, and report their errors."""
    options, failed = ReadOptions(notation.value if notation else None, tune, seed, decodes=True), False
    for reading in (reading for path in paths for reading in _read(path, options, bars, scene)):
        failed |= bool(reading.errors)
        if as_json:
            print(json.dumps(reading_as_json(reading)))
            continue
        if reading.diagnostics:
            say(reading.describe())
        if not reading.errors:
            print(printable(f"{reading.source.name}: ok{_summary(reading.score) if reading.score else ''}"))
    raise typer.Exit(int(failed))


def _read(path: Path, options: ReadOptions, bars: int | None, scene: str | None) -> Iterator[Reading]:
    try:
        if path != STANDARD_STREAM and path.is_dir():
            readings, own = _in_their_set(path, _scores_of_set(path, options), bars, scene)
            yield from readings.values() or [no_scores(path)]
            yield from own
        elif path.name == SET_FILE and os.path.lexists(path):
            yield from _in_their_set(path.parent, _scores_of_set(path.parent, options), bars, scene)[1]
        elif path.name == SET_FILE:
            yield read_score(path, options)
        elif os.path.lexists(path.parent / SET_FILE):
            yield from _alone(path, options, bars, scene)
        elif (reading := read_score(path, options)).score and reading.score.needs_its_set and path.is_file():
            yield from _alone(path, options, bars, scene)  # it may name the sections or buses of the scores beside it
        else:
            yield from _in_their_set(path.parent, {path: reading}, bars, scene)[0].values()
    except OSError as error:
        yield unreadable(path, error)


def _alone(path: Path, options: ReadOptions, bars: int | None, scene: str | None) -> list[Reading]:
    from tuiseq.liveset.checking import Excerpt, check_alone

    return check_alone(path, options, Excerpt(bars, scene))


def _in_their_set(
    folder: Path, readings: dict[Path, Reading], bars: int | None, scene: str | None
) -> tuple[dict[Path, Reading], list[Reading]]:
    """Returns the scores written out, with what is wrong only in their set, and then the set's own files."""
    scores = [reading.score for reading in readings.values() if reading.score]
    voices = [voice for score in scores for voice in score.voices]
    has_too_many_effects = sum(len(voice.effects) for voice in voices) > MAX_EFFECTS_IN_ALL
    needs_a_bank = any(voice.instrument.type == GM for voice in voices)
    is_a_set = os.path.lexists(folder / SET_FILE) or scene is not None or any(score.needs_its_set for score in scores)
    if not (is_a_set or has_too_many_effects or needs_a_bank):
        return {path: one.written_out(partial(written_out, bars=bars)) for path, one in readings.items()}, []

    from tuiseq.liveset.checking import Excerpt, check_set  # only now, since it loads the audio code

    return check_set(None, folder / SET_FILE, readings, decodes=True, notes=Excerpt(bars, scene))


def _scores_of_set(folder: Path, options: ReadOptions) -> dict[Path, Reading]:
    """Reads a folder's scores with the set's seed, as they would be played."""
    for file in folder.glob(SET_FILE) if options.seed is None else ():
        from tuiseq.saved.set_reading import read_set

        with suppress(OSError):
            stored = read_set(read_bytes(file), "")[0]
            options = replace(options, seed=int(stored.values["seed"]) if stored and "seed" in stored.values else None)
    return {score: read_score(score, options) for score in scores_in(folder)}


def _summary(score: Score) -> str:
    voices, notes = len(score.voices), sum(len(voice.notes) for voice in score.voices)
    counts = f"{voices} voice{'s' * (voices != 1)}, {notes:,} note{'s' * (notes != 1)}"
    if not score.voices:
        return f", {score.notation}, no voices"
    if score.notation == AUDIO:
        return f", audio, {score.seconds:.1f} s"
    return f", {score.notation}, {counts}, {score.seconds:.1f} s at {float(score.bpm):g} bpm"
