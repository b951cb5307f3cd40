"""Takes OSC packets apart. python-osc reads each message, but hangs on some bundles, so those are cut here."""

import re
from collections.abc import Iterator

from pythonosc.osc_message import OscMessage, ParseError

LONGEST_MESSAGE, MOST_MESSAGES = 1024, 64  # in bytes, and in one packet
_BUNDLE = b"#bundle\0"
_DEEPEST = 4  # bundles in bundles
_HEAD = re.compile(rb"/[!-~]{1,64}\0{1,4}(?:,([A-Za-z\[\]]{0,16})\0|$)")
_SIZES = {"i": 4, "f": 4, "s": 4, "h": 8, "d": 8, "T": 0, "F": 0, "N": 0}  # each accepted type's least bytes
_ALIASES = bytes.maketrans(b"SI", b"sT")  # a symbol is a text, and an impulse is true. python-osc knows neither

Message = tuple[str, list[object]]


class PacketError(ValueError):
    pass


def messages_in(packet: bytes) -> list[Message]:
    """Returns all the messages in a packet, or raises `PacketError`. The time tag of a bundle is ignored."""
    found: list[Message] = []
    for data in _elements(packet, _DEEPEST):
        if len(found) == MOST_MESSAGES:
            raise PacketError(f"a bundle holds {MOST_MESSAGES} messages at most")
        found.append(_message(data))
    return found


def _elements(data: bytes, depth: int) -> Iterator[bytes]:
    if not data.startswith(_BUNDLE):
        yield data
        return
    at = len(_BUNDLE) + 8
    for _ in range(MOST_MESSAGES + 1):
        if at == len(data):
            return
        size = int.from_bytes(data[at : at + 4])
        if not (depth and 0 < size <= len(data) - at - 4):
            break
        elements = list(_elements(data[at + 4 : at + 4 + size], depth - 1))
        yield from elements or [b""]
        at += 4 + size
    raise PacketError("this bundle is damaged")


def _message(data: bytes) -> Message:
    head = _HEAD.match(data) if len(data) <= LONGEST_MESSAGE and len(data) % 4 == 0 else None
    if head is None:
        raise PacketError("this is no OSC message")
    types = (head[1] or b"").translate(_ALIASES).decode()
    if not set(types) <= _SIZES.keys():
        raise PacketError("only numbers, texts, true, false, nil and impulses are taken")
    try:
        if len(data) - head.end() < sum(_SIZES[one] for one in types):  # python-osc would pad a short float
            raise ValueError
        message = OscMessage(data[: head.start(1)] + types.encode() + data[head.end(1) :] if types else data)
    except (ParseError, ValueError, IndexError) as error:
        raise PacketError("this message is damaged") from error
    return message.address, message.params
