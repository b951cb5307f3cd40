"""Solfège has one tempo, and lengths of a few digits."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from tuiseq.export.piece import Line, Piece
from tuiseq.export.solfege.voices import parts_of_a_beat
from tuiseq.export.staff.rhythm import counts_dotted_quarters
from tuiseq.export.tidying import tidied
from tuiseq.score import TempoChange

_MOST_PARTS = 10**9 // 32  # of a bar: a length has nine digits, and may count in 32nds of a beat
_FASTEST, _DECIMALS, _SHORTEST_BEAT = 999_999, 10**6, 999


def at_one_tempo(piece: Piece, warnings: list[str], left_out: list[str]) -> Piece:
    """Tunes that follow each other keep their sound. The bars of a MIDI file are kept instead."""
    if len(piece.tempos) > 1:
        steady = None if piece.keeps_bars else _steadied(piece)
        if steady and all(_can_be_written(steady, line) for line in steady.lines):
            return steady
        seconds: dict[Fraction, Fraction] = {}
        for (start, bpm), (end, _) in pairwise([*piece.tempos, TempoChange(piece.length, Fraction(0))]):
            seconds[bpm] = seconds.get(bpm, 0) + max(min(end, piece.length) - start, Fraction(0)) / bpm
        piece = replace(piece, tempos=(TempoChange(Fraction(0), max(seconds, key=seconds.__getitem__)),))
        left_out.insert(0, f"changes of tempo (it is {float(piece.tempos[0].bpm):.5g} throughout)")
    staves = [[replace(line, loose=not _can_be_written(piece, line)) for line in staff] for staff in piece.staves]
    return tidied(replace(piece, staves=staves), warnings)


def _steadied(piece: Piece) -> Piece:
    return replace(piece.with_tones(piece.steady_tone), tempos=piece.tempos[:1], length=piece.steady(piece.length))


def _can_be_written(piece: Piece, line: Line) -> bool:
    return parts_of_a_beat(piece, line) * math.ceil(piece.bar) <= _MOST_PARTS


def speed_text(bpm: Fraction, pulse: Fraction) -> str:
    """One that no decimal says exactly counts a shorter note."""
    if counts_dotted_quarters(bpm, pulse) and bpm <= _FASTEST:
        return f"3/8={bpm / pulse}"
    if _DECIMALS % bpm.denominator and 4 * bpm.denominator <= _SHORTEST_BEAT and bpm.numerator <= _FASTEST:
        return f"1/{4 * bpm.denominator}={bpm.numerator}"
    return f"{min(max(float(bpm), 1 / _DECIMALS), _FASTEST):.6f}".rstrip("0").rstrip(".")
