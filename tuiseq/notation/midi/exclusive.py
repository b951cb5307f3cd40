"""Reads the system exclusive messages of General MIDI, Roland's GS and Yamaha's XG as settings of a synthesizer."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tuiseq.catalog.pitch_bend import FULL_BEND
from tuiseq.notation.midi.channels import DRUM_CHANNEL, Mixing, Mode

GS_RESET = bytes.fromhex("41 10 42 12 40 00 7f 00 41")
EFFECTS, SCALE_TUNING, OTHERS = "reverb and chorus", "the tuning of single keys", "other system exclusive messages"

_GS = re.compile(rb"\x41.\x42\x12(.)(.)(.)(.+?).?", re.DOTALL)  # an address, its values and a checksum
_XG = re.compile(rb"\x43[\x10-\x1f]\x4c(.)(.)(.)(.+)", re.DOTALL)
_GENERAL_MIDI = {1: Mode.GM, 2: Mode.UNKNOWN, 3: Mode.GM2}
# The names of the settings, by the last byte of their addresses.
_GS_SYSTEM = {0x04: "master_volume", 0x05: "master_shift"}
_GS_PART = {0x00: "bank_high", 0x01: "program", 0x15: "drums", 0x16: "key_shift", 0x19: "volume", 0x1C: "pan"}
_XG_SYSTEM = {0x04: "master_volume", 0x06: "master_shift"}
_XG_PART = {1: "bank_high", 2: "bank_low", 3: "program", 7: "drums", 8: "key_shift", 0x0B: "volume", 0x0E: "pan"}
_GS_BEND_RANGE, _XG_BEND_RANGE = 0x10, 0x23


class Assignment(NamedTuple):
    name: str
    value: int
    channel: int | None = None  # None is all of them


Meaning = Mode | Assignment | str  # a reset, a setting, or the name of what is left out


def meanings_of(message: bytes) -> Iterator[Meaning]:
    """All that a message means. One of GS or XG may set several addresses in a row."""
    data = message.removeprefix(b"\xf0").removesuffix(b"\xf7")
    if found := _GS.fullmatch(data) or _XG.fullmatch(data):
        block, group, first = (found[n][0] for n in (1, 2, 3))
        meaning, system = (_in_gs, 0x40) if found.re is _GS else (_in_xg, 0)
        values = found[4]
        if (block, group, first) == (system, 0, 0) and len(values) >= 4:
            yield _master_tuning(values[:4])
            first, values = 4, values[4:]
        yield from (meaning(block, group, first + n, min(value, 127)) for n, value in enumerate(values))
    else:
        yield from _universal(data)


def _universal(data: bytes) -> Iterator[Meaning]:
    match list(data):
        case [0x7E, _, 0x09, number, *_] if number in _GENERAL_MIDI:
            yield _GENERAL_MIDI[number]
        case [0x7F, _, 0x04, 0x01 | 0x04 as number, _, value, *_]:
            yield Assignment("master_volume" if number == 1 else "master_shift", min(value, 127))
        case [0x7F, _, 0x04, 0x03, low, high, *_]:
            yield Assignment("master_tuning", min(high, 127) << 7 | min(low, 127))
        case [0x7E | 0x7F, _, 0x08, *_]:
            yield SCALE_TUNING
        case [0x7F, _, 0x04, 0x05, *_]:
            yield EFFECTS
        case _:
            yield OTHERS


def _in_gs(block: int, group: int, address: int, value: int) -> Meaning:
    match block, group, address:
        case 0x00 | 0x40, 0, 0x7F:
            return Mode.UNKNOWN if value == 0x7F else Mode.GS
        case 0x40, 0, _ if address in _GS_SYSTEM:
            return Assignment(_GS_SYSTEM[address], value)
        case 0x40, 1, _ if address >= 0x30:
            return EFFECTS
        case 0x40, _, _ if group >> 4 == 1 and address in _GS_PART:
            return _part_assignment(_GS_PART[address], value, _gs_channel(group & 15))
        case 0x40, _, _ if group >> 4 == 2 and address == _GS_BEND_RANGE:
            return _bend_range(value, _gs_channel(group & 15))
    return OTHERS


def _gs_channel(part: int) -> int:
    """The channel of a part of GS, where the drums come first."""
    return part - (part <= DRUM_CHANNEL) if part else DRUM_CHANNEL


def _in_xg(block: int, group: int, address: int, value: int) -> Meaning:
    match block, group, address:
        case 0, 0, 0x7E | 0x7F:
            return Mode.XG
        case 0, 0, _ if address in _XG_SYSTEM:
            return Assignment(_XG_SYSTEM[address], value)
        case 2, 1, _:
            return EFFECTS
        case 8, _, _ if group < 16 and address in _XG_PART:
            return _part_assignment(_XG_PART[address], value, group)
        case 8, _, _ if group < 16 and address == _XG_BEND_RANGE:
            return _bend_range(value, group)
    return OTHERS


def _master_tuning(nibbles: bytes) -> Assignment:
    """The master tuning of GS and XG, which is four nibbles that count tenths of a cent from 0x400."""
    tenths = sum((nibble & 15) << 4 * place for place, nibble in enumerate(reversed(nibbles))) - 0x400
    return Assignment("master_tuning", FULL_BEND + round(min(tenths, 0x400) / 1000 * FULL_BEND))


def _bend_range(value: int, channel: int) -> Assignment:
    """The bend range of a part of GS or XG, which counts semitones from 64, and up to 24 of them."""
    return Assignment("bend_range", 100 * min(max(value - 64, -24), 24), channel)


def _part_assignment(name: str, value: int, channel: int) -> Assignment:
    """A setting of one part of GS or XG. Their pan of 0 asks for a random place, and plays in the centre."""
    return Assignment(name, Mixing().pan if (name, value) == ("pan", 0) else value, channel)
