"""OSC packets, good and damaged. The benchmarks send them too, so this imports no pytest."""

import struct

from pythonosc.osc_message_builder import build_msg


def message(address, *values):
    return build_msg(address, list(values)).dgram


def bundle(*elements, date=1):
    return b"#bundle\0" + struct.pack(">Q", date) + b"".join(struct.pack(">i", len(one)) + one for one in elements)


PLAY, GAIN = message("/tuiseq/play"), message("/tuiseq/set", "bass/gain", -3)
DAMAGED = [
    b"",
    b"\xff" * 64,
    b"/tuiseq/\xff\xfe\0\0",
    GAIN[:-4],
    GAIN.replace(b"bass", b"\xff\xfess"),
    message("/tuiseq/tempo", 99.0)[:-4],
    message("/tuiseq/set", "bass/gain", b"blob"),
    message("/tuiseq/scene", "x" * 2000),
    bundle(GAIN) + struct.pack(">i", -4),
    bundle(GAIN) + struct.pack(">i", 4000) + PLAY,
    bundle(bundle(bundle(bundle(bundle(GAIN))))),
    bundle(*[bundle(*[GAIN] * 30)] * 30),
]
