"""Makes MIDI files byte by byte, so that they can be as sloppy as real ones."""

import struct

from mido.midifiles.meta import encode_variable_int

TICKS = 96
END = b"\xff\x2f\0"


def on(pitch, velocity=100, channel=0):
    return bytes([0x90 | channel, pitch, velocity])


def off(pitch, channel=0):
    return bytes([0x80 | channel, pitch, 0])


def control(number, value, channel=0):
    return bytes([0xB0 | channel, number, value])


def program(number, channel=0):
    return bytes([0xC0 | channel, number])


def meta(kind, data):
    return bytes([0xFF, kind, len(data), *data])


def port(number):
    return meta(0x21, [number])


def sysex(text):
    data = bytes.fromhex(text) + b"\xf7"
    return bytes([0xF0, len(data)]) + data


def gs(text):
    return sysex(f"41 10 42 12 {text} {-sum(bytes.fromhex(text)) % 128:02x}")


def xg(text):
    return sysex(f"43 10 4c {text}")


GM, GM2, GS, XG = sysex("7e 7f 09 01"), sysex("7e 7f 09 03"), gs("40 00 7f 00"), xg("00 00 7e 00")


def tempo(bpm):
    return meta(0x51, round(60e6 / bpm).to_bytes(3))


def note(pitch, start, beats=1, velocity=100, channel=0):
    return [(start, on(pitch, velocity, channel)), (start + beats, off(pitch, channel))]


def track(*events, end=END):
    """Each event is a beat and its bytes."""
    data, now = b"", 0
    for beat, own in sorted(events, key=lambda event: event[0]):
        data, now = data + bytes(encode_variable_int(round(beat * TICKS) - now)) + own, round(beat * TICKS)
    data += b"\0" + end if end else b""
    return b"MTrk" + struct.pack(">I", len(data)) + data


def midi(*tracks, kind=1, division=TICKS, count=None):
    return b"MThd" + struct.pack(">IHHH", 6, kind, count or len(tracks), division) + b"".join(tracks)


def duet():
    """A long a4 on the piano, and a long e4 on the trumpet."""
    lead = track((0, meta(3, b"Lead")), (0, program(56, 1)), *note(64, 0, 16, channel=1))
    return midi(track((0, meta(3, b"Duet"))), track(*note(69, 0, 16)), lead)


def bend(wheel, channel=0):
    """`wheel` goes from -8192 to 8191."""
    return bytes([0xE0 | channel, (wheel + 8192) & 127, (wheel + 8192) >> 7])


def meter(count, unit=4):
    return meta(0x58, [count, unit.bit_length() - 1, 24, 8])


def key(fifths, minor=False):
    return meta(0x59, [fifths % 256, minor])
