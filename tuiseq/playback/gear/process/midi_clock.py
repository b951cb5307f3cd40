"""Follows a MIDI clock. The place comes from counting its pulses, and the tempo from a line through many of them."""

import math
import statistics
from collections import deque
from collections.abc import Callable
from itertools import pairwise

from tuiseq.playback.gear.messages import PULSES, Begin, Halt, Incoming, Pace, Wish
from tuiseq.playback.gear.midi_bytes import CLOCK, CONTINUE, POSITION, START, STOP

WINDOWS = (384, 192, 96, 48, 24, 12)  # pulses. The longest that the newest ones still agree with is taken
NEWEST = 6
LONGEST_GAP_SECONDS = 0.3  # between two pulses, which is 8 bpm
SLOWEST, FASTEST = 10, 1000


class MidiClock:
    def __init__(self, bpm: float, tell: Callable[[Incoming], None]) -> None:
        self.bpm, self._tell = bpm, tell
        self.bar = 4.0
        self._source: object = None  # the input that it comes from
        self._times: deque[float] = deque(maxlen=WINDOWS[0])
        self._count, self._last = -1, -math.inf  # the newest pulse, and its time
        self._pace: Pace | None = None
        self._position = 0  # in pulses, for the next start
        self._running = self._starting = False
        self._joining = False  # it starts with any pulse, since a clock may run without ever saying so

    def peers(self, now: float) -> int:
        return now - self._last < LONGEST_GAP_SECONDS

    def ask_for(self, bpm: float, now: float) -> None:
        if not self.peers(now):
            self.bpm, self._pace = bpm, None
            self._tell(Pace(bpm, math.nan, now))

    def wish(self, wish: Wish, now: float) -> None:
        """Only tuiseq stops. It comes back in on the next bar or, if a key asks and there is no clock, at once."""
        self._joining = wish.playing and wish.opening and not self.peers(now)
        if wish.playing and self._pace and self.peers(now):
            self._tell(self._pace)
            self._tell(Begin(math.ceil(self._pace.beat_at(wish.at) / self.bar) * self.bar))
        elif wish.playing and not wish.opening:
            self._tell(Pace(self.bpm, math.nan, now))
            self._tell(Begin(None))

    def look(self, now: float) -> None:
        """All comes with the pulses."""

    def hear(self, message: bytes, now: float, source: object) -> None:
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
            self._tell(Halt())
        elif message[0] == POSITION and len(message) == 3:
            self._position = (message[1] | message[2] << 7) * PULSES // 4
            self._starting |= self._running
            if not self._running:
                self._tell(Halt(self._position / PULSES))

    def _pulse(self, now: float) -> None:
        if now - self._last > LONGEST_GAP_SECONDS or (self._starting and self._is_out_of_step(now)):
            self._times.clear()
        if self._pace and not self._times:  # pulses were lost, as when a cable is pulled
            self._count = round(self._pace.beat_at(now) * PULSES) - 1
        self._count, self._last = self._count + 1, now
        self._times.append(now)
        if begins := self._starting or self._joining:
            self._count, self._running, self._starting, self._joining = self._position, True, False, False
        if begins or len(self._times) < PULSES or self._count % 3 == 0:
            self._pace = self._fitted()
            self._tell(self._pace)
        if begins:
            self._tell(Begin(self._count / PULSES, self._count / PULSES))

    def _is_out_of_step(self, now: float) -> bool:
        """Some gear starts its pulses afresh with the music."""
        return bool(self._pace and abs(self._pace.beat_at(now) * PULSES - self._count - 1) > 0.4)

    def _fitted(self) -> Pace:
        times = [time - self._last for time in self._times]
        if len(times) < NEWEST or times[0] > -0.01:
            return Pace(self.bpm, self._count / PULSES, self._last)
        steps = [later - earlier for earlier, later in pairwise(times)]
        # From one step to the next, which a change of tempo hardly moves. A stall or two do not count.
        swings = sorted(abs(later - earlier) for earlier, later in pairwise(steps))
        jitter = swings[len(swings) * 98 // 100]
        for window in (times[-size:] for size in WINDOWS):
            period, newest = statistics.linear_regression(range(1 - len(window), 1), window)
            astray = statistics.median(
                time - (newest - n * period) for n, time in enumerate(window[: -NEWEST - 1 : -1])
            )
            if abs(astray) <= 0.5 * jitter + 0.0003:
                break
        bpm = min(max(60 / PULSES / max(period, 1e-4), SLOWEST), FASTEST)
        # What is left of the difference is made up by the beat, so the number on the screen stands still.
        if abs(bpm - self.bpm) > 0.06 + bpm * jitter / 5 / max(-window[0], 0.01):
            self.bpm = round(bpm, 1)
        return Pace(self.bpm, self._count / PULSES, self._last + newest)
