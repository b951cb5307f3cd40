"""Follows a file's messages as the synthesizers on its ports would, and sorts the notes into parts."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tuiseq.catalog.general_midi import DRUM_BANK
from tuiseq.notation.midi.channels import DRUM_CHANNEL, Channel, Mixing, Mode, Selection, Stroke
from tuiseq.notation.midi.events import Event
from tuiseq.notation.midi.exclusive import EFFECTS, Assignment, meanings_of
from tuiseq.notation.midi.tuning import Tuning
from tuiseq.notation.problem import Problem
from tuiseq.score.notes import in_range

BANK, VOLUME, PAN = 0, 7, 10  # controllers
_CENTRE = 64
_MOST_SETTINGS = 1_000_000  # by system exclusive messages, each of which reaches every channel
_SETTINGS = {BANK: "bank_high", 32: "bank_low", VOLUME: "volume", PAN: "pan", 11: "expression"}
_DATA, _SUSTAIN, _SOSTENUTO, _MORE, _LESS, _NRPN, _RPN_LOW, _RPN_HIGH = 6, 64, 66, 96, 97, (98, 99), 100, 101
_SOUND_OFF, _RESET_CONTROLLERS, _NOTES_OFF, _MONO = 120, 121, 123, 126
_DATA_LOW = 38
_COARSE_TUNING = (0, 2)  # an RPN
_WITHOUT_EFFECT = {*range(33, 64), 122}  # the low bytes of other controllers, and local control
# The controllers that are not played, each with its name and the value at which it does nothing.
_LEFT_OUT = {1: ("the modulation wheel", 0), 2: ("the breath controller", 0), 8: ("balance", _CENTRE)}
_LEFT_OUT |= {5: ("portamento", 0), 65: ("portamento", 0), 84: ("portamento", 0), 67: ("the soft pedal", 0)}
_LEFT_OUT |= {91: (EFFECTS, 0), 93: (EFFECTS, 0)} | dict.fromkeys(range(70, 80), ("sound controllers", _CENTRE))


class Part(NamedTuple):
    track: int
    port: int
    channel: int
    bank: int
    program: int


class Synthesizer:
    """Sixteen channels for each port that has notes."""

    def __init__(self, events: Sequence[Event]) -> None:
        """Plays all the events of a file."""
        numbers = sorted({event.port or 0 for event in events if event.message.type == "note_on"})
        self.ports = {
            port: [Channel(Selection(Mode.UNKNOWN, n == DRUM_CHANNEL)) for n in range(16)] for port in numbers
        }
        self.parts: dict[Part, list[Stroke]] = {}
        self.left_out: dict[str, None] = {}
        if sum(map(self._settings_by, events)) > _MOST_SETTINGS:
            raise Problem("this MIDI file has too many system exclusive messages")
        for tick, track, message, port in _with_resets_first(events) if numbers else ():
            if port is not None and port not in self.ports:
                continue
            if message.type == "sysex":
                self._exclusive(tick, [self.ports[one] for one in numbers if port in (None, one)], message.data)
            elif hasattr(message, "channel"):
                self._take(tick, track, numbers[0] if port is None else port, message)

    def _settings_by(self, event: Event) -> int:
        """How many settings an event makes if it is a system exclusive message."""
        if event.message.type != "sysex":
            return 0
        ports = len(self.ports) if event.port is None else int(event.port in self.ports)
        return 16 * ports * sum(not isinstance(meaning, str) for meaning in meanings_of(event.message.data))

    def _take(self, tick: int, track: int, port: int, message: Any) -> None:
        kind, channel = message.type, self.ports[port][message.channel]
        if kind == "note_on" and message.velocity:
            bank, note = channel.selection.bank, message.note
            pitch = note if bank == DRUM_BANK else in_range(note + channel.selection.semitones)
            if channel.strike(stroke := Stroke(tick, note, pitch, message.velocity), track):
                part = Part(track, port, message.channel, bank, channel.selection.program)
                self.parts.setdefault(part, []).append(stroke)
        elif kind in ("note_on", "note_off"):
            channel.note_off(tick, message.note, track)
        elif kind == "control_change":
            self._control(tick, channel, message.control, message.value)
        elif kind == "program_change":
            channel.selection.change_program(message.program)
        elif kind == "pitchwheel":
            channel.tune(tick, wheel=message.pitch)
        elif kind in ("aftertouch", "polytouch") and message.value:
            self.left_out["aftertouch"] = None

    def _exclusive(self, tick: int, ports: Sequence[Sequence[Channel]], data: bytes) -> None:
        for meaning in meanings_of(data):
            if isinstance(meaning, str):
                self.left_out[meaning] = None
                continue
            for number, channel in (numbered for port in ports for numbered in enumerate(port)):
                if isinstance(meaning, Mode):
                    _reset(tick, channel, Selection(meaning, number == DRUM_CHANNEL))
                elif meaning.channel in (None, number):
                    _set(tick, channel, meaning)

    def _control(self, tick: int, channel: Channel, control: int, value: int) -> None:
        if control in _SETTINGS:
            _set(tick, channel, Assignment(_SETTINGS[control], value))
        elif control == _SUSTAIN:
            channel.sustain(tick, value >= _CENTRE)
        elif control == _SOSTENUTO:
            channel.sostenuto(tick, value >= _CENTRE)
        elif control in (_RPN_HIGH, _RPN_LOW):
            high, low = channel.parameter or (None, None)
            channel.parameter = (value, low) if control == _RPN_HIGH else (high, value)
            channel.low_byte = 0
        elif control in _NRPN:
            channel.parameter = None
        elif control in (_DATA, _MORE, _LESS):
            self._enter_data(tick, channel, control, value)
        elif control == _DATA_LOW:
            channel.low_byte, channel.tunings[tick] = value, channel.tuning.entered(channel.parameter, None, value)
        elif control == _SOUND_OFF:
            channel.all_sound_off(tick)
        elif control == _RESET_CONTROLLERS:
            channel.reset_controllers(tick)
        elif control >= _NOTES_OFF:
            channel.all_notes_off(tick)
            self.left_out |= {"mono mode": None} if control == _MONO else {}
        elif control not in _WITHOUT_EFFECT:
            name, at_rest = _LEFT_OUT.get(control, (f"controller {control}", 0))
            self.left_out |= {name: None} if value != at_rest else {}

    def _enter_data(self, tick: int, channel: Channel, control: int, value: int) -> None:
        selection = channel.selection
        if channel.parameter == _COARSE_TUNING:
            steps = {_MORE: selection.coarse_tuning + 1, _LESS: selection.coarse_tuning - 1}
            selection.coarse_tuning = steps.get(control, value - _CENTRE)
        elif channel.parameter is None:
            self.left_out["edits of the sound (NRPN)"] = None
        elif control == _DATA:
            channel.tunings[tick] = channel.tuning.entered(channel.parameter, value, channel.low_byte)
        else:
            channel.tunings[tick] = channel.tuning.stepped(channel.parameter, 1 if control == _MORE else -1)


def _reset(tick: int, channel: Channel, selection: Selection) -> None:
    channel.all_sound_off(tick)
    channel.reset_controllers(tick)
    channel.mix(tick, **Mixing()._asdict())
    channel.tunings[tick], channel.selection = Tuning(), selection


def _set(tick: int, channel: Channel, assignment: Assignment) -> None:
    (name, value, _), selection = assignment, channel.selection
    if name in Mixing._fields:
        channel.mix(tick, **{name: value})
    elif name in Tuning._fields:
        channel.tune(tick, **{name: value})
    elif name == "bank_high":
        selection.selected = value, selection.selected[1]
    elif name == "bank_low":
        selection.selected = selection.selected[0], value
    elif name == "program":
        selection.change_program(value)
    elif name == "drums":
        selection.set_drum_part(bool(value))
    elif name == "key_shift":
        selection.key_shift = value - _CENTRE
    elif name == "master_shift":
        selection.master_shift = value - _CENTRE


def _with_resets_first(events: Sequence[Event]) -> Iterator[Event]:
    """The events, with each reset ahead of what other tracks send on its tick, which it is not meant to undo."""
    last_resets = {
        event[:2]: number
        for number, event in enumerate(events)
        if event.message.type == "sysex" and any(isinstance(one, Mode) for one in meanings_of(event.message.data))
    }
    order = list(range(len(events)))
    for tick in {tick for tick, _ in last_resets}:
        first, end = (find(events, tick, key=lambda event: event.tick) for find in (bisect_left, bisect_right))
        order[first:end] = sorted(order[first:end], key=lambda n: n > last_resets.get(events[n][:2], -1))
    return map(events.__getitem__, order)
