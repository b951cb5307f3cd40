"""Reads a bank's tables, and finds its samples. Every size that the file states is checked."""

import os
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

from tuiseq.wording import HintedError

_LAYOUTS = {
    "phdr": ("<20sHHH12x", "presets"),  # name, program, bank, first zone
    "pbag": ("<HH", "preset zones"),  # first generator, first modulator
    "pmod": ("<HHhHH", "preset modulators"),
    "pgen": ("<Hh", "preset generators"),
    "inst": ("<20sH", "instruments"),
    "ibag": ("<HH", "instrument zones"),
    "imod": ("<HHhHH", "instrument modulators"),
    "igen": ("<Hh", "instrument generators"),
    "shdr": ("<20sIIIIIBb2xH", "samples"),
}
_MOST_ROWS = 1 << 17  # twice what an index can reach
_MOST_CHUNKS = 100  # in one list


class BankError(HintedError):
    """Why a bank cannot be played."""


class Damage(BankError):
    def __init__(self, how: str) -> None:
        super().__init__(f"it is damaged: {how}")
        self.how = how


class ByteRange(NamedTuple):
    start: int
    size: int


class Chunks(NamedTuple):
    tables: dict[str, list[tuple[Any, ...]]]  # each ends with a terminal row
    samples: ByteRange
    low_bytes: ByteRange | None  # the extra byte of each 24-bit sample


def read_chunks(file: BinaryIO) -> Chunks:
    size, head = file.seek(0, os.SEEK_END), read_at(file, ByteRange(0, 12), whole=False)
    if head[:4] != b"RIFF" or head[8:] != b"sfbk":
        if b"sfArk" in read_at(file, ByteRange(0, 300), whole=False):
            raise BankError("it is packed with sfArk", "unpack it first")
        raise BankError("it is not an SF2 or SF3 SoundFont")
    found: dict[str, ByteRange] = {}
    for name, outer in _chunks_in(file, ByteRange(12, size - 12)):
        if name == "LIST" and read_at(file, ByteRange(outer.start, 4), whole=False) in (b"sdta", b"pdta"):
            found |= _chunks_in(file, ByteRange(outer.start + 4, outer.size - 4))
            if "shdr" in found and "smpl" in found:
                break
    if "smpl" not in found:
        raise Damage("it has no samples")
    low = found.get("sm24")
    low = low if low and low.size >= found["smpl"].size // 2 else None
    return Chunks({name: _table(file, name, found.get(name)) for name in _LAYOUTS}, found["smpl"], low)


def read_at(file: BinaryIO, extent: ByteRange, whole: bool = True) -> bytes:
    file.seek(extent.start)
    data = file.read(extent.size)
    if whole and len(data) < extent.size:
        raise Damage(f"it ends before byte {sum(extent):,}")
    return data


def _chunks_in(file: BinaryIO, outer: ByteRange) -> Iterator[tuple[str, ByteRange]]:
    at, end = outer.start, sum(outer)
    for _ in range(_MOST_CHUNKS):
        if at + 8 > end:
            return
        name, size = struct.unpack("<4sI", read_at(file, ByteRange(at, 8)))
        if at + 8 + size > end:
            raise Damage(f"the part at byte {at:,} is cut short")
        yield name.decode("latin-1"), ByteRange(at + 8, size)
        at += 8 + size
        # An odd size should be padded, and in SF3 is not.
        at += size % 2 and read_at(file, ByteRange(at, 1), whole=False) == b"\0"


def _table(file: BinaryIO, name: str, extent: ByteRange | None) -> list[tuple[Any, ...]]:
    layout, title = _LAYOUTS[name]
    if extent is None:
        raise Damage(f"it has no table of {title}")
    rows, rest = divmod(extent.size, struct.calcsize(layout))
    if rest or rows > _MOST_ROWS:
        raise Damage(f"its table of {title}, at byte {extent.start:,}, has a wrong size")
    return list(struct.iter_unpack(layout, read_at(file, extent)))
