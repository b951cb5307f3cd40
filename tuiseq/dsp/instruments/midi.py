import math
from collections.abc import Iterable, Sequence

import numpy as np

from tuiseq.catalog.general_midi import DRUM_CHANNEL, MIDI_OUT, OFF, NumberOrOff, ProgramOrOff
from tuiseq.catalog.parameters import Label, Number, Value
from tuiseq.catalog.patch import Values
from tuiseq.catalog.pitch_bend import USUAL_RANGE, range_controllers
from tuiseq.dsp.bend_sender import BendSender, Message
from tuiseq.dsp.instrument import Instrument, Route, level_at
from tuiseq.dsp.instrument import Send as Send
from tuiseq.dsp.jit.kernel import Audio

_NAMED = {1: "the modulation wheel", 7: "volume", 10: "pan", 11: "expression", 64: "the sustain pedal"}
_NAMED |= {71: "resonance", 74: "cutoff"}
_NUMBERS = {f"cc{number}": number for number in range(120)}  # 120 and above are channel mode messages
_BANK, _PEDALS = ("cc0", "cc32"), ("cc64", "cc66", "cc69")
_SELECTORS = ("cc99", "cc98", "cc101", "cc100")  # these choose what data entry sets
_RANGE_IS_SET = [0xB0, *range_controllers(USUAL_RANGE)[-1]]  # the last message of those that set a bend range
_IN_ORDER = tuple(dict.fromkeys((*_BANK, "program", *_NUMBERS)))  # a program may reset the other controllers


def _controller(number: int) -> NumberOrOff:
    usually = f", usually {_NAMED[number]}" if number in _NAMED else ""
    return NumberOrOff(f"cc{number}", OFF, 127, OFF, "", f"Controller {number}{usually}", "whole")


class Midi(Instrument):
    """Sends notes to other gear. It keeps them as any instrument does, so whatever ends one sends its note-off."""

    name = MIDI_OUT
    category = "Gear"
    summary = "Plays other gear through a MIDI port, with any controller from cc0 to cc119"
    parameters = (
        Label("port", "Any part of its name; without one, a port of our own, called tuiseq"),
        Number("channel", 1, 16, 1, "", "10 is the drums", "whole", moves=False),
        ProgramOrOff("program", OFF, 127, OFF, "", "Which sound; cc0 and cc32 choose its bank", "whole"),
        Number("offset", -250, 250, 0, "ms", "How long after our own sound its notes leave", step=1, moves=False),
        *map(_controller, _NUMBERS.values()),
    )
    rare = tuple(name for name, number in _NUMBERS.items() if number not in _NAMED)
    sounds = False
    trim = 1

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self.route: Route = self._route_now()
        self._hardest = 0  # the highest velocity since the meter last asked
        self._send: Send | None = None  # None while the channel is muted
        self._down: dict[int, tuple[Route, int, int]] = {}  # route, pitch and velocity, by serial number
        self._sent: dict[str, Value] = {}
        self._is_playing = False  # while this is False, the pedals stay up
        self._bends = BendSender(rate)

    @property
    def silent_from(self) -> int:
        """The frame by which its notes have ended and its bend stands still, since an idle track sends nothing."""
        return max(self._notes_end, self._bends.still_from) if self._send else self._notes_end

    @silent_from.setter
    def silent_from(self, frame: int) -> None:
        self._notes_end = frame

    def controls(self) -> dict[str, float]:
        return {"unused": 0}

    def connect(self, send: Send | None, frame: int) -> None:
        route = self._route_now()
        is_elsewhere = route[:2] != self.route[:2]
        if send is None:
            self._send_note_offs(frame, dict.fromkeys(self._down, frame))
        if send is None or is_elsewhere:
            self._lift_pedals(frame)
        if send is None or self._send is None or is_elsewhere:
            self._emit_bends(self._bends.centre(frame))
        self._send, self.route = send, route
        self.send_values(frame, again=is_elsewhere)

    def send_values(self, frame: int, again: bool = False) -> None:
        if again:
            self._sent.clear()
        for name in _IN_ORDER if self._send else ():
            if (value := self.values[name]) != self._sent.get(name, OFF) and (self._is_playing or name not in _PEDALS):
                self._sent[name] = value
                if name in _BANK:
                    self._sent.pop("program", None)
                if value != OFF or name in _PEDALS:
                    data = (0xC0, int(value)) if name == "program" else (0xB0, _NUMBERS[name], max(int(value), 0))
                    self._emit(frame, self.route, *data)
        if again:
            self._emit_bends(self._bends.again(frame))

    def send_bend(self, frame: int, semitones: float, frames: int, reach: float) -> None:
        self._emit_bends(self._bends.move(frame, semitones, frames, reach))

    def pass_on(self, frame: int, message: bytes) -> None:
        self._emit(frame, self.route, message[0] & 0xF0, *message[1:])

    def take_peak(self) -> float:
        """Return about the level that the hardest recent note would have if it were sound."""
        hardest, self._hardest = max([self._hardest, *(velocity for _, _, velocity in self._down.values())]), 0
        return level_at(hardest) / 4

    def _lift_pedals(self, frame: int) -> None:
        self._is_playing = False
        for name in _PEDALS:
            if int(self._sent.get(name, OFF)) > 0:
                self._emit(frame, self.route, 0xB0, _NUMBERS[name], 0)
                del self._sent[name]

    def held_and_dying(self, pitch: float, frames: int) -> tuple[int, int]:
        return frames, 1  # so that its track is not idle before it has been let go

    def attack_frames(self, frames: int) -> float:
        return 0

    @property
    def resumes_notes(self) -> bool:  # type: ignore[override]
        return self.values["channel"] != DRUM_CHANNEL

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0, seed: int = 0
    ) -> tuple[int, int]:
        is_alone = self.held_until <= frame
        serial, end = super().start(frame, frames, pitch, gain, velocity)
        if self._send and gain and 0 <= (note := round(pitch)) < 128:
            if not self._is_playing:
                self._is_playing = True
                self.send_values(frame)
            glide = round(self.note_settings.glide * self.rate / 1000) * (self.values["channel"] != DRUM_CHANNEL)
            self._emit_bends(self._bends.start_note(frame, note, glide, is_alone))
            velocity = min(max(round(velocity * math.sqrt(abs(gain))), 1), 127)
            self._down[serial], self._hardest = (self.route, note, velocity), max(self._hardest, velocity)
            self._emit(frame, self.route, 0x90, note, velocity)
        return serial, end

    def release(self, frame: int, serial: int) -> None:
        super().release(frame, serial)
        self._send_note_offs(frame, {serial: frame})

    def stop(self, frame: int, spare_tails: bool) -> None:
        super().stop(frame, spare_tails)
        self._lift_pedals(frame)
        if not self.by_hand:
            self._emit_bends(self._bends.centre(frame))

    def process(self, out: Audio, now: int, groups: Sequence[Audio] = ()) -> None:
        self._emit_bends(self._bends.until(now + out.shape[1] - 1))
        super().process(out, now, groups)

    def _sound(self, out: Audio, now: int) -> None:
        if self._down:
            notes = self.notes
            ends = np.minimum(notes["stop"], notes["cut"] - notes["fade"].astype(np.int64))
            over = ends < now + out.shape[1]
            self._send_note_offs(now, dict(zip(notes["serial"][over].tolist(), ends[over].tolist(), strict=True)))

    def _send_note_offs(self, now: int, frames: dict[int, int]) -> None:
        for serial, frame in frames.items():
            if down := self._down.pop(serial, None):
                self._emit(max(frame, now), down[0], 0x80, down[1], 0)

    def _emit_bends(self, messages: Iterable[Message]) -> None:
        for frame, *message in messages:
            self._emit(frame, self.route, *message)
            if message == _RANGE_IS_SET:  # the score's own data entry must go where it went before
                for name in (name for name in _SELECTORS if self._sent.get(name, OFF) != OFF):
                    self._emit(frame, self.route, 0xB0, _NUMBERS[name], int(self._sent[name]))

    def _emit(self, frame: int, route: Route, status: int, *data: int) -> None:
        if self._send:
            self._send(frame + route.delay, route.port, bytes((status | route.channel, *data)))

    def _route_now(self) -> Route:
        delay = round(self.number("offset") * self.rate / 1000)
        return Route(str(self.values["port"]), int(self.values["channel"]) - 1, delay)
