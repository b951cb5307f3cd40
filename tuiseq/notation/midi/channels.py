"""Follows the sixteen channels as a synthesizer would, and sorts their notes into parts."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from tuiseq.notation.midi.events import Event

DRUM_BANK, DRUM_CHANNEL = 128, 9
_BANK, _VOLUME, _PAN, _EXPRESSION, _PEDAL, _SOUND_OFF, _RESET, _NOTES_OFF = 0, 7, 10, 11, 64, 120, 121, 123
_DRUM_BANKS = (120, 127)  # in General MIDI 2, and in XG
_PLAIN_BANK = 121  # in General MIDI 2
_GS_DRUM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
# Each with the value at which it does nothing.
_LEFT_OUT = {1: ("the modulation wheel", 0), 65: ("portamento", 0), 66: ("the other pedals", 0)}
_LEFT_OUT |= {67: ("the other pedals", 0), 91: ("reverb and chorus", 0), 93: ("reverb and chorus", 0)}
_LEFT_OUT |= dict.fromkeys(range(71, 79), ("sound controllers", 64))
_UNPLAYED = {"pitchwheel": ("pitch bend", "pitch"), "aftertouch": ("aftertouch", "value")}
_UNPLAYED |= {"polytouch": ("aftertouch", "value")}


class Part(NamedTuple):
    track: int
    channel: int
    bank: int
    program: int


@dataclass(slots=True)
class Stroke:
    """Times are ticks."""

    start: int
    pitch: int
    velocity: int
    lifted: int | None = None
    damped: int | None = None  # later than that, under the pedal
    owed: int = 0  # note-offs that are yet to come, for the strokes that this one cut short


class Mixing(NamedTuple):
    volume: int = 100
    expression: int = 127
    pan: int = 64


@dataclass
class Channel:
    is_drums: bool
    chosen_bank: int = 0  # which counts from the next program on
    bank: int = 0
    program: int = 0
    pedal: bool = False
    mixing: dict[int, Mixing] = field(default_factory=lambda: {0: Mixing()})  # by tick
    keys: dict[int, dict[int, Stroke]] = field(default_factory=dict)  # the last stroke, by pitch and by track
    pedalled: dict[int, list[Stroke]] = field(default_factory=dict)  # by pitch

    def mix(self, tick: int, **changes: int) -> None:
        self.mixing[tick] = next(reversed(self.mixing.values()))._replace(**changes)

    def lift(self, stroke: Stroke, tick: int) -> None:
        stroke.lifted, stroke.damped = tick, None if self.pedal else tick
        if self.pedal:
            self.pedalled.setdefault(stroke.pitch, []).append(stroke)

    def damp(self, tick: int, *pitches: int) -> None:
        for stroke in (stroke for pitch in pitches for stroke in self.pedalled.pop(pitch, ())):
            stroke.damped = tick


class Channels:
    def __init__(self) -> None:
        self.all = [Channel(number == DRUM_CHANNEL) for number in range(16)]
        self.parts: dict[Part, list[Stroke]] = {}
        self.left_out: dict[str, None] = {}

    def take(self, event: Event) -> None:
        tick, track, message = event
        kind = message.type
        if kind == "note_on" and message.velocity:
            self._strike(tick, track, message.channel, message.note, message.velocity)
        elif kind in ("note_on", "note_off"):
            self._lift(tick, track, self.all[message.channel], message.note)
        elif kind == "control_change":
            self._control(tick, self.all[message.channel], message.control, message.value)
        elif kind == "program_change":
            channel = self.all[message.channel]
            channel.bank, channel.program = channel.chosen_bank, message.program
        elif kind == "sysex" and (part := _GS_DRUM_PART.match(message.data)):
            number = part[1][0] & 15
            self.all[DRUM_CHANNEL if not number else number - (number <= DRUM_CHANNEL)].is_drums = part[2] != b"\0"
        elif kind in _UNPLAYED and getattr(message, _UNPLAYED[kind][1]):
            self.left_out[_UNPLAYED[kind][0]] = None

    def _strike(self, tick: int, track: int, number: int, pitch: int, velocity: int) -> None:
        channel, stroke = self.all[number], Stroke(tick, pitch, velocity)
        held = channel.keys.setdefault(pitch, {})
        if (earlier := held.get(track)) and earlier.lifted is None:
            if earlier.start == tick:  # two voices of one staff meet on a note
                earlier.velocity, earlier.owed = max(earlier.velocity, velocity), earlier.owed + 1
                return
            channel.lift(earlier, tick)
            stroke.owed = earlier.owed + 1
        channel.damp(tick, pitch)
        held[track] = stroke
        is_drums = channel.is_drums or channel.bank in _DRUM_BANKS
        bank = DRUM_BANK if is_drums else channel.bank * (channel.bank != _PLAIN_BANK)
        self.parts.setdefault(Part(track, number, bank, channel.program), []).append(stroke)

    def _lift(self, tick: int, track: int, channel: Channel, pitch: int) -> None:
        held = channel.keys.get(pitch, {})
        stroke = held.get(track)
        if stroke is None or (stroke.lifted is not None and not stroke.owed):
            stroke = next((other for other in held.values() if other.lifted is None), None)
        if stroke is None:
            return
        if stroke.owed and stroke.start == tick:  # it is the end of the one before, written too late
            stroke.owed -= 1
        else:
            stroke.owed -= stroke.lifted is not None
            channel.lift(stroke, tick)

    def _control(self, tick: int, channel: Channel, control: int, value: int) -> None:
        if name := {_VOLUME: "volume", _EXPRESSION: "expression", _PAN: "pan"}.get(control):
            channel.mix(tick, **{name: value})
        elif control == _BANK:
            channel.chosen_bank = value
        elif control in (_PEDAL, _RESET):
            channel.pedal = control == _PEDAL and value >= 64
            if not channel.pedal:
                channel.damp(tick, *channel.pedalled)
            if control == _RESET:
                channel.mix(tick, expression=Mixing().expression)
        elif control == _SOUND_OFF or control >= _NOTES_OFF:
            for stroke in (stroke for held in channel.keys.values() for stroke in held.values()):
                if stroke.lifted is None and stroke.start < tick:
                    channel.lift(stroke, tick)
        elif control in _LEFT_OUT and value != _LEFT_OUT[control][1]:
            self.left_out[_LEFT_OUT[control][0]] = None
