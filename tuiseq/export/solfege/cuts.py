"""Finds where a voice is cut into bars, where it stops, and how far each of its fermatas reaches."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from tuiseq.export.piece import Line, Piece
from tuiseq.export.solfege.bars import VoiceInTicks
from tuiseq.export.solfege.form import double_bars, places_in, places_of_jump
from tuiseq.export.solfege.lyrics import starts_of_lines
from tuiseq.export.solfege.voices import Ruler

_LEAP = Fraction(7, 4)  # a fermata halves the tempo, and a ritardando may take a step on the same beat


def places_of_signs(piece: Piece) -> set[Fraction]:
    """The beats of the piece's repeat signs, double bars and jump."""
    return {*(beat for one in piece.repeats for beat in places_in(one)), *double_bars(piece), *places_of_jump(piece)}


def fermatas_in(piece: Piece, line: Line) -> Iterator[tuple[Fraction, Fraction]]:
    """The start and the end of each hold. Only the tempo tells how long a rest is, or which part of a tie is held."""
    notes = {tone[:2] for tone in line.tones if tone.marks.fermata}
    if not (notes or line.fermatas):
        return
    steps = list(pairwise(piece.tempos))
    halvings = [now.beat for before, now in steps if before.bpm >= _LEAP * now.bpm]
    doublings = [now.beat for before, now in steps if now.bpm >= _LEAP * before.bpm]
    starts = [tone.start for tone in line.tones]
    yield from ((start, _next(doublings, start, _next(starts, start, piece.length))) for start in line.fermatas)
    for start, end in sorted(notes):
        first = _next(halvings, start, end) if start not in halvings else start
        first = first if first < min(end, _next(doublings, start, end)) else start
        yield first, _next(doublings, first, end)


def _next(beats: list[Fraction], after: Fraction, latest: Fraction) -> Fraction:
    at = bisect_right(beats, after)
    return min([latest, *beats[at : at + 1]])


def edges_of(piece: Piece, voice: VoiceInTicks, ruler: Ruler, is_first: bool) -> list[int]:
    """The ticks between which a voice has its bars: the bar lines, and the signs that fall between its notes."""
    finish, places = _finish(piece, voice, ruler, is_first), sorted(map(ruler.at, places_of_signs(piece)))
    inside = (places[bisect_right(places, note.start) : bisect_left(places, note.end)] for note in voice.notes)
    needed = map(ruler.at, [*places_of_jump(piece), *double_bars(piece) * is_first])
    edges = {0, *ruler.tops, *starts_of_lines(voice.notes, ruler), *set(places).difference(*inside), *needed, finish}
    return sorted(tick for tick in edges if 0 <= tick <= finish)


def _finish(piece: Piece, voice: VoiceInTicks, ruler: Ruler, is_first: bool) -> int:
    """Where a voice stops: after its last note's bar and repeat. The first voice has all signs and silent bars."""
    if piece.jump or (is_first and piece.barring.next_line(max(tone.end for tone in piece.tones)) < piece.length):
        return ruler.end
    signs = [*(tick + 1 for tick in voice.signs), *map(ruler.at, double_bars(piece))] if is_first else []
    last = max([*(note.end for note in voice.notes), *(end for _, end in voice.fermatas), *signs])
    repeats = (ruler.at(one.end) for one in piece.repeats if ruler.at(one.start) < last)
    return min(ruler.next_line(min(max([last, *repeats]), ruler.end)), ruler.end)
