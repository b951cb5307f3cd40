"""Mends the start of a file whose header would stop libsndfile early. The file itself is never changed."""

import mmap
import re
import struct
from itertools import pairwise
from typing import BinaryIO, NamedTuple

_HEAD_BYTES = 1 << 16
_MANY_FRAMES = struct.pack(">I", 1_800_000)  # of MP3: twelve hours, which is still within 31 bits of samples
_MP3_FRAME = re.compile(rb"(?=\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x10-\xeb].)", re.DOTALL)  # of layer III
_FIRST_OGG_PAGE = re.compile(rb"OggS\0\x02\0{8}....\0{4}", re.DOTALL)  # of a stream
_AFTER_EMPTY_DATA = (b"", b"LIST", b"id3 ", b"cue ")  # what may follow a WAV data chunk that is really empty
_KILOBITS = {  # by whether the file is MPEG 1
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}


class Mend(NamedTuple):
    """A repair to a file: `head` replaces the bytes before `offset`, and those from `end` on are left out."""

    head: bytes
    offset: int
    end: int | None = None


def mended_sizes(file: BinaryIO, size: int) -> Mend | None:
    """Fills in the data size of a WAV, RF64 or CAF file, which a program that wrote to a pipe had to leave out."""
    file.seek(0)
    head = bytearray(file.read(_HEAD_BYTES))
    kind = bytes(head[:4])
    if kind not in (b"RIFF", b"RF64", b"caff"):
        return None
    at, form = (8, ">q") if kind == b"caff" else (12, "<I")
    while (start := at + 4 + struct.calcsize(form)) <= len(head):
        (length,) = struct.unpack_from(form, head, at + 4)
        if head[at : at + 4] == b"data":
            if kind == b"RF64" and head[12:16] == b"ds64" and head[28:36] == bytes(8):
                head[20:36] = struct.pack("<QQ", size - 8, size - start)
            elif kind == b"caff" and length == -1:
                head[at + 4 : start] = struct.pack(form, size - start)
            elif kind == b"RIFF" and length == 0 and bytes(head[start : start + 4]) not in _AFTER_EMPTY_DATA:
                head[4:8], head[at + 4 : start] = (struct.pack(form, min(size - n, 0xFFFFFFFF)) for n in (8, start))
            else:
                return None
            return Mend(bytes(head[:start]), start)
        at = start + max(length, 0) + (length % 2 if kind != b"caff" else 0)
    return None


def chained_streams(file: BinaryIO, size: int) -> list[Mend]:
    """The streams of an Ogg file that holds several in a row, of which libsndfile would read only the first."""
    file.seek(0)
    if file.read(4) != b"OggS":
        return []
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        pages = [found.start() for found in _FIRST_OGG_PAGE.finditer(data)]
        # Streams that play side by side, as in a video, have their first pages together.
        starts = [at for before, at in pairwise(pages) if data.find(b"OggS", before + 1) != at]
    return [Mend(b"", start, end) for start, end in pairwise([0, *starts, size])] if starts else []


def mended_mp3(file: BinaryIO, size: int) -> Mend | None:
    """Gives an MP3 without a correct Xing frame one that overstates the length, so that all of it is decoded."""
    tags = _after_id3(file)
    file.seek(tags)
    head = file.read(_HEAD_BYTES)
    starts = (found.start() for found in _MP3_FRAME.finditer(head))
    sizes = ((at, _frame_bytes(head[at : at + 4])) for at in starts)
    at = next((at for at, step in sizes if step and _MP3_FRAME.match(head, at + step)), None)
    if at is None:
        return Mend(b"", 0)
    mpeg_1, mono = head[at + 1] & 0x18 == 0x18, head[at + 3] >> 6 == 3
    tag = 4 + ((17 if mono else 32) if mpeg_1 else (9 if mono else 17))
    xing = head[at + tag : at + tag + 16]
    if xing[:4] in (b"Xing", b"Info") and len(xing) == 16 and xing[7] & 1:
        if xing[7] & 2 and _ends_at(file, tags + at + int.from_bytes(xing[12:]), size):
            return None
        return Mend(head[at : at + tag + 8] + _MANY_FRAMES, tags + at + tag + 12)
    header = bytes([0xFF, head[at + 1] | 1, 0x90 | head[at + 2] & 0x0C, head[at + 3]])
    frame = header.ljust(tag, b"\0") + b"Xing\0\0\0\1" + _MANY_FRAMES
    return Mend(frame.ljust(_frame_bytes(header), b"\0"), tags + at)


def _after_id3(file: BinaryIO) -> int:
    at = 0
    while file.seek(at) == at and len(tag := file.read(10)) == 10 and tag[:3] == b"ID3":
        size = sum((byte & 0x7F) << shift for byte, shift in zip(tag[6:], (21, 14, 7, 0), strict=True))
        has_footer = bool(tag[5] & 0x10)
        at += 10 + size + 10 * has_footer
    return at


def _frame_bytes(header: bytes) -> int:
    """The size of the MP3 frame with this header, or 0 if the header is invalid."""
    version, rate = header[1] >> 3 & 3, (44100, 48000, 32000, 0)[header[2] >> 2 & 3]
    if not rate:
        return 0
    # MPEG 2 halves the rate and the frame's samples. MPEG 2.5 halves the rate again.
    return 144_000 * (1 + (version == 0)) * _KILOBITS[version == 3][header[2] >> 4] // rate + (header[2] >> 1 & 1)


def _ends_at(file: BinaryIO, end: int, size: int) -> bool:
    """Whether only tags follow this offset. A file that was cut short, or joined to another, has a stale Xing frame."""
    file.seek(end)
    return end <= size and (size - end < 1000 or file.read(8) in (b"APETAGEX", b"LYRICSBE"))
