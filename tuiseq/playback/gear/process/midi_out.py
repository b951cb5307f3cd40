"""A MIDI output that keeps count of the notes, pedals and bends that it has left on."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable

from tuiseq.playback.gear.midi_bytes import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BEND,
    CONTINUE,
    CONTROL,
    NO_BEND,
    NOTE_OFF,
    NOTE_ON,
    PEDALS,
    START,
    STOP,
)
from tuiseq.playback.gear.process.ports import Port

SHORTEST_NOTE_SECONDS = 1e-6
IDLE_SECONDS = 2


class MidiOutput:
    def __init__(self, on_send: Callable[[str, bytes], None]) -> None:
        self.port: Port | None = None
        self._on_send = on_send
        self._starts: dict[tuple[int, int], deque[float]] = {}  # the times of note-ons with no note-off yet
        self._down = Counter[tuple[int, int]]()  # by channel and MIDI note, as `_starts` is
        self._pedals: set[tuple[int, int]] = set()
        self._bent: set[int] = set()  # the channels whose bend is off the centre
        self._bends_at: dict[int, float] = {}  # the time of each channel's latest bend
        self._channels: set[int] = set()  # the channels on which notes have been sent
        self._running = False
        self._used_at = time.perf_counter()

    @property
    def is_idle(self) -> bool:
        sounds = self.port and (+self._down or self._pedals or self._bent)
        return not sounds and time.perf_counter() > self._used_at + IDLE_SECONDS

    def time_for(self, at: float, message: bytes) -> float:
        """Returns when to send a message. A note-off never precedes its note-on, even if the clock was set back."""
        self._used_at = at
        if (kind := message[0] & 0xF0) == NOTE_ON:
            self._starts.setdefault((message[0] & 15, message[1]), deque()).append(at)
        elif kind == NOTE_OFF and (starts := self._starts.get((message[0] & 15, message[1]))):
            return max(at, starts.popleft() + SHORTEST_NOTE_SECONDS)
        elif kind == BEND:  # a keyboard's leaves at once, but must not be undone by an older one that is still waiting
            at = self._bends_at[message[0] & 15] = max(at, self._bends_at.get(message[0] & 15, at))
        return at

    def send(self, message: bytes) -> None:
        """Sends a message. Overlapping notes of one pitch each retrigger it, and only the last to end releases it."""
        if self.port is None:
            return  # notes that are still on are ended when the port returns
        kind, channel = message[0] & 0xF0, message[0] & 15
        if kind == NOTE_ON:
            if self._down[note := (channel, message[1])]:
                self._write(NOTE_OFF | channel, message[1], 0)
            self._down[note] += 1
            self._channels.add(channel)
        elif kind == NOTE_OFF:
            down = self._down[note := (channel, message[1])]
            self._down[note] = max(down - 1, 0)
            if down != 1:
                return
        elif kind == CONTROL and message[1] in PEDALS:
            (self._pedals.add if message[2] else self._pedals.discard)((channel, message[1]))
        elif kind == BEND:
            (self._bent.discard if message[1:] == NO_BEND else self._bent.add)(channel)
        elif message[0] in (START, CONTINUE, STOP):
            self._running = message[0] != STOP
        self._write(*message)

    def silence(self) -> None:
        """Ends each note by itself, since some gear ignores All Notes Off. Pedals, bends and the clock end too."""
        self._starts.clear()
        self._bends_at.clear()
        if self.port is None:
            return
        for channel, note in +self._down:
            self._write(NOTE_OFF | channel, note, 0)
        for channel, pedal in self._pedals:
            self._write(CONTROL | channel, pedal, 0)
        for channel in sorted(self._bent):
            self._write(BEND | channel, *NO_BEND)
        if self._running:
            self._write(STOP)
        self._down, self._pedals, self._bent, self._running = Counter(), set(), set(), False

    def panic(self, channels: Iterable[int] = ()) -> None:
        """Silences the output, and sends All Sound Off on these channels, or else on those that have been used."""
        self.silence()
        for channel in sorted(channels or self._channels):
            for controller in (PEDALS[0], ALL_NOTES_OFF, ALL_SOUND_OFF):
                self._write(CONTROL | channel, controller, 0)

    def _write(self, *message: int) -> None:
        if self.port:
            self.port.send(bytes(message))
            self._on_send(self.port.name, bytes(message))
