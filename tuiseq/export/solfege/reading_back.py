"""Reads the music of a new score as tuiseq will, to see whether its signs play what the piece does."""

import math
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from tuiseq.disk.scores import ReadOptions, read_data
from tuiseq.export.piece import Piece
from tuiseq.score import InputError, Score, TempoChange

_CLOSE = 1e-6  # a tempo is written with six decimals


def read_back(lines: Iterable[str]) -> Score:
    reading = read_data("\n".join(lines).encode(), Path("export.solfege"), ReadOptions())
    for problem in (one for one in reading.diagnostics if one.severity == "error"):
        raise refusal(problem.message)
    assert reading.score
    return reading.score


def refusal(problem: str) -> InputError:
    return InputError.of(f"as solfège, {problem}", "export it as .mid, or in parts")


def has_the_tempos(score: Score, piece: Piece) -> bool:
    """Whether each change of tempo, in either of them, is as many seconds from the start in the other."""
    beats = {beat for beat, _ in (*piece.tempos, *score.timing.tempos, TempoChange(piece.length, Fraction(0)))}
    steady, bpm = piece.steady, piece.tempos[0].bpm
    return all(
        math.isclose(score.steady(beat) / score.bpm, steady(beat) / bpm, rel_tol=_CLOSE)
        for beat in beats
        if beat <= piece.length
    )
