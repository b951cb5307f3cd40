"""The end of the mixer: the master channel, and the limiter after it."""

from collections.abc import Callable

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.dsp.blocks.limiting import LOOKAHEAD
from tuiseq.dsp.effects.limiter import Limiter
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.channel import Channel

CEILING_DB = -0.3


class OutputStage:
    """The stage counts its own frames, since in a render it runs behind the tracks, on another core."""

    def __init__(self, master: Channel, rate: int, raw: bool) -> None:
        self._master, self._now = master, 0
        self.limiter = None if raw else Limiter(rate, EFFECTS.patch("limiter", {"ceiling": CEILING_DB}).values)
        self.latency = 0 if raw else LOOKAHEAD
        self.add_preview: Callable[[Audio], None] | None = None  # adds sound that passes only the limiter

    def process(self, audio: Audio) -> None:
        self._master.process(audio, self._now)
        self._now += audio.shape[1]
        if self.add_preview:
            self.add_preview(audio)
        if self.limiter:
            self.limiter.process(audio)
