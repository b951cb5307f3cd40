"""What the whole mix goes through: input channel and gain, chain, output gain, limiter."""

from collections.abc import Callable

from tuiseq.catalog.catalog import EFFECTS
from tuiseq.catalog.values import standing
from tuiseq.dsp.blocks.limiting import LOOKAHEAD
from tuiseq.dsp.effects.limiter import Limiter
from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.chain import Chain
from tuiseq.engine.fader import Fader, routing
from tuiseq.engine.motion import Motion, Move
from tuiseq.engine.settings import LEVELS, MasterSettings

CEILING_DB = -0.3


class Master:
    def __init__(self, settings: MasterSettings, bpm: float, rate: int, raw: bool, metered: bool) -> None:
        self._settings, self._levels = settings, standing(settings.levels)
        self.input, self.output = (Fader(routes, rate, metered) for routes in self._routes())
        self.chain = Chain(rate, settings.effects, bpm, raw)
        self.limiter = None if raw else Limiter(rate, EFFECTS.patch("limiter", {"ceiling": CEILING_DB}).values)
        self.latency = 0 if raw else LOOKAHEAD
        self.add_aside: Callable[[Audio], None] | None = None  # sound that passes only the limiter
        self._motion, self._now = Motion(rate), 0

    def set(self, settings: MasterSettings, bpm: float) -> None:
        self._settings, self._levels = settings, standing(settings.levels, self._levels)
        for fader, routes in zip((self.input, self.output), self._routes(), strict=True):
            fader.set(routes)
        self.chain.set(settings.effects, bpm)

    def move(self, move: Move, frame: int) -> None:
        if move.panel != LEVELS:
            return self.chain.move(move, frame, self._motion, not frame)
        self._levels = move.applied(self._settings.levels, self._levels)
        for fader, routes in zip((self.input, self.output), self._routes(), strict=True):
            self._motion.plan(frame, move.frames, fader.will_move(), routes, not frame)
        return None

    def process(self, audio: Audio) -> None:
        self._motion.run(self._shape, audio, self._now)
        self._now += audio.shape[1]
        if self.add_aside:
            self.add_aside(audio)
        if self.limiter:
            self.limiter.process(audio)

    def _shape(self, audio: Audio, now: int) -> None:
        self.input.process(audio)
        self.chain.process(audio)
        self.output.process(audio)

    def _routes(self) -> tuple[dict[str, float], dict[str, float]]:
        levels = self._levels
        return routing(float(levels["input_gain"]), channel=str(levels["input"])), routing(float(levels["output_gain"]))
