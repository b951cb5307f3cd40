from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks import limiting
from tuiseq.dsp.effect import Effect
from tuiseq.dsp.jit.kernel import Audio, Records, kernel


@kernel
def _limit(audio: Audio, knobs: Records, state: Records, memory: Audio, rate: float) -> None:
    """A look-ahead true-peak limiter."""
    limiting.limit(audio, knobs[0], state, memory, rate)


class Limiter(Effect):
    name = "limiter"
    category = "Dynamics"
    summary = "Keeps every peak under a ceiling, between the samples too, by looking 64 samples ahead"
    parameters = (
        Number("ceiling", -30, 0, -1, "dB", "The level that no peak passes"),
        Number("release", 10, 1000, 120, "ms", "How fast the level comes back after a peak", "log"),
    )
    channel_state = limiting.STATE
    run = _limit

    @classmethod
    def latency(cls, raw: bool) -> int:
        return limiting.LOOKAHEAD

    def memory_frames(self) -> int:
        return limiting.MEMORY_FRAMES

    def controls(self) -> dict[str, float]:
        return super().controls() | {"true_peaks": not self.raw}

    def take_reduction(self) -> float:
        """Return the largest share of the level that was taken away since the last call, from 0 to 1."""
        deepest, self.state["deepest"][0] = float(self.state["deepest"][0]), 0
        return deepest
