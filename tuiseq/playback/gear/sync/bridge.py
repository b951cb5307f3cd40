"""Connects the engine to other gear, inside the callback. It turns frames into times, and times into frames."""

import time
from collections.abc import Iterator

from tuiseq.dsp.instrument import Instrument, Route
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.engine import Engine
from tuiseq.engine.keyboard import Keyboard
from tuiseq.engine.loop_player import DueNote
from tuiseq.playback.gear.midi_bytes import CLOCK
from tuiseq.playback.gear.sync.client import GearClient
from tuiseq.playback.gear.sync.delay_compensation import DelayCompensation
from tuiseq.playback.gear.sync.follower import Follower
from tuiseq.playback.gear.sync.pulses import ClockOut, Pulses
from tuiseq.playback.gear.sync.wall_clock import WallClock
from tuiseq.playback.gear_messages import (
    PULSES,
    BarLength,
    KeyboardNote,
    OscBeat,
    OscNote,
    Outgoing,
    Panic,
    PassThrough,
    SendAgain,
    SyncStop,
    TimedMidi,
    TransportRequest,
)
from tuiseq.settings.addresses import CUE, MASTER

WARNING_SECONDS = 0.002  # by which a MIDI start message comes before its first pulse
ANSWER_SECONDS = 0.05  # for a request to reach the gear process, and its answer to return
SETTLE_SECONDS = 0.25  # the latency that a device reports at first is wrong
MOST_IN_A_BLOCK = 32  # incoming messages


class Bridge:
    def __init__(self, engine: Engine, client: GearClient) -> None:
        self._engine, self._client, self._options = engine, client, client.options
        self._keyboards = {MASTER: Keyboard(engine), CUE: Keyboard(engine)}  # the second plays a cued track's copy
        self._pulses, self._wall = Pulses(engine), WallClock(engine.rate)
        self._follower = Follower(engine) if client.options.sync else None
        self._delay = DelayCompensation(engine.rate)
        self._clocks = {port: ClockOut() for port in client.options.send_clock}
        self._out: list[Outgoing] = []
        self._by_hand = False  # True while a keyboard's message is handled, whose MIDI leaves at once
        self._bar, self._opening = 0.0, False
        engine.dispatcher.outside, engine.tempo.outside_follows = self, client.options.sync == "link"
        engine.set_up_again()

    @property
    def delay_frames(self) -> int:
        """The frames by which our own sound is delayed, so that notes for other gear can leave early."""
        return self._delay.frames

    @property
    def starts_in(self) -> float | None:
        return 0 if self._opening else self._follower.starts_in if self._follower else None

    def reconnect(self, client: GearClient) -> None:
        self._client, self._bar = client, 0
        for keyboard in self._keyboards.values():
            keyboard.lift_all()
        self._send_again(None)

    def open(self) -> None:
        """Starts playing once the device's latency has settled."""
        self._opening = True

    def play(self, opening: bool = False) -> None:
        self._opening = False
        if not (self._follower and self._client.is_open):
            self._engine.start()
        elif not self._engine.sequencer.playing:
            self._request(True, opening)

    def pause(self) -> None:
        self._opening = False
        self._engine.pause()
        if self._follower:
            self._follower.receive(SyncStop())
            self._request(False)

    def panic(self) -> None:
        """Silences tuiseq and the notes that it sent, but does not stop the gear that shares its beat."""
        self._opening = False
        for keyboard in self._keyboards.values():
            keyboard.lift_all()
        self._engine.panic()
        if self._follower:
            self._follower.receive(SyncStop())
        self._out = [*(one for one in self._out if not isinstance(one, TimedMidi)), Panic()]

    def note_time(self, latency: float) -> None:
        """Records that the coming block is heard in `latency` seconds. Call it first in each block."""
        self._wall.note(self._engine.now, time.perf_counter() + latency)

    def before_block(self, frames: int, selected: str | None) -> None:
        engine, incoming = self._engine, self._client.incoming
        for side, keyboard in self._keyboards.items():
            keyboard.select(selected and side + selected)
        if self._opening and engine.now >= SETTLE_SECONDS * engine.rate:
            self.play(opening=True)
        for _ in range(min(len(incoming), MOST_IN_A_BLOCK)):
            message = incoming.popleft()
            self._by_hand = isinstance(message, KeyboardNote | PassThrough)
            if isinstance(message, KeyboardNote):
                for keyboard in self._keyboards.values():
                    keyboard.press(*message) if message.velocity else keyboard.lift(message.pitch)
            elif isinstance(message, PassThrough):
                for keyboard in self._keyboards.values():
                    keyboard.pass_on(message.message)
            elif isinstance(message, SendAgain):
                self._send_again(message.port)
            elif self._follower:
                self._follower.receive(message)
        self._by_hand = False
        self._delay.frames = max([0, *(-route.delay for _, route in self._routes())])
        if self._follower:
            self._send_bar_length()
            self._follower.steer(self._time_of(engine.now), frames)

    def after_block(self, audio: Audio) -> Audio:
        if self._out:
            self._client.send(self._out)
            self._out = []
        return self._delay.process(audio)

    def midi(self, frame: int, port: str, message: bytes) -> None:
        self._out.append(TimedMidi(time.perf_counter() if self._by_hand else self._time_of(frame), port, message))

    def note(self, frame: int, note: DueNote) -> None:
        if self._options.osc_out:
            seconds = 0.0 if self._by_hand else note.frames / self._engine.rate
            self._out.append(OscNote(self._time_of(frame), note.track, round(note.pitch), note.velocity, seconds))

    def before_mixing(self, frames: int) -> None:
        if not (self._clocks or self._options.osc_out):
            return
        broken, pulses = self._pulses.during(frames)
        for port, clock in self._clocks.items() if broken else ():
            at = self._time_of(self._engine.now) - 2 * WARNING_SECONDS
            self._out += (TimedMidi(at, port, message) for message in clock.stop())
        for pulse in pulses:
            at = self._time_of(pulse.frame)
            for port, clock in self._clocks.items():
                self._out += (TimedMidi(at - WARNING_SECONDS, port, message) for message in clock.ahead_of(pulse))
                self._out += [TimedMidi(at, port, bytes((CLOCK,)))] * clock.running
            if self._options.osc_out and pulse.within % PULSES == 0:
                self._out.append(OscBeat(at, pulse.bar + 1, pulse.within // PULSES + 1))

    def _time_of(self, frame: int) -> float:
        return self._wall.time_of(frame + self._engine.latency + self._delay.frames)

    def _routes(self) -> Iterator[tuple[Instrument, Route]]:
        tracks = self._engine.tracks.values()
        return ((one, one.route) for track in tracks if (one := track.source.instrument) and one.route)

    def _request(self, playing: bool, opening: bool = False) -> None:
        self._send_bar_length()
        self._out.append(TransportRequest(playing, self._time_of(self._engine.now) + ANSWER_SECONDS, opening))

    def _send_bar_length(self) -> None:
        if (lead := self._engine.sequencer.lead) and lead.quantum != self._bar:
            self._bar = lead.quantum
            self._out.append(BarLength(lead.quantum))

    def _send_again(self, port: str | None) -> None:
        """Sends the current values to a port and restarts its clock. None stands for all ports."""
        for instrument, route in self._routes():
            if port in (None, route.port):
                instrument.send_values(self._engine.now, again=True)
        for name, clock in self._clocks.items():
            clock.running &= port not in (None, name)


def joined(client: GearClient, engine: Engine, bridge: Bridge | None) -> Bridge:
    """Returns the bridge to a gear process. If that process was restarted, the old bridge is reconnected."""
    if bridge is None:
        return Bridge(engine, client)
    bridge.reconnect(client)
    return bridge
