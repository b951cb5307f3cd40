"""Sorts incoming MIDI into notes for the audio process, knobs and pads for the interface, and a clock."""

from collections.abc import Callable

from tuiseq.playback.gear.midi_bytes import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BEND,
    CONTROL,
    NO_BEND,
    NOTE_OFF,
    NOTE_ON,
    PEDALS,
    RESET_CONTROLLERS,
)
from tuiseq.playback.gear.process.midi_clock import MidiClock
from tuiseq.playback.gear_messages import ControllerEvent, GearConfig, KeyboardNote, PassThrough

_LENGTHS = {NOTE_OFF: 3, NOTE_ON: 3, 0xA0: 3, CONTROL: 3, 0xC0: 2, 0xD0: 2, BEND: 3}


class MidiInput:
    def __init__(
        self,
        play: Callable[[KeyboardNote | PassThrough], None],
        touch: Callable[[ControllerEvent], None],
        clock: MidiClock | None,
    ) -> None:
        self._play, self._touch, self._clock = play, touch, clock
        self.wanted = GearConfig()
        self._down: set[int] = set()
        self._sustained: set[int] | None = None  # the notes that only the pedal holds; None while it is up
        self._is_bent = False

    def receive(self, message: bytes, now: float) -> None:
        kind = message[0] & 0xF0
        if kind == 0xF0 and self._clock:
            self._clock.receive(message, now, self)
        elif len(message) != _LENGTHS.get(kind) or max(message[1:]) > 127:
            return
        elif kind not in (NOTE_ON, NOTE_OFF, CONTROL):
            self._is_bent = message[1:] != NO_BEND if kind == BEND else self._is_bent
            self._play(PassThrough(message))
        elif kind == NOTE_OFF or (kind, message[2]) == (NOTE_ON, 0):
            self._lift(message[1])
        else:
            touch = ControllerEvent("cc" if kind == CONTROL else "note", message[1], (message[0] & 15) + 1, message[2])
            self._touch(touch)
            is_taken = self.wanted.learning or not self.wanted.taken.isdisjoint([touch[:3], (*touch[:2], None)])
            if not is_taken or (touch.number, touch.value) == (PEDALS[0], 0):
                self._sound(touch)

    def lift_all(self) -> None:
        self._pedal(False)
        self._lift_notes()
        self._centre_wheel()

    def _sound(self, touch: ControllerEvent) -> None:
        if touch.kind == "note":
            self._down.add(touch.number)
            (self._sustained or set()).discard(touch.number)
            self._play(KeyboardNote(touch.number, touch.value))
        elif touch.number == PEDALS[0]:
            self._pedal(touch.value >= 64)
        elif touch.number >= ALL_NOTES_OFF:  # the pedal holds on, since some keyboards send this after each last note
            self._lift_notes()
        elif touch.number == ALL_SOUND_OFF:
            pedal_is_down = self._sustained is not None
            self._pedal(False)
            self._lift_notes()
            self._pedal(pedal_is_down)
        elif touch.number == RESET_CONTROLLERS:
            self._pedal(False)
            self._centre_wheel()
        elif touch.number < ALL_SOUND_OFF:
            self._play(PassThrough(bytes((CONTROL, touch.number, touch.value))))

    def _centre_wheel(self) -> None:
        if self._is_bent:
            self._is_bent = False
            self._play(PassThrough(bytes((BEND, *NO_BEND))))

    def _lift_notes(self) -> None:
        for pitch in list(self._down):
            self._lift(pitch)

    def _lift(self, pitch: int) -> None:
        if pitch in self._down:
            self._down.remove(pitch)
            if self._sustained is None:
                self._play(KeyboardNote(pitch, 0))
            else:
                self._sustained.add(pitch)

    def _pedal(self, down: bool) -> None:
        for pitch in () if down else self._sustained or ():
            self._play(KeyboardNote(pitch, 0))
        self._sustained = (self._sustained or set()) if down else None
