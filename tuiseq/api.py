"""The functions of `tuiseq.__all__`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tuiseq.disk.audio.encoding import AudioFormat
from tuiseq.disk.places import SET_FILE
from tuiseq.disk.scores import ReadOptions, read_score
from tuiseq.export.levels import measure
from tuiseq.export.rendering import Rendering, RenderLength
from tuiseq.liveset.checking import Excerpt, check_alone
from tuiseq.liveset.layers.options import Options
from tuiseq.liveset.liveset import LiveSet
from tuiseq.score import InputError
from tuiseq.score.as_json import reading_as_json
from tuiseq.score.stretches import check_bars
from tuiseq.settings.practice import Practice

__all__ = ["InputError", "load", "render", "render_file"]

AnyPath = str | os.PathLike[str]


def load(
    path: AnyPath,
    *,
    format: str | None = None,
    tune: str | int | None = None,
    bars: int | None = None,
    seed: int | None = None,
    scene: str | None = None,
) -> dict[str, Any]:
    """Read a score into the dictionary that `tuiseq check --json` prints. Raises `InputError` if it is broken."""
    path, options = Path(path), ReadOptions(format, None if tune is None else str(tune), seed)
    check_bars(bars)
    is_file = os.path.isfile(path)  # noqa: PTH113 - pathlib may raise
    in_a_set = is_file and (scene is not None or os.path.lexists(path.parent / SET_FILE))
    readings = [] if in_a_set else [read_score(path, options)]
    if in_a_set or (is_file and readings[0].score and readings[0].score.needs_its_set):
        readings, bars = check_alone(path, options, Excerpt(bars, scene)), None
    if broken := [reading.describe() for reading in readings if reading.errors]:
        raise InputError("\n".join(broken))
    return reading_as_json(readings[0], bars)


def render(
    *paths: AnyPath,
    rate: int = 44100,
    loops: int = 1,
    seconds: float | None = None,
    tail: float | None = None,
    raw: bool = False,
    loudness: float | None = None,
    bpm: float | None = None,
    preset: str | None = None,
    instrument: str | None = None,
    fx: Sequence[str] = (),
    format: str | None = None,
    tune: str | int | None = None,
    bars: int | None = None,
    seed: int | None = None,
    scene: str | None = None,
    loop_bars: str | None = None,
    pace: int | None = None,
    metronome: bool = False,
    count_in: int = 0,
) -> NDArray[np.float32]:
    """Render scores or folders to an array shaped (frames, 2). The keywords are the options of `tuiseq render`."""
    liveset = _open_set(paths, bpm, preset, instrument, fx, format, tune, seed, scene)
    liveset.settings.set_practice(Practice.parse(loop_bars, pace, metronome, count_in))
    rendering = Rendering(liveset, rate, RenderLength(loops, seconds, tail, bars), raw, loudness)
    frames = np.vstack([np.zeros((0, 2), np.float32), *(block.T.copy() for block in rendering.blocks())])
    if loudness is not None:
        _warn(rendering.loudness_warnings(measure([frames.T], AudioFormat(rate=rate))))
    return frames


def render_file(
    *paths: AnyPath,
    output: AnyPath,
    bits: int = 16,
    mono: bool = False,
    stems: AnyPath | None = None,
    rate: int = 44100,
    loops: int = 1,
    seconds: float | None = None,
    tail: float | None = None,
    raw: bool = False,
    loudness: float | None = None,
    bpm: float | None = None,
    preset: str | None = None,
    instrument: str | None = None,
    fx: Sequence[str] = (),
    format: str | None = None,
    tune: str | int | None = None,
    bars: int | None = None,
    seed: int | None = None,
    scene: str | None = None,
    loop_bars: str | None = None,
    pace: int | None = None,
    metronome: bool = False,
    count_in: int = 0,
) -> None:
    """Like `render`, but streamed to a WAV, FLAC, Ogg or MP3 file."""
    form = AudioFormat(Path(output).suffix.lower(), rate, bits, 1 if mono else 2)
    liveset = _open_set(paths, bpm, preset, instrument, fx, format, tune, seed, scene)
    liveset.settings.set_practice(Practice.parse(loop_bars, pace, metronome, count_in))
    rendering = Rendering(liveset, rate, RenderLength(loops, seconds, tail, bars), raw, loudness)
    written = rendering.write(Path(output), form, Path(stems) if stems else None)
    _warn(rendering.loudness_warnings(written.levels))


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _open_set(
    paths: Sequence[AnyPath],
    bpm: float | None,
    preset: str | None,
    instrument: str | None,
    fx: Sequence[str],
    notation: str | None,
    tune: str | int | None,
    seed: int | None,
    scene: str | None,
) -> LiveSet:
    if not paths:
        raise ValueError("give at least one path")
    overrides = Options.parse(bpm, preset, instrument, [fx] if isinstance(fx, str) else fx, seed=seed, scene=scene)
    options = ReadOptions(notation, None if tune is None else str(tune))
    return LiveSet([Path(path) for path in paths], options, overrides)
