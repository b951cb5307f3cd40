"""Fits a piece to solfège, which has its tempo in signs, and lengths of at most nine digits."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from tuiseq.export.piece import Line, Piece, Tone
from tuiseq.export.solfege.voices import parts_of_a_beat
from tuiseq.export.staff.rhythm import counted_note
from tuiseq.export.tidying import tidied
from tuiseq.score import TempoChange
from tuiseq.theory.timing import Direction

_MOST_PARTS = 10**9 // 32  # divisions of a bar: a length has nine digits, and its unit may be a 32nd of a beat
_FASTEST, _DECIMALS, _SHORTEST_BEAT = 999_999, 10**6, 999
_FEW, _BARS_FOR_A_CHANGE = 8, 4  # so many changes of tempo are all written, and so is one in so many bars
_DRIFT = 0.2  # seconds by which evening out the tempo may move a bar line
_ROUNDING = 0.03  # seconds by which rounding a tempo may move the end of its stretch


def with_writable_lengths(piece: Piece, warnings: list[str]) -> Piece:
    def checked(line: Line) -> Line:
        parts = parts_of_a_beat(piece, line) * math.ceil(piece.barring.longest)
        return replace(line, needs_quantizing=parts > _MOST_PARTS)

    return tidied(piece.with_lines(checked), warnings)


def with_metronome_marks(piece: Piece, left_out: list[str]) -> Piece:
    """The piece with a metronome mark for each tempo that is heard, in place of its own signs and its fermatas."""
    heard = [change for change in piece.tempos if change.beat < piece.length]
    is_few = len(heard) <= max(_FEW, piece.barring.number_at(piece.length) // _BARS_FOR_A_CHANGE)
    marks = heard if not piece.keeps_bars else _on_the_grid(piece, heard) if is_few else list(_evened(piece))
    left_out[:0] = ["small changes of tempo"] * (marks != heard)
    doubles = (one for one in piece.directions if one.kind == "double bar")
    piece = replace(piece, directions=(*(Direction(beat, "tempo", bpm) for beat, bpm in marks), *doubles))
    return piece.with_lines(lambda line: replace(line, tones=[*map(_without_fermata, line.tones)], fermatas=()))


def _without_fermata(tone: Tone) -> Tone:
    return tone._replace(marks=tone.marks._replace(fermata=False)) if tone.marks.fermata else tone


def _on_the_grid(piece: Piece, heard: list[TempoChange]) -> list[TempoChange]:
    """Each change on the start of a note, or else on the nearest sixteenth, so that it cuts no note oddly."""
    starts = {tone.start for tone in piece.tones}
    beats = (beat if beat in starts else Fraction(round(4 * beat), 4) for beat, _ in heard)
    return [TempoChange(*change) for change in dict(zip(beats, (bpm for _, bpm in heard), strict=True)).items()]


def _evened(piece: Piece) -> Iterator[TempoChange]:
    """Few and round tempos, each for some whole bars, under which no bar line is far from its second."""
    beats = list(dict.fromkeys([Fraction(0), *piece.barring.lines(Fraction(0), piece.length), piece.length]))
    steady, written = piece.steady, 0.0
    seconds = [float(steady(beat) * 60 / piece.tempos[0].bpm) for beat in beats]
    for first, last in pairwise(_corners([*map(float, beats)], seconds)):
        length, time = beats[last] - beats[first], max(seconds[last] - written, (seconds[last] - seconds[first]) / 2)
        exact = 60 * length / Fraction(time)
        tempos = [bpm for digits in range(7) if (bpm := round(exact, digits))] or [exact]
        bpm = next((bpm for bpm in tempos if abs(60 * length / bpm - time) <= _ROUNDING), tempos[-1])
        written += 60 * length / bpm
        yield TempoChange(beats[first], bpm)


def _corners(beats: list[float], seconds: list[float]) -> Iterator[int]:
    """The points between which straight lines pass all the others within `_DRIFT`, by the fan algorithm."""
    yield (first := 0)
    low, high = -math.inf, math.inf
    for at in range(1, len(beats)):
        if not low <= (seconds[at] - seconds[first]) / (beats[at] - beats[first]) <= high:
            yield (first := at - 1)
            low, high = -math.inf, math.inf
        length, time = beats[at] - beats[first], seconds[at] - seconds[first]
        low, high = max(low, (time - _DRIFT) / length), min(high, (time + _DRIFT) / length)
    yield len(beats) - 1


def speed_text(bpm: Fraction, pulse: Fraction) -> str:
    """The value of the `Speed` header. A tempo that has no exact decimal is given for a shorter note."""
    if (note := counted_note(bpm, pulse)) != 1 and bpm <= _FASTEST:
        return f"{note / 4}={bpm / note}"
    if _DECIMALS % bpm.denominator and 4 * bpm.denominator <= _SHORTEST_BEAT and bpm.numerator <= _FASTEST:
        return f"1/{4 * bpm.denominator}={bpm.numerator}"
    return f"{min(max(float(bpm), 1 / _DECIMALS), _FASTEST):.6f}".rstrip("0").rstrip(".")
