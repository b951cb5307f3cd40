"""The limit on notes that sound at once, over all tracks."""

from collections import deque

from tuiseq.dsp.instrument import Instrument
from tuiseq.engine.clips import ClipPlayer

MAX_VOICES = 256

Player = Instrument | ClipPlayer
StartedNote = tuple[Player, int, int]  # what plays it, its serial number there, and the frame of its end


class Polyphony:
    def __init__(self) -> None:
        self.limit = MAX_VOICES
        self._voices: deque[StartedNote] = deque()  # oldest first; `count` clears out those that have ended

    def add(self, player: Player, frame: int, serial: int, end: int) -> None:
        self._voices.append((player, serial, end))
        if len(self._voices) > self.limit:
            self.enforce(frame)

    def remove(self, player: Player, serial: int) -> None:
        self._voices = deque(voice for voice in self._voices if voice[:2] != (player, serial))

    def count(self, frame: int) -> int:
        self._voices = deque([voice for voice in self._voices if voice[2] > frame])
        return len(self._voices)

    def enforce(self, frame: int) -> None:
        """Fades out the oldest notes that are over the limit."""
        for _ in range(self.count(frame) - self.limit):
            player, serial, _ = self._voices.popleft()
            player.steal(frame, serial)

    def clear(self) -> None:
        self._voices.clear()
