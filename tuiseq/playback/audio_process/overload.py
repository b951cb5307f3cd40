"""What is done when the callback cannot keep up: notes are given up, and after dropouts the buffer grows."""

import math
from collections import deque

from tuiseq.engine.polyphony import MAX_VOICES, Polyphony

HIGH_LOAD, LOW_LOAD = 0.8, 0.55  # shares of the block's time
SLOW_BLOCKS = 3  # in a row, before voices are shed. Fewer are usually caused by the system's scheduler
USABLE_SLACK = 0.75  # the share of the buffer that may be used up. The rest lets the shed voices fade out
FEWEST_VOICES = 8
REST_SECONDS = 0.02  # between two changes of the voice limit
LONGEST_BUFFER_SECONDS = 0.2  # the buffer does not grow beyond this after dropouts
REPEAT_SECONDS = 60  # two dropouts within this time make the buffer grow


class Shedder:
    """Lowers the voice limit when the callback is about to run the buffer dry, and raises it when the load falls.

    A thinner chord is better than a gap. A short delay that the buffer absorbs costs no voice.
    """

    def __init__(self, polyphony: Polyphony) -> None:
        self._polyphony = polyphony
        self.slack_seconds = 0.0  # by which the callback may fall behind before the output runs dry
        self._loads = deque([0.0], SLOW_BLOCKS)
        self._behind = self._rest = 0.0

    @property
    def shedding(self) -> bool:
        return self._polyphony.limit < MAX_VOICES

    def note_block(self, busy_seconds: float, block_seconds: float, frame: int) -> None:
        polyphony, slack = self._polyphony, self.slack_seconds
        self._loads.append(busy_seconds / block_seconds)
        self._behind = min(max(self._behind + busy_seconds - HIGH_LOAD * block_seconds, 0), slack)
        self._rest -= block_seconds
        if self._rest > 0:
            return
        if self._behind >= USABLE_SLACK * slack and (load := min(self._loads)) > HIGH_LOAD:
            polyphony.limit = max(FEWEST_VOICES, int(polyphony.count(frame) * max(0.7 / load, 0.5)))
            polyphony.enforce(frame)
            self._rest = REST_SECONDS
        elif self.shedding and max(self._loads) < LOW_LOAD:
            polyphony.limit += 1
            self._rest = REST_SECONDS


class DropoutWatch:
    """Decides when the buffer should grow. One dropout is not enough, since reopening the output makes a gap too."""

    def __init__(self, dropouts: int) -> None:
        self._dropouts, self._last = dropouts, -math.inf

    def needs_longer_buffer(self, dropouts: int, seconds: float) -> bool:
        if dropouts == self._dropouts:
            return False
        self._dropouts, since, self._last = dropouts, seconds - self._last, seconds
        return since < REPEAT_SECONDS
