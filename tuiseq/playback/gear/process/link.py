"""A place in an Ableton Link session. This is the only user of LinkPython-extern."""

import time
from collections.abc import Callable
from typing import Any

import link

from tuiseq.playback.gear.messages import Begin, Halt, Incoming, Pace, Wish

DISCOVERY_SECONDS = 0.7  # for which peers are awaited, so that the first beat is theirs
SLOWEST, FASTEST = 20, 999


class LinkSession:
    def __init__(self, bpm: float, tell: Callable[[Incoming], None], insists: bool) -> None:
        self.bpm, self.bar, self._tell = bpm, 4.0, tell
        self._link = link.Link(bpm)
        self._link.startStopSyncEnabled = self._link.enabled = True
        self._found_by = time.perf_counter() + DISCOVERY_SECONDS
        self._playing: bool | None = None  # until the first look after that
        self._wish: Wish | None = None  # these two wait for the next look, and are committed together
        self._tempo = bpm if insists else None

    def peers(self, now: float) -> int:
        return int(self._link.numPeers())

    def ask_for(self, bpm: float, now: float) -> None:
        self._tempo = self.bpm = min(max(bpm, SLOWEST), FASTEST)

    def wish(self, wish: Wish, now: float) -> None:
        self._wish = wish
        self.look(now)

    def look(self, now: float) -> None:
        if now < self._found_by:
            return
        state, (now, micros) = self._link.captureAppSessionState(), self._both_clocks()
        wish, tempo, self._wish, self._tempo = self._wish, self._tempo, None, None
        at = micros + round(max(wish.at - now if wish else 0, 0) * 1e6)
        if tempo:
            state.setTempo(tempo, micros)
        if wish and wish.playing != state.isPlaying():
            state.setIsPlaying(wish.playing, at)
        # With peers, beat 0 is then the next bar line of the session. Alone, it is that very time.
        if begins := wish.playing if wish else state.isPlaying() and self._playing is False:
            state.requestBeatAtTime(0, at if wish else self._start_of(state, micros), self.bar)
        if wish or tempo or begins:
            self._link.commitAppSessionState(state)
        self.bpm = round(state.tempo(), 3)
        self._tell(Pace(self.bpm, state.beatAtTime(micros, self.bar), now))
        if begins:
            self._tell(Begin(0))
        elif self._playing and not state.isPlaying():
            self._tell(Halt())
        self._playing = state.isPlaying()

    def close(self) -> None:
        """The others play on."""
        self._link.enabled = False

    def _start_of(self, state: Any, micros: int) -> int:
        return int(max(state.timeForIsPlaying(), micros - 200_000))

    def _both_clocks(self) -> tuple[float, int]:
        """Link's runs apart from ours. Of a few readings, the one that nothing came between."""
        clock = self._link.clock()
        readings = ((time.perf_counter(), clock.micros(), time.perf_counter()) for _ in range(3))
        before, micros, after = min(readings, key=lambda one: one[2] - one[0])
        return (before + after) / 2, micros
