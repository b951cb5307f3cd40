"""Cuts a MIDI file into its events, for mido to decode. Its own reader would refuse a whole file for one slip."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import groupby, takewhile
from typing import Any, NamedTuple

import mido

from tuiseq.notation.problem import Problem

_META, _SYSEX, _ESCAPE, _END_OF_TRACK = 0xFF, 0xF0, 0xF7, 0x2F
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}
_TEXTS = {1: "text", 2: "copyright", 3: "track_name", 4: "instrument_name", 5: "lyrics", 0x7F: "specific"}
_ROUTES = {0x21: "port", 9: "device"}  # devices count only in a file that numbers no port
_DECODED = {0x51: 3, 0x58: 4, 0x59: 2}  # tempo, metre and key, each with its length
# Sequencer-specific events, under the number that is free for all. The first says that every signature is meant as it
# stands. The others follow a time signature that only measures a bar, and end with that bar's metre, such as 3/4.
OURS, PICKUP, SHORT_BAR = b"\x7dtuiseq", b"\x7dpickup in ", b"\x7dshort bar in "
_OF_ABC2MIDI = (b"note track", b"notes/lyric track")
_AGAIN = "save it again from the program that made it"


class Bytes(NamedTuple):
    """A text, whose encoding is not known yet, a port, or a message for one kind of synthesizer or sequencer."""

    type: str
    data: bytes


class Event(NamedTuple):
    tick: int
    track: int  # from 0
    message: Any  # mido's, or `Bytes`
    port: int | None = 0  # None in a track that has neither a port nor notes, and so serves the others


@dataclass
class MidiFile:
    ticks: Fraction  # in a beat
    counts_seconds: bool  # and not beats, so that its tempos mean nothing
    events: list[Event] = field(default_factory=list)  # in the order of their times
    ends: list[int] = field(default_factory=list)  # of each track
    damage: list[str] = field(default_factory=list)

    @cached_property
    def is_ours(self) -> bool:
        return Bytes("specific", OURS) in self._opening

    @cached_property
    def is_of_abc2midi(self) -> bool:
        return any(Bytes("text", text) in self._opening for text in _OF_ABC2MIDI)

    @cached_property
    def _opening(self) -> set[Bytes]:
        first = takewhile(lambda event: event.tick <= 1, self.events)
        return {event.message for event in first if isinstance(event.message, Bytes)}


def parse(data: bytes) -> MidiFile:
    start = data.find(b"MThd\0")
    if start < 0 or len(data) < start + 14:
        raise Problem("this is not a MIDI file, or its header is damaged", _AGAIN)
    kind, count, division = struct.unpack_from(">HHH", data, start + 8)
    frames = 256 - (division >> 8)
    in_a_second = (Fraction(30000, 1001) if frames == 29 else Fraction(frames)) * (division & 0xFF)
    file = MidiFile(in_a_second / 2 if division >> 15 else Fraction(division), bool(division >> 15))
    if not file.ticks:
        raise Problem("this MIDI file is damaged: its header gives a beat no ticks", _AGAIN)
    decoded: dict[bytes, Any] = {}
    for number, (first, last) in enumerate(_tracks(data, start + 14, count)):
        is_short = first + int.from_bytes(data[first - 4 : first]) > last
        top = file.ends[-1] if kind == 2 and number else 0  # its tracks are patterns, which play one after another
        stop = _read_track(data[first:last], number, top, file, decoded)
        if stop is not None and (is_short or first + stop < last):
            file.damage.append(f"track {number + 1} breaks off at byte {first + stop:,}")
    if len(file.ends) < count:
        file.damage.append(f"it ends at byte {len(data):,}, with {len(file.ends)} of its {count} tracks")
    kinds = {event.message.type for event in file.events}
    route = next((kind for kind in _ROUTES.values() if kind in kinds), None)
    file.events = sorted(_on_ports(file.events, route) if route else file.events, key=lambda event: event.tick)
    return file


def _on_ports(events: list[Event], kind: str) -> Iterator[Event]:
    """The events of all tracks, each with the port that the events of this kind have chosen."""
    names = dict.fromkeys(event.message.data for event in events if event.message.type == kind)
    ports = {name: name[0] if kind == "port" else number for number, name in enumerate(names)}
    for _, group in groupby(events, lambda event: event.track):
        track = list(group)
        marks = [(one.tick, ports[one.message.data]) for one in track if one.message.type == kind]
        first_note = next((one.tick for one in track if one.message.type == "note_on"), None)
        port = None if first_note is None else 0
        # MuseScore names a track's port only after its program and its volume.
        if len({number for _, number in marks}) == 1 and (first_note is None or marks[0][0] <= first_note):
            port = marks[0][1]
        for tick, number, message, _ in track:
            if message.type not in _ROUTES.values():
                yield Event(tick, number, message, port)
            elif message.type == kind:
                port = ports[message.data]


def _tracks(data: bytes, at: int, count: int) -> Iterator[tuple[int, int]]:
    """Where each track starts and ends. A length that leads to neither the next track nor an end mark is ignored."""
    found, end = 0, at
    while 0 <= (at := data.find(b"MTrk", end)) <= len(data) - 8 and (found < count or at == end):
        first = at + 8
        end = first + int.from_bytes(data[at + 4 : first])
        if data[end : end + 4] != b"MTrk" and data[end - 3 : end] != b"\xff\x2f\0":
            end = following if (following := data.find(b"MTrk", first)) >= 0 else len(data)
        found += 1
        yield first, end


def _read_track(data: bytes, track: int, tick: int, file: MidiFile, decoded: dict[bytes, Any]) -> int | None:
    """Adds the events of a track that starts on `tick`. Returns how far it came, unless that was to an end mark."""
    at = began = running = 0
    with suppress(IndexError):
        while (began := at) < len(data):
            delta, at = _number(data, at)
            status = data[at] if data[at] > 127 else running
            at += data[at] > 127
            if status in (_META, _SYSEX, _ESCAPE):
                kind = data[at] if status == _META else None
                if kind == _END_OF_TRACK:
                    file.ends.append(tick + delta)
                    return None
                size, at = _number(data, at + (status == _META))
                body = _slice(data, at, size)
                message = Bytes("sysex", body) if kind is None else _meta(kind, body)
            elif status:
                size = _DATA_BYTES.get(status, 0) if status >= 0xF0 else _DATA_BYTES.get(status & 0xF0, 2)
                message, whole = None, bytes([status]) + _slice(data, at, size)
                if status < 0xF0:
                    running, message = status, decoded.get(whole) or decoded.setdefault(whole, _message(whole))
            else:
                break
            at, tick = at + size, tick + delta
            if message is not None:
                file.events.append(Event(tick, track, message))
    file.ends.append(tick)
    return began


def _number(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for end in range(at, at + 4):
        number = number << 7 | data[end] & 127
        if data[end] < 128:
            return number, end + 1
    raise IndexError


def _slice(data: bytes, at: int, size: int) -> bytes:
    if at + size > len(data):
        raise IndexError
    return data[at : at + size]


def _message(whole: bytes) -> Any:
    return mido.Message.from_bytes([whole[0], *(min(byte, 127) for byte in whole[1:])])


def _meta(kind: int, body: bytes) -> Any:
    if kind in _TEXTS:
        return Bytes(_TEXTS[kind], body)
    if kind in _ROUTES and body:
        return Bytes(_ROUTES[kind], body)
    if size := _DECODED.get(kind):
        body += b"\x18\x08" * (kind == 0x58)  # which some programs leave out
        with suppress(ValueError, IndexError, mido.KeySignatureError):
            return mido.MetaMessage.from_bytes([_META, kind, size, *body[:size]])
    return None
