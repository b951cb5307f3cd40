"""A channel's volume, expression and pan, and the master volume, as one part hears them."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from statistics import median_high

from tuiseq.notation.midi.channels import Mixing
from tuiseq.pattern.moving import Value
from tuiseq.score import USUAL_VELOCITY, Level, Voice

_LOWEST_LINE, _SILENT = -60, -120  # dB
_IN_A_BEAT = 32  # changes, at most
_ROOM_FOR = 9  # notes of the usual velocity at once
_LOOKS = 8  # at how many notes sound, in a beat


def levels_of(
    mixing: Mapping[int, Mixing], starts: Sequence[int], last: int, ticks: Fraction
) -> tuple[dict[str, Value], tuple[Level, ...]]:
    """The `gain` and `pan` lines that suit most notes at `starts`, and the changes on top of those until `last`."""
    first, ticks_in_step = starts[0], float(ticks) / _IN_A_BEAT
    steps = {0: (0, [one for tick, one in mixing.items() if tick <= first][-1])}
    steps |= {1 + int(tick / ticks_in_step): (tick, one) for tick, one in mixing.items() if first < tick < last}
    heard = [(tick, decibels_of(one), pan_of(one)) for tick, one in steps.values()]
    at_notes = [heard[bisect_right(heard, start, key=lambda one: one[0]) - 1][1] for start in starts]
    gain = median_high([one for one in at_notes if one > _SILENT] or [max(one for _, one, _ in heard)])
    gain = max(gain, _LOWEST_LINE)
    pan = heard[0][2] if len({own for _, _, own in heard}) == 1 else 0
    levels: list[Level] = []
    for tick, decibels, own_pan in heard:
        level = Level(tick / ticks, round(decibels - gain, 1), own_pan - pan)
        levels += [level] if not levels or level[1:] != levels[-1][1:] else []
    lines: dict[str, Value] = {name: value for name, value in (("gain", gain), ("pan", pan)) if value}
    return lines, tuple(levels) if any(level.gain or level.pan for level in levels) else ()


def with_headroom(voices: Sequence[Voice]) -> tuple[Voice, ...]:
    """Turns the voices of a dense file down to spare the limiter, since files are mixed for quieter synthesizers."""
    changes = defaultdict[int, float](float)
    for voice in voices:
        gain, beats = float(voice.lines.get("gain", 0)), [float(level.beat) for level in voice.levels]
        for note in voice.notes:
            start = float(note.start)
            decibels = gain + (voice.levels[bisect_right(beats, start) - 1].gain if beats else 0)
            own = 10 ** (decibels / 10) * (note.velocity / USUAL_VELOCITY) ** 4
            changes[int(start * _LOOKS)] += own
            changes[int((start + float(note.duration)) * _LOOKS) + 1] -= own
    fullest = max(accumulate(power for _, power in sorted(changes.items())))
    if fullest <= _ROOM_FOR or not (down := round(10 * math.log10(fullest / _ROOM_FOR))):
        return tuple(voices)
    gains = (max(round(float(voice.lines.get("gain", 0)) - down, 1), _LOWEST_LINE) for voice in voices)
    return tuple(replace(voice, lines={**voice.lines, "gain": gain}) for voice, gain in zip(voices, gains, strict=True))


def decibels_of(mixing: Mixing) -> float:
    """The gain of a channel, which is 0 where the file sets nothing."""
    usual = Mixing()
    share = mixing.volume / usual.volume * mixing.expression / usual.expression
    share *= mixing.master_volume / usual.master_volume
    return round(40 * math.log10(share), 1) if share else _SILENT


def pan_of(mixing: Mixing) -> int:
    return max(round((mixing.pan - 64) / 63 * 100), -100)
