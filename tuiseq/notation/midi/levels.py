"""A channel's volume, expression and pan, as one part hears them."""

import math
from collections.abc import Mapping
from fractions import Fraction

from tuiseq.notation.midi.channels import Mixing
from tuiseq.pattern.moving import Value
from tuiseq.score import Level

_LOWEST_LINE, _SILENT = -60, -120  # dB
_IN_A_BEAT = 32  # changes, at most


def levels_of(
    mixing: Mapping[int, Mixing], first: int, last: int, ticks: Fraction
) -> tuple[dict[str, Value], tuple[Level, ...]]:
    """For notes from one tick to another: its `gain` and `pan` lines, and what changes on top of those."""
    ticks_in_step = float(ticks) / _IN_A_BEAT
    steps = {0: (0, [one for tick, one in mixing.items() if tick <= first][-1])}
    steps |= {1 + int(tick / ticks_in_step): (tick, one) for tick, one in mixing.items() if first < tick < last}
    heard = [(tick, _decibels(one), _pan(one)) for tick, one in steps.values()]
    gain = round(max(_LOWEST_LINE, *(decibels for _, decibels, _ in heard)), 1)
    pan = heard[0][2] if len({own for _, _, own in heard}) == 1 else 0
    levels: list[Level] = []
    for tick, decibels, own_pan in heard:
        level = Level(tick / ticks, round(decibels - gain, 1), own_pan - pan)
        levels += [level] if not levels or level[1:] != levels[-1][1:] else []
    lines: dict[str, Value] = {name: value for name, value in (("gain", gain), ("pan", pan)) if value}
    return lines, tuple(levels) if any(level.gain or level.pan for level in levels) else ()


def _decibels(mixing: Mixing) -> float:
    """0 where the file sets nothing."""
    share = mixing.volume / Mixing().volume * mixing.expression / Mixing().expression
    return round(40 * math.log10(share), 1) if share else _SILENT


def _pan(mixing: Mixing) -> int:
    return max(round((mixing.pan - 64) / 63 * 100), -100)
