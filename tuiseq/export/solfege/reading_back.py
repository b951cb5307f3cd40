"""Reads the music of a new score as tuiseq will, to see whether its signs play what the piece does."""

import math
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

from tuiseq.disk.scores import ReadOptions, read_data
from tuiseq.export.piece import Piece
from tuiseq.score import InputError, Score

_CLOSE = 1e-6  # a tempo is written with six decimals


def read_back(lines: Iterable[str]) -> Score:
    reading = read_data("\n".join(lines).encode(), Path("export.solfege"), ReadOptions())
    for problem in (one for one in reading.diagnostics if one.severity == "error"):
        raise refusal(problem.message)
    assert reading.score
    return reading.score


def refusal(problem: str) -> InputError:
    return InputError.of(f"as solfège, {problem}", "export it as .mid, or in parts")


def wrong_tempos(score: Score, piece: Piece) -> set[str]:
    """The kinds of the piece's tempo signs under which the score takes another time than it."""
    signs = {beat: kind for beat, kind, _ in piece.directions if kind != "double bar"}
    beats = {*signs, *(beat for beat, _ in (*piece.tempos, *score.timing.tempos)), piece.length}
    steady, bpm, kind, wrong = piece.steady, piece.tempos[0].bpm, "tempo", set[str]()
    for start, end in pairwise(sorted(beat for beat in beats if beat <= piece.length)):
        kind, minutes = signs.get(start, kind), (score.steady(end) - score.steady(start)) / score.bpm
        if not math.isclose(minutes, (steady(end) - steady(start)) / bpm, rel_tol=_CLOSE):
            wrong.add(kind)
    return wrong
