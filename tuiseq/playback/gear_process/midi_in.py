"""What comes in by MIDI: keys for the audio process, knobs and pads for the interface, and a clock."""

from collections import deque
from collections.abc import Callable

from tuiseq.playback.gear.messages import Key, Touch, Wanted
from tuiseq.playback.gear_process.midi_clock import CLOCK, MidiClock
from tuiseq.playback.gear_process.midi_out import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    CONTINUE,
    CONTROL,
    NOTE_OFF,
    NOTE_ON,
    PEDALS,
    START,
)

ECHO_SECONDS = 0.06  # within which a message that we sent, and then hear, is taken for our own


class Echoes:
    """A thru port or a cable may lead our output back to us."""

    def __init__(self) -> None:
        self._sent: deque[tuple[float, bytes]] = deque(maxlen=512)
        self._clock_returns = False  # pulses all look alike, so they are ours only once a start has come back

    def note_sent(self, message: bytes, now: float) -> None:
        ends_a_note = message[0] & 0xF0 == NOTE_OFF or (message[0] & 0xF0 == CONTROL and message[1:] == b"\x40\0")
        if not ends_a_note and (message[0] != CLOCK or self._clock_returns):
            self._sent.append((now, message))

    def is_ours(self, message: bytes, now: float) -> bool:
        while self._sent and self._sent[0][0] < now - ECHO_SECONDS:
            self._sent.popleft()
        if (sent := next((one for one in self._sent if one[1] == message), None)) is None:
            return False
        self._sent.remove(sent)
        self._clock_returns |= message[0] in (START, CONTINUE)
        return True


class Input:
    def __init__(self, play: Callable[[Key], None], touch: Callable[[Touch], None], clock: MidiClock | None) -> None:
        self._play, self._touch, self._clock = play, touch, clock
        self.wanted = Wanted()
        self._down: set[int] = set()
        self._sustained: set[int] | None = None  # the keys that only the pedal holds, while it is down

    def hear(self, message: bytes, now: float) -> None:
        kind = message[0] & 0xF0
        if kind == 0xF0 and self._clock:
            self._clock.hear(message, now, self)
        elif len(message) != 3 or kind not in (NOTE_ON, NOTE_OFF, CONTROL) or max(message[1:]) > 127:
            return
        elif kind == NOTE_OFF or (kind, message[2]) == (NOTE_ON, 0):
            self._lift(message[1])
        else:
            touch = Touch("cc" if kind == CONTROL else "note", message[1], (message[0] & 15) + 1, message[2])
            self._touch(touch)
            is_taken = self.wanted.learning or not self.wanted.taken.isdisjoint([touch[:3], (*touch[:2], None)])
            if not is_taken or (touch.number, touch.value) == (PEDALS[0], 0):
                self._sound(touch)

    def lift_all(self) -> None:
        self._pedal(False)
        for pitch in list(self._down):
            self._lift(pitch)

    def _sound(self, touch: Touch) -> None:
        if touch.kind == "note":
            self._down.add(touch.number)
            (self._sustained or set()).discard(touch.number)
            self._play(Key(touch.number, touch.value))
        elif touch.number == PEDALS[0]:
            self._pedal(touch.value >= 64)
        elif touch.number in (ALL_SOUND_OFF, ALL_NOTES_OFF):
            self.lift_all()

    def _lift(self, pitch: int) -> None:
        if pitch in self._down:
            self._down.remove(pitch)
            if self._sustained is None:
                self._play(Key(pitch, 0))
            else:
                self._sustained.add(pitch)

    def _pedal(self, down: bool) -> None:
        for pitch in () if down else self._sustained or ():
            self._play(Key(pitch, 0))
        self._sustained = (self._sustained or set()) if down else None
