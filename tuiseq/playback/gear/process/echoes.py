"""Recognises our own MIDI messages, where a thru port or a cable leads them back to us."""

from collections import deque
from typing import NamedTuple

from tuiseq.playback.gear.midi_bytes import BEND, CLOCK, CONTINUE, CONTROL, NO_BEND, NOTE_OFF, PEDALS, START

ECHO_SECONDS = 0.06


class _Sent(NamedTuple):
    at: float
    port: str
    message: bytes

    @property
    def route(self) -> tuple[str, int]:
        """The port and the kind of message, since a thru port may pass notes but no controllers."""
        return self.port, self.message[0] & 0xF0


class Echoes:
    def __init__(self) -> None:
        self._sent: deque[_Sent] = deque(maxlen=512)
        self._one_way: set[tuple[str, int]] = set()  # the routes whose last message did not come back
        self._clock_returns = False  # pulses all look alike, so they are ours only once a start has come back

    def record_sent(self, port: str, message: bytes, now: float) -> None:
        """Remembers a message, unless it ends a note or a bend: that echo is harmless, but a player's must stay."""
        self._expire(now)
        kind = message[0] & 0xF0
        is_an_end = kind == NOTE_OFF or (kind, *message[1:]) in ((CONTROL, PEDALS[0], 0), (BEND, *NO_BEND))
        if not is_an_end and (message[0] != CLOCK or self._clock_returns):
            self._sent.append(_Sent(now, port, message))

    def is_ours(self, message: bytes, now: float) -> bool:
        """Whether a message is an echo. On a route without echoes so far, the first match is a player in unison."""
        self._expire(now)
        if (sent := next((one for one in self._sent if one.message == message), None)) is None:
            return False
        self._sent.remove(sent)
        if sent.route in self._one_way:
            self._one_way.remove(sent.route)
            return False
        self._clock_returns |= message[0] in (START, CONTINUE)
        return True

    def _expire(self, now: float) -> None:
        while self._sent and self._sent[0].at < now - ECHO_SECONDS:
            if (sent := self._sent.popleft()).message[0] < 0xF0:
                self._one_way.add(sent.route)
