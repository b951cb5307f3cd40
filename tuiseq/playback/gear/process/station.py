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

from tuiseq.playback.gear.messages import (
    Beat,
    Begin,
    Halt,
    Incoming,
    Metre,
    Midi,
    Note,
    Pace,
    Panic,
    Report,
    SendAgain,
    Setup,
    Tempo,
    Wanted,
    Wish,
)
from tuiseq.playback.gear.midi_bytes import NOTE_OFF, NOTE_ON
from tuiseq.playback.gear.process.midi_clock import MidiClock
from tuiseq.playback.gear.process.midi_in import Input
from tuiseq.playback.gear.process.patchbay import Patchbay

if TYPE_CHECKING:
    from tuiseq.playback.gear.process.link import LinkSession

POLL_SECONDS = 0.001  # of the inputs
SYNC_SECONDS = 0.02
PORT_SECONDS = 0.2  # between two looks at the ports
CALM_SECONDS = 0.005  # such a look is put off while a message is due sooner
STALE_SECONDS = 1  # a note that is later than this, as after the computer slept, is not begun
# Windows ends a wait on a queue only at its next tick, but a sleep on time.
COARSE_SECONDS = 0.02 if sys.platform == "win32" else 0


class Joined(NamedTuple):
    line: Any  # to an audio process


class Ended(NamedTuple):
    line: object  # None is the interface


class Station:
    def __init__(self, setup: Setup, address: str, report: Callable[[object], None], alive: Callable[[], None]) -> None:
        options, self._address, self._report, self._alive = setup.options, address, report, alive
        self._options = options
        self._line: Any = None
        self._missed: dict[bool, Incoming] = {}  # the last pace, and the last start or stop, while there was no line
        self._due: list[tuple[float, bool, int, Midi | Note | Beat]] = []  # a heap. At one time, ends come first
        self._order = count()
        self._reported, self._tempos_heard = Report(), 0
        self._sync: MidiClock | LinkSession | None = None
        if clock := MidiClock(setup.bpm, self._tell) if options.sync == "midi" else None:
            self._sync = clock
        elif options.sync:
            from tuiseq.playback.gear.process import link

            self._sync = link.LinkSession(setup.bpm, self._tell, options.insists and not setup.again)
        if options.osc_out:
            from tuiseq.playback.gear.process.osc_out import OscOut

            self._osc = OscOut(options.osc_out)
        inputs = {name: Input(self._tell, report, clock) for name in options.midi_in}
        self._bay = Patchbay(inputs, bool(clock), setup.again, lambda name: self._tell(SendAgain(name)))
        self._want(setup.wanted)
        self._bay.look()

    def run(self, inbox: "queue.SimpleQueue[Any]") -> None:
        ports_at, sync_at = 0.0, 0.0 if self._sync else math.inf
        while True:
            self._send_due()
            self._bay.poll()
            now, due = time.perf_counter(), self._due[0][0] if self._due else math.inf
            if self._sync and now >= sync_at:
                self._sync.look(now)
                self._report_changes(now)
                sync_at = now + SYNC_SECONDS
            if now >= ports_at and (due > now + CALM_SECONDS or now > ports_at + PORT_SECONDS):
                self._alive()
                self._bay.look()
                self._report_changes(now)
                ports_at = now + PORT_SECONDS
            poll_at = now + POLL_SECONDS if self._bay.inputs else math.inf
            with suppress(queue.Empty):
                message = _next_of(inbox, min(due, poll_at, sync_at, max(ports_at, now + CALM_SECONDS)))
                if isinstance(message, Ended) and message.line is None:
                    return
                for one in message if isinstance(message, list) else [message]:
                    self._obey(one)

    def close(self) -> None:
        self._bay.close()
        if self._sync and not isinstance(self._sync, MidiClock):
            self._sync.close()

    def _obey(self, message: object) -> None:
        match message:
            case Midi(at, port, data):
                at = self._bay.output(port).time_for(at, data)
                heapq.heappush(self._due, (at, data[0] & 0xF0 != NOTE_OFF, next(self._order), message))
            case Note() | Beat():
                heapq.heappush(self._due, (message.at, True, next(self._order), message))
            case Panic():
                self._due.clear()
                for output in self._bay.outputs.values():
                    output.panic()
            case Wanted():
                self._want(message)
            case Joined(line):
                self._fall_silent()
                self._line = line
                while self._missed:
                    self._tell(self._missed.popitem()[1])
            case Ended(line) if line is self._line:
                self._fall_silent()
                self._line = None
            case Tempo(bpm) if self._sync:
                self._tempos_heard += 1
                self._sync.ask_for(bpm, time.perf_counter())
            case Wish() if self._sync:
                self._sync.wish(message, time.perf_counter())
            case Metre(beats) if self._sync:
                self._sync.bar = beats

    def _want(self, wanted: Wanted) -> None:
        self._names = dict(wanted.names)
        outputs = (*sorted(wanted.ports), *self._options.send_clock)
        if outputs != self._bay.wanted:
            self._bay.wanted = outputs
            self._bay.look()
        for one in self._bay.inputs.values():
            one.wanted = wanted

    def _send_due(self) -> None:
        while self._due and (late := time.perf_counter() - self._due[0][0]) >= 0:
            match heapq.heappop(self._due)[3]:
                case Midi(_, port, data) if late < STALE_SECONDS or data[0] & 0xF0 != NOTE_ON:
                    self._bay.output(port).send(data)
                case Note(_, track, pitch, velocity, seconds):
                    self._osc.send("/tuiseq/note", self._names.get(track, track), pitch, velocity, seconds)
                case Beat(_, bar, beat):
                    self._osc.send("/tuiseq/beat", bar, beat)

    def _fall_silent(self) -> None:
        self._due.clear()
        for output in self._bay.outputs.values():
            output.silence()

    def _tell(self, message: Incoming) -> None:
        if self._line:
            with suppress(OSError):  # its end is on its way
                self._line.send(message)
        elif isinstance(message, Pace | Begin | Halt):
            self._missed[isinstance(message, Pace)] = message

    def _report_changes(self, now: float) -> None:
        report = self._bay.report()._replace(address=self._address)
        if sync := self._sync:
            report = report._replace(bpm=sync.bpm, tempos_heard=self._tempos_heard, peers=sync.peers(now))
        if report != self._reported:
            self._reported = report
            self._report(report)


def _next_of(inbox: "queue.SimpleQueue[Any]", until: float) -> Any:
    wait = max(until - time.perf_counter(), 0)
    if wait < COARSE_SECONDS and inbox.empty():
        time.sleep(min(wait, POLL_SECONDS))
    return inbox.get(timeout=wait - COARSE_SECONDS) if wait > COARSE_SECONDS else inbox.get_nowait()
