"""Takes part in an Ableton Link session. This is the only user of LinkPython-extern."""

import time
from collections.abc import Callable
from typing import Any

import link

from tuiseq.playback.gear_messages import Incoming, SyncBeat, SyncStart, SyncStop, TransportRequest

DISCOVERY_SECONDS = 0.7  # the time given to finding peers, so that the first beat is theirs
SLOWEST, FASTEST = 20, 999


class LinkSession:
    def __init__(self, bpm: float, tell: Callable[[Incoming], None], imposes_tempo: bool) -> None:
        self.bpm, self.bar, self._tell = bpm, 4.0, tell
        self._link = link.Link(bpm)
        self._link.startStopSyncEnabled = self._link.enabled = True
        self._found_by = time.perf_counter() + DISCOVERY_SECONDS
        self._playing: bool | None = None  # None until the first update after the discovery
        self._request: TransportRequest | None = None  # this and the tempo are committed at the next update
        self._tempo = bpm if imposes_tempo else None

    def peers(self, now: float) -> int:
        return int(self._link.numPeers())

    def set_tempo(self, bpm: float, now: float) -> None:
        self._tempo = self.bpm = min(max(bpm, SLOWEST), FASTEST)

    def request(self, request: TransportRequest, now: float) -> None:
        self._request = request
        self.update(now)

    def update(self, now: float) -> None:
        if now < self._found_by:
            return
        state, (now, micros) = self._link.captureAppSessionState(), self._both_clocks()
        request, tempo, self._request, self._tempo = self._request, self._tempo, None, None
        at = micros + round(max(request.at - now if request else 0, 0) * 1e6)
        if tempo:
            state.setTempo(tempo, micros)
        if request and request.playing != state.isPlaying():
            state.setIsPlaying(request.playing, at)
        # With peers, beat 0 is then the next bar line of the session. Alone, it is that very time.
        if begins := request.playing if request else state.isPlaying() and self._playing is False:
            state.requestBeatAtTime(0, at if request else self._start_of(state, micros), self.bar)
        if request or tempo or begins:
            self._link.commitAppSessionState(state)
        self.bpm = round(state.tempo(), 3)
        self._tell(SyncBeat(self.bpm, state.beatAtTime(micros, self.bar), now))
        if begins:
            self._tell(SyncStart(0))
        elif self._playing and not state.isPlaying():
            self._tell(SyncStop())
        self._playing = state.isPlaying()

    def close(self) -> None:
        """Leaves the session without stopping its peers."""
        self._link.enabled = False

    def _start_of(self, state: Any, micros: int) -> int:
        return int(max(state.timeForIsPlaying(), micros - 200_000))

    def _both_clocks(self) -> tuple[float, int]:
        """Returns our time and Link's at one moment: of a few readings, the one that was interrupted least."""
        clock = self._link.clock()
        readings = ((time.perf_counter(), clock.micros(), time.perf_counter()) for _ in range(3))
        before, micros, after = min(readings, key=lambda one: one[2] - one[0])
        return (before + after) / 2, micros
