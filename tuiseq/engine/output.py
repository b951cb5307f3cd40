"""The end of the mixer: the master channel, and the limiter after it."""

import math
from collections.abc import Callable

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.dsp.blocks.limiting import LOOKAHEAD
from tuiseq.dsp.effects.limiter import Limiter
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.channel import Channel

CEILING_DB = -0.3


def take_reduction_db(limiter: Limiter) -> float:
    """Returns a limiter's deepest reduction since the last call, in dB."""
    return -20 * math.log10(max(1 - limiter.take_reduction(), 1e-6))


class OutputStage:
    """The stage counts its own frames, since in a render it runs behind the tracks, on another core."""

    def __init__(self, master: Channel, rate: int, raw: bool) -> None:
        self._master, self._now = master, 0
        self.limiter = None if raw else Limiter(rate, EFFECTS.patch("limiter", {"ceiling": CEILING_DB}).values)
        self.latency = 0 if raw else LOOKAHEAD
        self.add_preview: Callable[[Audio], None] | None = None  # adds sound that passes only the limiter

    def remove_limiter(self) -> None:
        """Leaves the limiting to a render that changes the gain first. It must come before the first block."""
        if self.limiter:
            self.limiter, self.latency = None, self.latency - LOOKAHEAD

    def process(self, audio: Audio) -> None:
        self._master.process(audio, self._now)
        self._now += audio.shape[1]
        if self.add_preview:
            self.add_preview(audio)
        if self.limiter:
            self.limiter.process(audio)
