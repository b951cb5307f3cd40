"""The loop of the gear process: sends each message at its time, and passes on what comes in."""

import heapq
import math
import queue
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from tuiseq.playback.gear.midi_bytes import NOTE_OFF, NOTE_ON
from tuiseq.playback.gear.process.midi_clock import MidiClock
from tuiseq.playback.gear.process.midi_in import MidiInput
from tuiseq.playback.gear.process.patchbay import Patchbay
from tuiseq.playback.gear_messages import (
    BarLength,
    GearConfig,
    GearStatus,
    Incoming,
    OscBeat,
    OscNote,
    Panic,
    SendAgain,
    Setup,
    SyncBeat,
    SyncStart,
    SyncStop,
    Tempo,
    TimedMidi,
    TransportRequest,
)

if TYPE_CHECKING:
    from tuiseq.playback.gear.process.link import LinkSession

POLL_SECONDS = 0.001  # between two polls of the inputs
SYNC_SECONDS = 0.02
PORT_SECONDS = 0.2  # between two scans of the ports
CALM_SECONDS = 0.005  # a scan is put off while a message is due sooner than this
STALE_SECONDS = 1  # a note that is later than this, as after the computer slept, is not begun
# On Windows a wait on a queue ends only at the system's next tick, while a sleep ends on time.
COARSE_SECONDS = 0.02 if sys.platform == "win32" else 0


class Connected(NamedTuple):
    connection: Any  # from an audio process


class Disconnected(NamedTuple):
    connection: object  # None stands for the interface


class GearServer:
    def __init__(self, setup: Setup, address: str, report: Callable[[object], None], alive: Callable[[], None]) -> None:
        self._address, self._report, self._alive = address, report, alive
        self._options = options = setup.options
        self._audio: Any = None
        self._missed: dict[bool, Incoming] = {}  # the last beat, and the last start or stop, while disconnected
        self._due: list[tuple[float, bool, int, TimedMidi | OscNote | OscBeat]] = []  # a heap; note-offs win ties
        self._order = count()
        self._reported, self._tempos_heard = GearStatus(), 0
        self._sync: MidiClock | LinkSession | None = None
        clock = None
        if options.sync == "midi":
            self._sync = clock = MidiClock(setup.bpm, self._tell)
        elif options.sync:
            from tuiseq.playback.gear.process import link

            self._sync = link.LinkSession(setup.bpm, self._tell, options.imposes_tempo and not setup.again)
        if options.osc_out:
            from tuiseq.playback.gear.process.osc_out import OscOut

            self._osc = OscOut(options.osc_out)
        inputs = {name: MidiInput(self._tell, report, clock) for name in options.midi_in}
        self._bay = Patchbay(inputs, bool(clock), setup.again, lambda name: self._tell(SendAgain(name)))
        self._want(setup.wanted)
        self._bay.scan()

    def run(self, inbox: "queue.SimpleQueue[Any]") -> None:
        ports_at, sync_at = 0.0, 0.0 if self._sync else math.inf
        while True:
            self._send_due()
            self._bay.poll()
            now, due = time.perf_counter(), self._due[0][0] if self._due else math.inf
            if self._sync and now >= sync_at:
                self._sync.update(now)
                self._report_changes(now)
                sync_at = now + SYNC_SECONDS
            if now >= ports_at and (due > now + CALM_SECONDS or now > ports_at + PORT_SECONDS):
                self._alive()
                self._bay.scan()
                self._report_changes(now)
                ports_at = now + PORT_SECONDS
            poll_at = now + POLL_SECONDS if self._bay.inputs else math.inf
            with suppress(queue.Empty):
                message = _next_of(inbox, min(due, poll_at, sync_at, max(ports_at, now + CALM_SECONDS)))
                if isinstance(message, Disconnected) and message.connection is None:
                    return
                for one in message if isinstance(message, list) else [message]:
                    self._obey(one)

    def close(self) -> None:
        self._bay.close()
        if self._sync and not isinstance(self._sync, MidiClock):
            self._sync.close()

    def _obey(self, message: object) -> None:
        match message:
            case TimedMidi(at, port, data):
                at = self._bay.output(port).time_for(at, data)
                heapq.heappush(self._due, (at, data[0] & 0xF0 != NOTE_OFF, next(self._order), message))
            case OscNote() | OscBeat():
                heapq.heappush(self._due, (message.at, True, next(self._order), message))
            case Panic():
                self._due.clear()
                for output in self._bay.outputs.values():
                    output.panic()
            case GearConfig():
                self._want(message)
            case Connected(connection):
                self._silence()
                self._audio = connection
                while self._missed:
                    self._tell(self._missed.popitem()[1])
            case Disconnected(connection) if connection is self._audio:
                self._silence()
                self._audio = None
            case Tempo(bpm) if self._sync:
                self._tempos_heard += 1
                self._sync.set_tempo(bpm, time.perf_counter())
            case TransportRequest() if self._sync:
                self._sync.request(message, time.perf_counter())
            case BarLength(beats) if self._sync:
                self._sync.bar = beats

    def _want(self, wanted: GearConfig) -> None:
        self._names = dict(wanted.names)
        outputs = (*sorted(wanted.ports), *self._options.send_clock)
        if outputs != self._bay.wanted:
            self._bay.wanted = outputs
            self._bay.scan()
        for one in self._bay.inputs.values():
            one.wanted = wanted

    def _send_due(self) -> None:
        while self._due and (late := time.perf_counter() - self._due[0][0]) >= 0:
            match heapq.heappop(self._due)[3]:
                case TimedMidi(_, port, data) if late < STALE_SECONDS or data[0] & 0xF0 != NOTE_ON:
                    self._bay.output(port).send(data)
                case OscNote(_, track, pitch, velocity, seconds):
                    self._osc.send("/tuiseq/note", self._names.get(track, track), pitch, velocity, seconds)
                case OscBeat(_, bar, beat):
                    self._osc.send("/tuiseq/beat", bar, beat)

    def _silence(self) -> None:
        self._due.clear()
        for output in self._bay.outputs.values():
            output.silence()

    def _tell(self, message: Incoming) -> None:
        if self._audio:
            with suppress(OSError):  # a `Disconnected` will follow
                self._audio.send(message)
        elif isinstance(message, SyncBeat | SyncStart | SyncStop):
            self._missed[isinstance(message, SyncBeat)] = message

    def _report_changes(self, now: float) -> None:
        report = self._bay.report()._replace(address=self._address)
        if sync := self._sync:
            report = report._replace(bpm=sync.bpm, tempos_received=self._tempos_heard, peers=sync.peers(now))
        if report != self._reported:
            self._reported = report
            self._report(report)


def _next_of(inbox: "queue.SimpleQueue[Any]", until: float) -> Any:
    wait = max(until - time.perf_counter(), 0)
    if wait < COARSE_SECONDS and inbox.empty():
        time.sleep(min(wait, POLL_SECONDS))
    return inbox.get(timeout=wait - COARSE_SECONDS) if wait > COARSE_SECONDS else inbox.get_nowait()
