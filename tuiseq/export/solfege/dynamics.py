"""Turns velocities into a voice's `velocity` line, dynamics and accents."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tuiseq.export.piece import Line
from tuiseq.export.solfege.voices import Ruler
from tuiseq.score import ACCENT_VELOCITY, DYNAMICS, USUAL_VELOCITY
from tuiseq.score.notes import velocity_of

USUAL, ACCENT = "f", ">"
_LINES = range(1, 128)  # the values of a `velocity` line
_LINE_COST = 2  # a `velocity` line costs as much as this many signs
_STEP = 15  # the difference in velocity between neighbouring dynamics
_CHANGE, _CHANGE_IN_A_BAR = 8, 14  # the cost of a new dynamic, counted in notes that are one dynamic off
_ACCENTED = 30  # how far a velocity must exceed its dynamic to be an accent


class Loudness(NamedTuple):
    velocity: int  # the value of the `velocity` line
    decibels: float  # the gain of the loudest note
    dynamics: dict[int, str]  # for each tick on which a note starts, as `Note.dynamic` is


def loudness_of(line: Line, ruler: Ruler) -> Loudness:
    """How loud a line is. A chord takes the velocity of its loudest note, and amplitude is velocity squared."""
    loudest, struck = max(abs(tone.gain) for tone in line.tones), dict[int, int]()
    for tone in line.tones:
        tick, share = ruler.at(tone.start), abs(tone.gain) / loudest if loudest else 1
        struck[tick] = max(struck.get(tick, 1), round(tone.velocity * math.sqrt(share)))
    opens_bar = [before != top for before, top in pairwise([None, *map(ruler.top_at, struck)])]
    written = {ruler.at(tone.start): tone.dynamic for tone in line.tones}
    velocities, decibels = list(struck.values()), 20 * math.log10(loudest or 1e-9)
    if velocity := _line_for(velocities, list(written.values())):
        return Loudness(velocity, decibels, written)
    velocity, dynamics = _dynamics_for(velocities, opens_bar)
    return Loudness(velocity, decibels, dict(zip(struck, (one * (one != USUAL) for one in dynamics), strict=True)))


def _line_for(velocities: Sequence[int], dynamics: Sequence[str]) -> int | None:
    """The `velocity` line under which a score's own dynamics give these velocities, if it has any and they do."""
    pairs = set(zip(velocities, dynamics, strict=True)) if any(dynamics) else ()
    for line in sorted(_LINES, key=lambda line: abs(line - USUAL_VELOCITY)) if pairs else ():
        if all(velocity == _under(line, velocity_of(dynamic)) for velocity, dynamic in pairs):
            return line
    return None


def _dynamics_for(velocities: Sequence[int], opens_bar: Sequence[bool]) -> tuple[int, list[str]]:
    """The `velocity` line, and a dynamic or an accent for each velocity. They are exact where possible."""
    counts, changes = Counter(velocities), sum(a != b for a, b in pairwise(velocities))
    exact = {line: signs for line in _LINES if counts.keys() <= (signs := _signs(line)).keys()}

    def cost_of(line: int) -> tuple[int, int]:
        accents = sum(count for velocity, count in counts.items() if exact[line][velocity] == ACCENT)
        opening = exact[line][velocities[0]] not in (USUAL, ACCENT)
        signs = accents + opening + changes * (len(counts) > 1 + bool(accents))
        return signs + _LINE_COST * (line != USUAL_VELOCITY), abs(line - USUAL_VELOCITY)

    if exact:
        line = min(exact, key=cost_of)
        return line, [exact[line][velocity] for velocity in velocities]
    levels = _steady(velocities, opens_bar)
    least = {level: max(own + _ACCENTED, DYNAMICS["ff"]) for level, own in DYNAMICS.items()}
    accents = [velocity >= least[level] for velocity, level in zip(velocities, levels, strict=True)]
    if len(set(levels)) == 1 and not any(accents):
        return round(statistics.fmean(velocities)), [USUAL] * len(levels)
    return USUAL_VELOCITY, [ACCENT if accent else level for accent, level in zip(accents, levels, strict=True)]


def _signs(line: int) -> dict[int, str]:
    """Each dynamic and the accent, by the velocity that it plays under this `velocity` line."""
    ordered = sorted({ACCENT: ACCENT_VELOCITY, **DYNAMICS}.items(), key=lambda sign: sign[0] == USUAL)
    return {_under(line, own): sign for sign, own in ordered}


def _under(line: int, velocity: int) -> int:
    return min(max(round(velocity * line / USUAL_VELOCITY), 1), ACCENT_VELOCITY)


def _steady(velocities: Sequence[int], opens_bar: Sequence[bool]) -> list[str]:
    """A dynamic for each velocity, by Viterbi's algorithm, so that it changes only where the change lasts."""
    names, costs = list(DYNAMICS), [0.0] * len(DYNAMICS)
    misses = {v: [min(((v - level) / _STEP) ** 2, _CHANGE) for level in DYNAMICS.values()] for v in set(velocities)}
    came_from: list[list[int]] = []
    for velocity, is_first in zip(velocities, opens_bar, strict=True):
        best = costs.index(min(costs))
        changed = costs[best] + (_CHANGE if is_first else _CHANGE_IN_A_BAR)
        came_from.append([own if cost <= changed else best for own, cost in enumerate(costs)])
        costs = [min(cost, changed) + miss for cost, miss in zip(costs, misses[velocity], strict=True)]
    level, path = costs.index(min(costs)), []
    for earlier in reversed(came_from):
        path.append(names[level])
        level = earlier[level]
    return path[::-1]
