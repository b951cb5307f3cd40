"""Quantizes notes that were played live, or rounded to a file's ticks, to times that notation can show."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from tuiseq.export.piece import Line, Piece, Tone
from tuiseq.export.staff.spelling import spelled_by_ear
from tuiseq.score import Key
from tuiseq.score.marks import Marks

# The cost of each grid, by its steps in a beat. A finer grid is harder to read.
_STRAIGHT = {1: 0, 2: 1, 4: 2.5, 3: 3.5, 6: 7, 8: 7, 12: 11, 16: 12}
_SWUNG = _STRAIGHT | {3: 1, 2: 2.5, 4: 5}
_EXACT_GRIDS = (1, 2, 4, 3, 6, 8)  # notes that lie exactly on one of these grids are left there
_EXACT_IN_RUNS = (5, 12, 7, 16, 10, 24, 32)  # these count only for a run, as one note may hit them by chance
_RUN = 3
_COLLISION = 20  # the cost of putting two notes of a melody on one step
# These are in beats.
_TICK = 0.012  # how far the coarsest files round
_JITTER = 0.06  # how far a player usually misses
_ROLL = 0.09  # between the notes of a rolled chord
_EARLY, _EARLY_BY_HAND = 0.24, 0.45  # how early a sequencer, or a player, may release a note; more is a rest
_SHORTEST = 0.25  # the shortest length that is written, if there is room


class _Onset(NamedTuple):
    """The tones that are struck together."""

    time: float
    tones: list[Tone]
    end: float  # the earliest release among them


def tidied(piece: Piece, warnings: list[str]) -> Piece:
    """The piece with its `needs_quantizing` lines quantized, and their black keys spelled."""
    if not any(line.needs_quantizing for line in piece.lines):
        return piece
    offset = -piece.pickup % 1  # so that the beats fall on whole numbers
    moved = 0

    def quantized(line: Line) -> Line:
        nonlocal moved
        pairs = list(_Quantizer(line, offset).pairs())
        compared = 1 if line.drums else 2  # a drum's end cannot be heard, so only its start counts
        moved += sum(before[:compared] != after[:compared] for before, after in pairs)
        tones = _with_lyrics_on_top(sorted((after for _, after in pairs), key=lambda tone: tone[:3]))
        return replace(line, tones=tones if line.drums else _spelled(tones, line, piece.key), needs_quantizing=False)

    tidy = piece.with_lines(lambda line: quantized(line) if line.needs_quantizing else line)
    if moved:
        warnings.append(f"loose timing: {moved:,} note{'s' * (moved > 1)} quantized to the nearest grid")
    end = max(piece.length - Fraction(_EARLY), *(tone.end for tone in tidy.tones))
    return replace(tidy, length=piece.barring.next_line(end))


def _spelled(tones: list[Tone], line: Line, opening: Key) -> list[Tone]:
    keys = [opening, *(change.key for change in line.keys)]
    in_keys = groupby(tones, lambda tone: bisect_right(line.keys, tone.start, key=lambda change: change.beat))
    return [tone for number, own in in_keys for tone in spelled_by_ear(list(own), keys[number])]


def _with_lyrics_on_top(tones: list[Tone]) -> list[Tone]:
    """Gives each syllable to the highest note of its chord, which a rolled one has only now."""
    sung = {tone.start: tone.marks for tone in tones if tone.marks.lyrics}
    if not sung:
        return tones
    tops = {tone.start: tone for tone in sorted(tones, key=lambda tone: tone.pitch)}

    def with_own(tone: Tone) -> Tone:
        own = sung[tone.start] if tone is tops[tone.start] else Marks()
        return tone._replace(marks=tone.marks._replace(lyrics=own.lyrics, verse=own.verse))

    return [with_own(tone) if tone.start in sung else tone for tone in tones]


class _Quantizer:
    """Chooses a grid for each beat by the notes that start in it, and then ends each note on those grids."""

    def __init__(self, line: Line, offset: Fraction) -> None:
        self._line, self._offset = line, offset
        starts = [self._time(tone.start) % 1 for tone in line.tones]
        self._by_hand = 5 * sum(not (_is_on(start, 12) or _is_on(start, 8)) for start in starts) > len(starts)
        swings = sum(0.57 < start < 0.71 for start in starts) > sum(0.2 < start < 0.57 for start in starts)
        self._costs = _SWUNG if swings else _STRAIGHT
        self._grids: dict[int, int] = {}
        self._struck: dict[Fraction, list[Tone]] = defaultdict(list)
        onsets, seen = self._onsets(), 0
        for beat, members in groupby(onsets, lambda onset: math.floor(onset.time + _TICK)):
            own = list(members)
            seen += len(own)
            grid = self._grids[beat] = self._grid_for(own, onsets[seen : seen + 1])
            for onset in own:
                self._struck[max(Fraction(round(onset.time * grid), grid), offset)] += onset.tones
        self._starts = sorted(self._struck)
        self._times = [float(start) for start in self._starts]

    def pairs(self) -> Iterator[tuple[Tone, Tone]]:
        """Each tone as it was, and as it is written."""
        struck_again: dict[int, Fraction] = {}
        for index, start in reversed(list(enumerate(self._starts))):
            tones = self._struck[start]
            ends = self._drum_ends(index) if self._line.drums else self._ends(index)
            for tone in tones:
                end = min(ends[tone.end], struck_again.get(tone.pitch, ends[tone.end]))
                yield tone, tone._replace(start=start - self._offset, end=end - self._offset)
            struck_again |= {tone.pitch: start for tone in tones}

    def _time(self, beat: Fraction) -> float:
        return float(beat) + float(self._offset)

    def _onsets(self) -> list[_Onset]:
        groups: list[list[_Onset]] = []
        for start, members in groupby(self._line.tones, lambda tone: tone.start):
            tones = list(members)
            onset = _Onset(self._time(start), tones, self._time(tones[0].end))
            if groups and self._is_rolled(groups[-1], onset):
                groups[-1].append(onset)
            else:
                groups.append([onset])
        return [*map(_as_one, groups)]

    def _is_rolled(self, chord: list[_Onset], onset: _Onset) -> bool:
        last = chord[-1]
        if self._line.drums or onset.time - last.time > _ROLL or onset.time - chord[0].time > 4 * _ROLL:
            return False
        is_held = last.end - onset.time > min(2 * (onset.time - last.time), _SHORTEST)
        return is_held and not _pitches(onset) & {pitch for one in chord for pitch in _pitches(one)}

    def _grid_for(self, onsets: list[_Onset], following: list[_Onset]) -> int:
        runs = (grid for grid in _EXACT_IN_RUNS if len(onsets) >= max(_RUN, grid / 4))
        grids = () if self._by_hand else (*_EXACT_GRIDS, *runs)
        exact = next((grid for grid in grids if all(_is_on(onset.time, grid) for onset in onsets)), None)
        return exact or min(self._costs, key=lambda grid: self._cost(grid, onsets, following))

    def _cost(self, grid: int, onsets: list[_Onset], following: list[_Onset]) -> float:
        cost = self._costs[grid] / 2
        for onset in onsets:
            step = round(onset.time * grid)
            cost += ((onset.time - step / grid) / _JITTER) ** 2 + self._costs[grid // math.gcd(step, grid)] / 2
        for before, after in pairwise(onsets + following):
            is_near = after in onsets or after.time % 1 < _JITTER
            if is_near and round(before.time * grid) == round(after.time * grid):
                is_melody = not self._line.drums and before.end - after.time < _ROLL
                cost += _COLLISION * (is_melody or bool(_pitches(before) & _pitches(after)))
        return cost

    def _drum_ends(self, index: int) -> dict[Fraction, Fraction]:
        """Each drum ends at the next hit or the next beat, since it rings whatever its length."""
        start = self._starts[index]
        end = min([Fraction(math.floor(start) + 1), *self._starts[index + 1 : index + 2]])
        return {tone.end: end for tone in self._struck[start]}

    def _ends(self, index: int) -> dict[Fraction, Fraction]:
        """Maps each release in a chord to its written end. Notes released at about one time end with the last."""
        ends, last, written = {}, math.inf, Fraction(0)
        for end in sorted({tone.end for tone in self._struck[self._starts[index]]}, reverse=True):
            if last - self._time(end) > self._early:
                last = self._time(end)
                written = self._end(index, last)
            ends[end] = written
        return ends

    @property
    def _early(self) -> float:
        return _EARLY_BY_HAND if self._by_hand else _EARLY

    def _end(self, index: int, released: float) -> Fraction:
        """A note's written end: the start of a nearby note, or else the nearby step of the coarsest grid."""
        start, length = self._starts[index], max(released - self._times[index], 0)
        earliest = released - max(min(length / 4, self._early / 2), _TICK)
        latest = released + max(self._early, min(length / 7, 0.25 if _is_on(released, 4) else 0.49) + _TICK / 4)
        near = range(max(bisect_left(self._times, earliest), index + 1), bisect_right(self._times, latest))
        if near:
            return self._starts[min(near, key=lambda other: abs(self._times[other] - released))]
        grids = self._grids_at(released, start)
        for grid in grids:
            step = math.ceil(earliest * grid)
            if self._times[index] + _TICK < step / grid <= min(latest, released + max(length / 2, _SHORTEST / 2)):
                return Fraction(step, grid)
        end = Fraction(max(round(released * grids[-1]), math.floor(start * grids[-1]) + 1), grids[-1])
        return min([end, *(later for later in self._starts[index + 1 : index + 2] if later > released)])

    def _grids_at(self, released: float, start: Fraction) -> list[int]:
        """The grids on which a note may end, the coarsest first. They match the notes that start in that beat."""
        own = self._grids.get(math.floor(released), 1)
        if own == 1:
            own = 3 if start.denominator % 3 == 0 or (_is_on(released, 3) and not self._by_hand) else 4
        return [grid for grid in (1, 2, 3, 4) if own % grid == 0] + [4 if own == 2 else own]


def _is_on(time: float, grid: int) -> bool:
    return abs(time * grid - round(time * grid)) <= min(_TICK * grid, 0.15)


def _pitches(onset: _Onset) -> set[int]:
    return {tone.pitch for tone in onset.tones}


def _as_one(chord: list[_Onset]) -> _Onset:
    """Merges a rolled chord into one onset, on the eighth note that it crosses if there is one."""
    first, last = chord[0].time, chord[-1].time
    eighth = math.ceil(2 * (first - _TICK)) / 2
    time = eighth if eighth <= last else (first + last) / 2
    return _Onset(time, [tone for onset in chord for tone in onset.tones], min(onset.end for onset in chord))
