"""Stands between the engine and other gear, in the callback. It turns frames into times, and times into frames."""

import time
from collections.abc import Iterator

from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.engine import Engine
from tuiseq.engine.keyboard import Keyboard
from tuiseq.engine.loop_player import Cue
from tuiseq.playback.gear.messages import (
    PULSES,
    Beat,
    Gesture,
    Halt,
    Key,
    Metre,
    Midi,
    Note,
    Outgoing,
    Panic,
    SendAgain,
    Wish,
)
from tuiseq.playback.gear.midi_bytes import CLOCK
from tuiseq.playback.gear.sync.follower import Follower
from tuiseq.playback.gear.sync.hold_back import HoldBack
from tuiseq.playback.gear.sync.line import Line
from tuiseq.playback.gear.sync.pulses import ClockOut, Pulses
from tuiseq.playback.gear.sync.wall_clock import WallClock

WARNING_SECONDS = 0.002  # by which a start comes before its first pulse
ANSWER_SECONDS = 0.05  # for a wish to reach the gear process, and its answer to return
SETTLE_SECONDS = 0.25  # a device's first word on its latency is wrong
MOST_IN_A_BLOCK = 32  # of what comes in


class Bridge:
    def __init__(self, engine: Engine, line: Line) -> None:
        self._engine, self._line, self._options = engine, line, line.options
        self._keyboard, self._pulses, self._wall = Keyboard(engine), Pulses(engine), WallClock(engine.rate)
        self._follower = Follower(engine) if line.options.sync else None
        self._hold_back = HoldBack(engine.rate)
        self._clocks = {port: ClockOut() for port in line.options.send_clock}
        self._out: list[Outgoing] = []
        self._by_hand = False  # what a key plays now leaves at once
        self._bar, self._opening = 0.0, False
        engine.outside = self
        engine.set_up_again()

    @property
    def held_back(self) -> int:
        """Frames."""
        return self._hold_back.frames

    @property
    def starts_in(self) -> float | None:
        return 0 if self._opening else self._follower.starts_in if self._follower else None

    def take(self, line: Line) -> None:
        self._line, self._bar = line, 0
        self._keyboard.lift_all()
        self._send_again(None)

    def open(self) -> None:
        """Play, once the device has found its time."""
        self._opening = True

    def play(self, opening: bool = False) -> None:
        self._opening = False
        if not (self._follower and self._line.is_open):
            self._engine.play()
        elif not self._engine.sequencer.playing:
            self._wish(True, opening)

    def pause(self) -> None:
        self._opening = False
        self._engine.pause()
        if self._follower:
            self._follower.hear(Halt())
            self._wish(False)

    def panic(self) -> None:
        """The others play on."""
        self._opening = False
        self._engine.panic()
        self._keyboard.lift_all()
        if self._follower:
            self._follower.hear(Halt())
        self._out = [*(one for one in self._out if not isinstance(one, Midi)), Panic()]

    def note_time(self, latency: float) -> None:
        """First in each block, which is heard after so many seconds."""
        self._wall.note(self._engine.now, time.perf_counter() + latency)

    def before_block(self, frames: int, selected: str | None) -> None:
        engine, incoming, self._keyboard.track = self._engine, self._line.incoming, selected
        if self._opening and engine.now >= SETTLE_SECONDS * engine.rate:
            self.play(opening=True)
        for _ in range(min(len(incoming), MOST_IN_A_BLOCK)):
            message = incoming.popleft()
            self._by_hand = isinstance(message, Key | Gesture)
            if isinstance(message, Key):
                self._keyboard.press(*message) if message.velocity else self._keyboard.lift(message.pitch)
            elif isinstance(message, Gesture):
                self._keyboard.pass_on(message.message)
            elif isinstance(message, SendAgain):
                self._send_again(message.port)
            elif self._follower:
                self._follower.hear(message)
        self._by_hand = False
        self._hold_back.frames = max([0, *(-one.route.delay for one in self._instruments() if one.route)])
        if self._follower:
            self._tell_metre()
            self._follower.steer(self._time_of(engine.now), frames)

    def after_block(self, audio: Audio) -> Audio:
        if self._out:
            self._line.send(self._out)
            self._out = []
        return self._hold_back.process(audio)

    def midi(self, frame: int, port: str, message: bytes) -> None:
        self._out.append(Midi(time.perf_counter() if self._by_hand else self._time_of(frame), port, message))

    def note(self, frame: int, cue: Cue) -> None:
        if self._options.osc_out:
            seconds = 0.0 if self._by_hand else cue.frames / self._engine.rate
            self._out.append(Note(self._time_of(frame), cue.track, round(cue.pitch), cue.velocity, seconds))

    def before_mixing(self, frames: int) -> None:
        if not (self._clocks or self._options.osc_out):
            return
        broken, pulses = self._pulses.during(frames)
        for port, clock in self._clocks.items() if broken else ():
            at = self._time_of(self._engine.now) - 2 * WARNING_SECONDS
            self._out += (Midi(at, port, message) for message in clock.stop())
        for pulse in pulses:
            at = self._time_of(pulse.frame)
            for port, clock in self._clocks.items():
                self._out += (Midi(at - WARNING_SECONDS, port, message) for message in clock.ahead_of(pulse))
                self._out += [Midi(at, port, bytes((CLOCK,)))] * clock.running
            if self._options.osc_out and pulse.within % PULSES == 0:
                self._out.append(Beat(at, pulse.bar + 1, pulse.within // PULSES + 1))

    def _time_of(self, frame: int) -> float:
        return self._wall.time_of(frame + self._engine.output.latency + self._hold_back.frames)

    def _instruments(self) -> Iterator[Instrument]:
        return (one for track in self._engine.tracks.values() if (one := track.source.instrument) and one.route)

    def _wish(self, playing: bool, opening: bool = False) -> None:
        self._tell_metre()
        self._out.append(Wish(playing, self._time_of(self._engine.now) + ANSWER_SECONDS, opening))

    def _tell_metre(self) -> None:
        if (lead := self._engine.sequencer.lead) and lead.bar != self._bar:
            self._bar = lead.bar
            self._out.append(Metre(lead.bar))

    def _send_again(self, port: str | None) -> None:
        """To this one, or to all."""
        for instrument in self._instruments():
            if instrument.route and port in (None, instrument.route.port):
                instrument.send_values(self._engine.now, again=True)
        for name, clock in self._clocks.items():
            clock.running &= port not in (None, name)


def joined(line: Line, engine: Engine, bridge: Bridge | None) -> Bridge:
    """There is a bridge already if the gear process has been started again."""
    if bridge is None:
        return Bridge(engine, line)
    bridge.take(line)
    return bridge
