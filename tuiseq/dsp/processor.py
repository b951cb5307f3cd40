"""What all in the rack has in common, a declaration; and for what makes sound, the knobs that follow from that."""

from tuiseq.catalog.declaration import Declared
from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.knobs import Knobs


class Processor(Declared):
    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        """What is `raw` gives its bare formula, which no release may change."""
        self.rate, self.values, self.bpm, self.raw = rate, values, bpm, raw
        self.knobs = Knobs(self.controls(), rate)

    def set(self, values: Values, bpm: float) -> None:
        if self.take(values, bpm):
            self.knobs.glide_to(self.controls())

    def take(self, values: Values, bpm: float) -> bool:
        """Take new values, and leave it to the caller to bring the knobs there. Returns whether they are new."""
        changed, self.values, self.bpm = (values, bpm) != (self.values, self.bpm), values, bpm
        return changed

    def controls(self) -> dict[str, float]:
        """The kernel's knobs, with the same names for all who share it. At first, the numbers among the parameters."""
        return {p.name: p.knob(self.values[p.name], self.rate) for p in self.parameters if isinstance(p, Number)}

    def hit(self, age: int, frames: int) -> None:
        """Tell a rhythmic effect that a step of its pattern, or a note that it follows, began `age` frames ago.

        The step lasts `frames`. A hit of no frames only says that the music is running.
        """

    def number(self, name: str) -> float:
        return float(self.values[name])
