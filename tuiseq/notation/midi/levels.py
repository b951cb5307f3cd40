"""A channel's volume, expression and pan, as one part hears them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from tuiseq.notation.midi.channels import Mixing
from tuiseq.pattern.moving import Value
from tuiseq.score import USUAL_VELOCITY, Level, Voice

_LOWEST_LINE, _SILENT = -60, -120  # dB
_IN_A_BEAT = 32  # changes, at most
_ROOM_FOR = 9  # notes of the usual velocity at once
_LOOKS = 8  # at how many notes sound, in a beat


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


def with_headroom(voices: Sequence[Voice]) -> tuple[Voice, ...]:
    """A file is mixed for a quieter synthesizer, so a full one is turned down until it spares the limiter."""
    changes = defaultdict[int, float](float)
    for voice in voices:
        power = 10 ** (float(voice.lines.get("gain", 0)) / 10)
        for note in voice.notes:
            start, own = float(note.start), power * (note.velocity / USUAL_VELOCITY) ** 4
            changes[int(start * _LOOKS)] += own
            changes[int((start + float(note.duration)) * _LOOKS) + 1] -= own
    fullest = max(accumulate(power for _, power in sorted(changes.items())))
    if fullest <= _ROOM_FOR or not (down := round(10 * math.log10(fullest / _ROOM_FOR))):
        return tuple(voices)
    gains = (max(round(float(voice.lines.get("gain", 0)) - down, 1), _LOWEST_LINE) for voice in voices)
    return tuple(replace(voice, lines={**voice.lines, "gain": gain}) for voice, gain in zip(voices, gains, strict=True))


def _decibels(mixing: Mixing) -> float:
    """0 where the file sets nothing."""
    share = mixing.volume / Mixing().volume * mixing.expression / Mixing().expression
    return round(40 * math.log10(share), 1) if share else _SILENT


def _pan(mixing: Mixing) -> int:
    return max(round((mixing.pan - 64) / 63 * 100), -100)
