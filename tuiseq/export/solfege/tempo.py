"""Fits a piece to solfège, which has only one tempo, and lengths of at most nine digits."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from tuiseq.export.piece import Line, Piece
from tuiseq.export.solfege.voices import parts_of_a_beat
from tuiseq.export.staff.rhythm import counts_dotted_quarters
from tuiseq.export.tidying import tidied
from tuiseq.score import TempoChange

_MOST_PARTS = 10**9 // 32  # divisions of a bar: a length has nine digits, and its unit may be a 32nd of a beat
_FASTEST, _DECIMALS, _SHORTEST_BEAT = 999_999, 10**6, 999


def at_one_tempo(piece: Piece, warnings: list[str], left_out: list[str]) -> Piece:
    """The piece at one tempo. Notes move so that it sounds the same, unless it `keeps_bars`, as a song does."""
    if len(piece.tempos) > 1:
        steady = None if piece.keeps_bars else piece.steadied()
        if steady and all(_can_be_written(steady, line) for line in steady.lines):
            return steady
        seconds: dict[Fraction, Fraction] = {}
        for (start, bpm), (end, _) in pairwise([*piece.tempos, TempoChange(piece.length, Fraction(0))]):
            seconds[bpm] = seconds.get(bpm, 0) + max(min(end, piece.length) - start, Fraction(0)) / bpm
        piece = replace(piece, tempos=(TempoChange(Fraction(0), max(seconds, key=seconds.__getitem__)),))
        left_out.insert(0, f"changes of tempo (it is {float(piece.tempos[0].bpm):.5g} throughout)")
    return tidied(
        piece.with_lines(lambda line: replace(line, needs_quantizing=not _can_be_written(piece, line))), warnings
    )


def _can_be_written(piece: Piece, line: Line) -> bool:
    return parts_of_a_beat(piece, line) * math.ceil(piece.bar) <= _MOST_PARTS


def speed_text(bpm: Fraction, pulse: Fraction) -> str:
    """The value of the `Speed` header. A tempo that has no exact decimal is given for a shorter note."""
    if counts_dotted_quarters(bpm, pulse) and bpm <= _FASTEST:
        return f"3/8={bpm / pulse}"
    if _DECIMALS % bpm.denominator and 4 * bpm.denominator <= _SHORTEST_BEAT and bpm.numerator <= _FASTEST:
        return f"1/{4 * bpm.denominator}={bpm.numerator}"
    return f"{min(max(float(bpm), 1 / _DECIMALS), _FASTEST):.6f}".rstrip("0").rstrip(".")
