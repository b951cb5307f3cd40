"""Gives each line a port and a channel, and works out that channel's volume and pan."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from tuiseq.export.midi_bends import Wheel
from tuiseq.export.piece import Line
from tuiseq.notation.midi.channels import DRUM_CHANNEL, Mixing
from tuiseq.score import InputError

MELODIC = [channel for channel in range(16) if channel != DRUM_CHANNEL]
MOST_PORTS = 128
_MOST_GAIN = 40 * math.log10(127 / Mixing().volume)  # dB

Changes = tuple[tuple[Fraction, int], ...]  # a controller's values, each with the beat on which it is sent


class PortChannel(NamedTuple):
    port: int
    number: int


class Volume:
    """The volume of a channel. It follows the loudest of its lines, and the others make up for that in velocity."""

    def __init__(self, lines: Sequence[Line], offset: float) -> None:
        self._beats = sorted({level.beat for line in lines for level in line.fader})
        self._gains = [max(_gain_at(line, beat) for line in lines) for beat in self._beats]
        values = (round(Mixing().volume * 10 ** ((gain + offset) / 40)) for gain in self._gains)
        self.changes = _changes(zip(self._beats, values, strict=True))

    def share(self, line: Line, beat: Fraction) -> float:
        """The factor for the velocity of a line's note on this beat."""
        return math.pow(10, (_gain_at(line, beat) - self._gains[bisect_right(self._beats, beat) - 1]) / 40)


def pans_of(line: Line) -> Changes:
    return _changes((beat, min(max(round(Mixing().pan + 0.63 * pan), 0), 127)) for beat, _, pan, _ in line.fader)


def volumes_of(lines: Sequence[Line], channels: Sequence[PortChannel]) -> list[Volume]:
    """The volume of each line's channel. It is the same on every port, for the players that ignore ports."""
    offset = min(_MOST_GAIN - max(level.gain for line in lines for level in line.fader), 0)
    keys = [(channel.number, line.bank, line.program) for line, channel in zip(lines, channels, strict=True)]
    sharing = defaultdict[object, list[Line]](list)
    for key, line in zip(keys, lines, strict=True):
        sharing[key].append(line)
    volumes = {key: Volume(own, offset) for key, own in sharing.items()}
    return [volumes[key] for key in keys]


def channels_of(lines: Sequence[Line], wheels: Sequence[Wheel], warnings: list[str]) -> list[PortChannel]:
    """The channel of each line: a free one on port 0, else one with its sound, pan and bends, else a later port's."""
    sounds = [(line.drums, line.bank, line.program) for line in lines]
    setups = [(sound, pans_of(line), wheel) for sound, line, wheel in zip(sounds, lines, wheels, strict=True)]
    order = list(range(len(lines)))
    if sum(not line.drums for line in lines) > len(MELODIC):  # the channels go first to those that cannot share
        order.sort(key=lambda n: (sounds.index(sounds[n]) < n, setups.index(setups[n]) < n))
    given: dict[int, PortChannel] = {}
    for n in order:
        taken, numbers = list(given.values()), [DRUM_CHANNEL] if lines[n].drums else MELODIC
        free = [PortChannel(0, number) for number in numbers if PortChannel(0, number) not in taken]
        alike = [channel for other, channel in given.items() if setups[other] == setups[n]]
        # A player that ignores ports does least harm on a channel that has the same sound.
        numbers = [channel.number for other, channel in given.items() if sounds[other] == sounds[n]] or numbers
        later = (PortChannel(sum(one.number == number for one in set(taken)), number) for number in numbers)
        given[n] = free[0] if free else min(alike, key=taken.count) if alike else min(later)
    channels = [given[n] for n in range(len(lines))]
    _warn(channels, warnings)
    return channels


def _warn(channels: Sequence[PortChannel], warnings: list[str]) -> None:
    ports = 1 + max(channel.port for channel in channels)
    if ports > MOST_PORTS:
        raise InputError.of(f"these tracks would need more than {MOST_PORTS} MIDI ports", "mute some of them")
    melodic = [channel for channel in channels if channel.number != DRUM_CHANNEL]
    if len(set(melodic)) < len(melodic):
        shortage = f"MIDI has {len(MELODIC)} channels for {len(melodic)} voices"
        warnings.append(f"{shortage}, so some with one instrument share")
    later = {channel.number == DRUM_CHANNEL for channel in channels if channel.port}
    reasons = [f"a port has {len(MELODIC)} channels for instruments"] * (False in later)
    reasons += ["a port has one drum channel, with one kit, one pan and one bend"] * (True in later)
    if reasons:
        harm = "some players ignore ports, and then mix up the sounds, pans or bends of those tracks"
        warnings.append(f"the file uses {ports} MIDI ports, since {' and '.join(reasons)}; {harm}")


def _gain_at(line: Line, beat: Fraction) -> float:
    return line.fader[bisect_right(line.fader, beat, key=lambda level: level.beat) - 1].gain


def _changes(values: Iterable[tuple[Fraction, int]]) -> Changes:
    return tuple(next(run) for _, run in groupby(values, lambda change: change[1]))
