"""Gives up notes when the machine cannot keep up: a thinner chord is better than a gap."""

from tuiseq.engine.polyphony import MAX_VOICES, Polyphony

HIGH_LOAD, LOW_LOAD = 0.8, 0.55  # shares of the block's time
FEWEST_VOICES = 8
MEMORY_SECONDS = 0.03  # one slow block is the scheduler's doing, and no reason to act
REST_SECONDS = 0.02  # between two steps, while the notes that were given up fade out


class Shedder:
    def __init__(self, polyphony: Polyphony) -> None:
        self._polyphony = polyphony
        self._load = self._rest = 0.0

    @property
    def shedding(self) -> bool:
        return self._polyphony.limit < MAX_VOICES

    def note_block(self, busy_seconds: float, block_seconds: float, frame: int) -> None:
        polyphony, load = self._polyphony, busy_seconds / block_seconds
        self._load += (min(load, 2) - self._load) * min(block_seconds / MEMORY_SECONDS, 1)
        self._rest -= block_seconds
        if self._rest > 0:
            return
        if min(self._load, load) > HIGH_LOAD:
            polyphony.limit = max(FEWEST_VOICES, int(polyphony.count(frame) * max(0.7 / load, 0.5)))
            polyphony.enforce(frame)
            self._rest = REST_SECONDS
        elif self._load < LOW_LOAD and self.shedding:
            polyphony.limit += 1
            self._rest = REST_SECONDS
