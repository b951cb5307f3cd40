"""Reads the system exclusive messages of General MIDI, Roland's GS and Yamaha's XG as settings of a synthesizer."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tuiseq.notation.midi.channels import DRUM_CHANNEL, Mixing, Mode

GS_RESET = bytes.fromhex("41 10 42 12 40 00 7f 00 41")
EFFECTS, FINE_TUNING, OTHERS = "reverb and chorus", "fine tuning", "other system exclusive messages"

_GS = re.compile(rb"\x41.\x42\x12(.)(.)(.)(.+?).?", re.DOTALL)  # an address, its values and a checksum
_XG = re.compile(rb"\x43[\x10-\x1f]\x4c(.)(.)(.)(.+)", re.DOTALL)
_GENERAL_MIDI = {1: Mode.GM, 2: Mode.UNKNOWN, 3: Mode.GM2}
# The names of the settings, by the last byte of their addresses.
_GS_SYSTEM = {0x04: "master_volume", 0x05: "master_shift"}
_GS_PART = {0x00: "bank_high", 0x01: "program", 0x15: "drums", 0x16: "key_shift", 0x19: "volume", 0x1C: "pan"}
_XG_SYSTEM = {0x04: "master_volume", 0x06: "master_shift"}
_XG_PART = {1: "bank_high", 2: "bank_low", 3: "program", 7: "drums", 8: "key_shift", 0x0B: "volume", 0x0E: "pan"}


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
        meaning = _in_gs if found.re is _GS else _in_xg
        yield from (meaning(block, group, first + n, min(value, 127)) for n, value in enumerate(found[4]))
    else:
        yield from _universal(data)


def _universal(data: bytes) -> Iterator[Meaning]:
    match list(data):
        case [0x7E, _, 0x09, number, *_] if number in _GENERAL_MIDI:
            yield _GENERAL_MIDI[number]
        case [0x7F, _, 0x04, 0x01 | 0x04 as number, _, value, *_]:
            yield Assignment("master_volume" if number == 1 else "master_shift", min(value, 127))
        case [0x7F, _, 0x04, 0x03, low, high, *_]:
            yield from [FINE_TUNING] * ((low, high) != (0, 64))
        case [0x7E | 0x7F, _, 0x08, *_]:
            yield FINE_TUNING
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
            part = group & 15  # the drums come first
            return _part_assignment(_GS_PART[address], value, part - (part <= DRUM_CHANNEL) if part else DRUM_CHANNEL)
    return OTHERS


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
    return OTHERS


def _part_assignment(name: str, value: int, channel: int) -> Assignment:
    """A setting of one part of GS or XG. Their pan of 0 asks for a random place, and plays in the centre."""
    return Assignment(name, Mixing().pan if (name, value) == ("pan", 0) else value, channel)
