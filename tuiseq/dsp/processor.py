"""The base that instruments and effects share: their values, and the knobs that a kernel reads them from."""

from tuiseq.catalog.declaration import Declared
from tuiseq.catalog.parameters import Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.knobs import Knobs


class Processor(Declared):
    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        """With `raw`, the sound is the plain formula: no envelope, no level trim, and nothing that smooths it."""
        self.rate, self.values, self.bpm, self.raw = rate, values, bpm, raw
        self.knobs = Knobs(self.controls(), rate)

    def set(self, values: Values, bpm: float) -> None:
        if self.take(values, bpm):
            self.knobs.glide_to(self.controls())

    def take(self, values: Values, bpm: float) -> bool:
        """Store new values, and return whether they changed. The caller must then glide the knobs to them."""
        changed, self.values, self.bpm = (values, bpm) != (self.values, self.bpm), values, bpm
        return changed

    def controls(self) -> dict[str, float]:
        """Return the kernel's knobs. Classes that share a kernel must give the same names.

        By default, each numeric parameter is a knob.
        """
        return {p.name: p.knob(self.values[p.name], self.rate) for p in self.parameters if isinstance(p, Number)}

    def hit(self, age: int, frames: int) -> None:
        """Tell a rhythmic effect that a step of its pattern, or a note that it follows, began `age` frames ago.

        The step lasts `frames`. A hit of no frames only says that the music is running.
        """

    def number(self, name: str) -> float:
        return float(self.values[name])
