"""Moves notes that were played, or rounded to a file's ticks, to times that paper can show."""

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

# A grid cuts one beat into so many steps. Each has a price, since a finer one is harder to read.
_STRAIGHT = {1: 0, 2: 1, 4: 2.5, 3: 3.5, 6: 7, 8: 7, 12: 11, 16: 12}
_SWUNG = _STRAIGHT | {3: 1, 2: 2.5, 4: 5}
_MEANT = (1, 2, 4, 3, 6, 8)  # a note that is right on one of these was put there
_MEANT_IN_RUNS = (5, 12, 7, 16, 10, 24, 32)  # one note may fall on these by chance
_RUN = 3
_COLLISION = 20  # the price of two notes of a melody on one step
# These are in beats.
_TICK = 0.012  # how far the coarsest files round
_HAND = 0.06  # how far a player usually misses
_ROLL = 0.09  # between the notes of a rolled chord
_EARLY, _LOOSELY_EARLY = 0.24, 0.45  # a release before the written end; a machine's rest of a sixteenth is meant
_SHORTEST = 0.25  # that a note is written, if there is room


class _Onset(NamedTuple):
    """What is struck together."""

    time: float
    tones: list[Tone]
    end: float  # of the first to be released


def tidied(piece: Piece, warnings: list[str]) -> Piece:
    """Lines that are not `loose` stay as they are."""
    if not any(line.loose for line in piece.lines):
        return piece
    late, moved = -piece.pickup % 1, 0  # so that the beats fall on whole numbers
    staves: list[list[Line]] = []
    for staff in piece.staves:
        staves.append([])
        for line in staff:
            if line.loose:
                pairs = list(_Tidier(line, late).pairs())
                heard = 1 if line.drums else 2  # a drum's end is not
                moved += sum(before[:heard] != after[:heard] for before, after in pairs)
                line = replace(line, tones=sorted((after for _, after in pairs), key=lambda tone: tone[:3]))
                line = line if line.drums else replace(line, tones=spelled_by_ear(line.tones, piece.key))
            staves[-1].append(replace(line, loose=False))
    if moved:
        warnings.append(f"loose timing: {moved:,} note{'s' * (moved > 1)} quantized to the nearest grid")
    last = max(tone.end for staff in staves for line in staff for tone in line.tones)
    bars = math.ceil((max(last, piece.length - Fraction(_EARLY)) - piece.pickup) / piece.bar)
    return replace(piece, staves=staves, length=piece.pickup + bars * piece.bar)


class _Tidier:
    """Chooses a grid for each beat by the notes that start in it, and then ends each note on those grids."""

    def __init__(self, line: Line, late: Fraction) -> None:
        self._line, self._late = line, late
        starts = [self._time(tone.start) % 1 for tone in line.tones]
        self._by_hand = 5 * sum(not (_is_on(start, 12) or _is_on(start, 8)) for start in starts) > len(starts)
        swings = sum(0.57 < start < 0.71 for start in starts) > sum(0.2 < start < 0.57 for start in starts)
        self._prices = _SWUNG if swings else _STRAIGHT
        self._grids: dict[int, int] = {}
        self._struck: dict[Fraction, list[Tone]] = defaultdict(list)
        onsets, seen = self._onsets(), 0
        for beat, members in groupby(onsets, lambda onset: math.floor(onset.time + _TICK)):
            own = list(members)
            seen += len(own)
            grid = self._grids[beat] = self._grid_for(own, onsets[seen : seen + 1])
            for onset in own:
                self._struck[max(Fraction(round(onset.time * grid), grid), late)] += onset.tones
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
                yield tone, tone._replace(start=start - self._late, end=end - self._late)
            struck_again |= {tone.pitch: start for tone in tones}

    def _time(self, beat: Fraction) -> float:
        return float(beat) + float(self._late)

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
        meant = () if self._by_hand else _MEANT + tuple(n for n in _MEANT_IN_RUNS if len(onsets) >= max(_RUN, n / 4))
        exact = next((grid for grid in meant if all(_is_on(onset.time, grid) for onset in onsets)), None)
        return exact or min(self._prices, key=lambda grid: self._price(grid, onsets, following))

    def _price(self, grid: int, onsets: list[_Onset], following: list[_Onset]) -> float:
        price = self._prices[grid] / 2
        for onset in onsets:
            step = round(onset.time * grid)
            price += ((onset.time - step / grid) / _HAND) ** 2 + self._prices[grid // math.gcd(step, grid)] / 2
        for before, after in pairwise(onsets + following):
            is_near = after in onsets or after.time % 1 < _HAND
            if is_near and round(before.time * grid) == round(after.time * grid):
                is_melody = not self._line.drums and before.end - after.time < _ROLL
                price += _COLLISION * (is_melody or bool(_pitches(before) & _pitches(after)))
        return price

    def _drum_ends(self, index: int) -> dict[Fraction, Fraction]:
        """A drum rings whatever its length, so it is written up to the next hit, or the next beat."""
        start = self._starts[index]
        end = min([Fraction(math.floor(start) + 1), *self._starts[index + 1 : index + 2]])
        return {tone.end: end for tone in self._struck[start]}

    def _ends(self, index: int) -> dict[Fraction, Fraction]:
        """The notes of a chord that are released at about one time all end with the last of them."""
        ends, last, written = {}, math.inf, Fraction(0)
        for end in sorted({tone.end for tone in self._struck[self._starts[index]]}, reverse=True):
            if last - self._time(end) > self._early:
                last = self._time(end)
                written = self._end(index, last)
            ends[end] = written
        return ends

    @property
    def _early(self) -> float:
        return _LOOSELY_EARLY if self._by_hand else _EARLY

    def _end(self, index: int, released: float) -> Fraction:
        """Where another note starts, if one is near; or else on the plainest step that is."""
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
        """Those that go with the notes which start in that beat, from the coarsest."""
        own = self._grids.get(math.floor(released), 1)
        if own == 1:
            own = 3 if start.denominator % 3 == 0 or (_is_on(released, 3) and not self._by_hand) else 4
        return [grid for grid in (1, 2, 3, 4) if own % grid == 0] + [4 if own == 2 else own]


def _is_on(time: float, grid: int) -> bool:
    return abs(time * grid - round(time * grid)) <= min(_TICK * grid, 0.15)


def _pitches(onset: _Onset) -> set[int]:
    return {tone.pitch for tone in onset.tones}


def _as_one(chord: list[_Onset]) -> _Onset:
    """A rolled chord belongs to the eighth that it crosses, if there is one."""
    first, last = chord[0].time, chord[-1].time
    eighth = math.ceil(2 * (first - _TICK)) / 2
    time = eighth if eighth <= last else (first + last) / 2
    return _Onset(time, [tone for onset in chord for tone in onset.tones], min(onset.end for onset in chord))
