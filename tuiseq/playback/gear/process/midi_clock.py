"""Follows a MIDI clock. The position comes from counting its pulses, and the tempo from a line fitted to them."""

import math
import statistics
from collections import deque
from collections.abc import Callable
from itertools import pairwise

from tuiseq.playback.gear.midi_bytes import CLOCK, CONTINUE, POSITION, START, STOP
from tuiseq.playback.gear_messages import PULSES, Incoming, SyncBeat, SyncStart, SyncStop, TransportRequest

WINDOWS = (384, 192, 96, 48, 24, 12)  # in pulses; the longest whose fit agrees with the newest pulses is used
NEWEST = 6
LONGEST_GAP_SECONDS = 0.3  # between two pulses, which is 8 bpm
SLOWEST, FASTEST = 10, 1000


class MidiClock:
    def __init__(self, bpm: float, tell: Callable[[Incoming], None]) -> None:
        self.bpm, self._tell = bpm, tell
        self.bar = 4.0
        self._source: object = None  # the input that the clock comes from
        self._times: deque[float] = deque(maxlen=WINDOWS[0])
        self._count, self._last = -1, -math.inf  # the newest pulse, and its time
        self._sync_beat: SyncBeat | None = None
        self._position = 0  # in pulses, for the next start
        self._running = self._starting = False
        self._joining = False  # whether any pulse starts the music, since a running clock may never send Start

    def peers(self, now: float) -> int:
        return now - self._last < LONGEST_GAP_SECONDS

    def set_tempo(self, bpm: float, now: float) -> None:
        if not self.peers(now):
            self.bpm, self._sync_beat = bpm, None
            self._tell(SyncBeat(bpm, math.nan, now))

    def request(self, request: TransportRequest, now: float) -> None:
        """Starts on the clock's next bar or, if the user asks and no clock runs, at once. It never stops the clock."""
        self._joining = request.playing and request.opening and not self.peers(now)
        if request.playing and self._sync_beat and self.peers(now):
            self._tell(self._sync_beat)
            self._tell(SyncStart(math.ceil(self._sync_beat.beat_at(request.at) / self.bar) * self.bar))
        elif request.playing and not request.opening:
            self._tell(SyncBeat(self.bpm, math.nan, now))
            self._tell(SyncStart(None))

    def update(self, now: float) -> None:
        """Does nothing, since the pulses drive all the work."""

    def receive(self, message: bytes, now: float, source: object) -> None:
        if source is not self._source and self.peers(now):
            return
        if message[0] == CLOCK:
            self._source = source
            self._pulse(now)
        elif message[0] in (START, CONTINUE):
            self._position, self._starting = self._position * (message[0] == CONTINUE), True
        elif message[0] == STOP:
            self._position = self._count + 1 if self._running else self._position
            self._running = self._starting = self._joining = False
            self._tell(SyncStop())
        elif message[0] == POSITION and len(message) == 3:
            self._position = (message[1] | message[2] << 7) * PULSES // 4
            self._starting |= self._running
            if not self._running:
                self._tell(SyncStop(self._position / PULSES))

    def _pulse(self, now: float) -> None:
        if now - self._last > LONGEST_GAP_SECONDS or (self._starting and self._is_out_of_step(now)):
            self._times.clear()
        if self._sync_beat and not self._times:  # pulses were lost, as when a cable is pulled
            self._count = round(self._sync_beat.beat_at(now) * PULSES) - 1
        self._count, self._last = self._count + 1, now
        self._times.append(now)
        if begins := self._starting or self._joining:
            self._count, self._running, self._starting, self._joining = self._position, True, False, False
        if begins or len(self._times) < PULSES or self._count % 3 == 0:
            self._sync_beat = self._fitted()
            self._tell(self._sync_beat)
        if begins:
            self._tell(SyncStart(self._count / PULSES, self._count / PULSES))

    def _is_out_of_step(self, now: float) -> bool:
        """Whether a pulse is off the fitted beat, as when gear restarts its pulses together with the music."""
        return bool(self._sync_beat and abs(self._sync_beat.beat_at(now) * PULSES - self._count - 1) > 0.4)

    def _fitted(self) -> SyncBeat:
        times = [time - self._last for time in self._times]
        if len(times) < NEWEST or times[0] > -0.01:
            return SyncBeat(self.bpm, self._count / PULSES, self._last)
        steps = [later - earlier for earlier, later in pairwise(times)]
        # Jitter is the change between intervals, which a change of tempo hardly affects. A stall or two are left out.
        swings = sorted(abs(later - earlier) for earlier, later in pairwise(steps))
        jitter = swings[len(swings) * 98 // 100]
        for window in (times[-size:] for size in WINDOWS):
            period, newest = statistics.linear_regression(range(1 - len(window), 1), window)
            errors = (time - (newest - n * period) for n, time in enumerate(window[: -NEWEST - 1 : -1]))
            if abs(statistics.median(errors)) <= 0.5 * jitter + 0.0003:
                break
        bpm = min(max(60 / PULSES / max(period, 1e-4), SLOWEST), FASTEST)
        # A small change is ignored, so that the tempo on the screen stands still. Following the beat makes up for it.
        if abs(bpm - self.bpm) > 0.06 + bpm * jitter / 5 / max(-window[0], 0.01):
            self.bpm = round(bpm, 1)
        return SyncBeat(self.bpm, self._count / PULSES, self._last + newest)
