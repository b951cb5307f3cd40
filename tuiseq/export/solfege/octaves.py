"""Chooses where a voice changes its octave by a command, and where a note takes `_` or `'` instead."""

from collections.abc import Sequence
from functools import cache

# The costs are counted in notes that have such a sign.
_COMMAND, _COMMAND_IN_A_BAR, _COMMAND_ABOVE = 3.5, 4.5, 1.25  # after a bar line, elsewhere, and above the notes
_OUT_OF_REACH = 20  # for each octave by which one sign is not enough


def octave_settings(chords: Sequence[tuple[tuple[int, ...], bool]]) -> list[int]:
    """The cheapest setting for each chord, by Viterbi's algorithm, from its octaves and whether it opens a bar."""
    octaves = {0, *(octave for chord, _ in set(chords) for octave in chord)}
    settings = range(min(octaves) - 1, max(octaves) + 1)

    @cache
    def costs_of(chord: tuple[int, ...]) -> list[float]:
        return [sum(_cost(octave - setting) for octave in chord) for setting in settings]

    @cache
    def step(costs: tuple[float, ...], chord: tuple[int, ...], command: float) -> tuple[tuple[float, ...], list[int]]:
        """The costs after a chord, less the least of them so that they recur, and the setting before each."""
        ways = [
            min((cost + command * abs(before - own), before != own, before) for before, cost in enumerate(costs))
            for own in range(len(costs))
        ]
        totals = [way[0] + cost for way, cost in zip(ways, costs_of(chord), strict=True)]
        return tuple(total - min(totals) for total in totals), [way[2] for way in ways]

    costs, came_from = tuple(_COMMAND_ABOVE * abs(setting) for setting in settings), []
    for chord, opens_a_bar in chords:
        costs, earlier = step(costs, chord, _COMMAND if opens_a_bar else _COMMAND_IN_A_BAR)
        came_from.append(earlier)
    own, path = costs.index(0), []
    for earlier in reversed(came_from):
        path.append(settings[own])
        own = earlier[own]
    return path[::-1]


def _cost(above: int) -> float:
    """The cost of a note so many octaves above the setting. Small letters are 0 above it, and capitals 1."""
    outside = max(-above, above - 1, 0)
    return min(outside, 1) + _OUT_OF_REACH * max(outside - 1, 0)
