"""What the whole mix goes through: input channel and gain, chain, output gain, limiter."""

from collections.abc import Callable

from tuiseq.dsp.catalog import EFFECTS
from tuiseq.dsp.effects.limiter import Limiter
from tuiseq.dsp.kernel import Audio
from tuiseq.dsp.limiting import LOOKAHEAD
from tuiseq.engine.chain import Chain
from tuiseq.engine.fader import Fader, routing
from tuiseq.engine.settings import MasterSettings

CEILING_DB = -0.3


class Master:
    def __init__(self, settings: MasterSettings, bpm: float, rate: int, raw: bool, metered: bool) -> None:
        self.input = Fader(routing(settings.input_gain, channel=settings.input), rate, metered)
        self.chain = Chain(rate, settings.effects, bpm)
        self.output = Fader(routing(settings.output_gain), rate, metered)
        self.limiter = None if raw else Limiter(rate, EFFECTS.patch("limiter", {"ceiling": CEILING_DB}).values)
        self.latency = 0 if raw else LOOKAHEAD
        self.add_aside: Callable[[Audio], None] | None = None  # sound that passes only the limiter

    def set(self, settings: MasterSettings, bpm: float) -> None:
        self.input.set(routing(settings.input_gain, channel=settings.input))
        self.chain.set(settings.effects, bpm)
        self.output.set(routing(settings.output_gain))

    def process(self, audio: Audio) -> None:
        self.input.process(audio)
        self.chain.process(audio)
        self.output.process(audio)
        if self.add_aside:
            self.add_aside(audio)
        if self.limiter:
            self.limiter.process(audio)
