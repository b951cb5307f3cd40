"""A channel's pitch wheel and fine tuning, and the registered parameters that set them."""

from typing import NamedTuple

from tuiseq.catalog.pitch_bend import FULL_BEND, USUAL_RANGE

BEND_RANGE, FINE_TUNING = (0, 0), (0, 1)  # RPNs
_HIGHEST = 2 * FULL_BEND - 1  # of 14 bits


class Tuning(NamedTuple):
    wheel: int = 0
    bend_range: int = 100 * USUAL_RANGE  # cents. XG's may be negative, which turns the wheel round
    fine_tuning: int = FULL_BEND  # these two have 14 bits, for a semitone each way
    master_tuning: int = FULL_BEND

    @property
    def detuning(self) -> float:
        """The semitones by which the channel is off while its wheel is at rest."""
        return (self.fine_tuning + self.master_tuning) / FULL_BEND - 2

    @property
    def semitones(self) -> float:
        return self.detuning + self.wheel / FULL_BEND * self.bend_range / 100

    def entered(self, parameter: object, high: int | None, low: int) -> "Tuning":
        """The tuning after data entry for an RPN. Without `high`, that byte stays."""
        if parameter == BEND_RANGE:
            return self._replace(bend_range=100 * (self.bend_range // 100 if high is None else high) + min(low, 99))
        if parameter == FINE_TUNING:
            return self._replace(fine_tuning=(self.fine_tuning >> 7 if high is None else high) << 7 | low)
        return self

    def stepped(self, parameter: object, step: int) -> "Tuning":
        """The tuning after a data increment or decrement, which counts in the low byte."""
        if parameter == BEND_RANGE:
            return self._replace(bend_range=max(self.bend_range + step, 0))
        if parameter == FINE_TUNING:
            return self._replace(fine_tuning=min(max(self.fine_tuning + step, 0), _HIGHEST))
        return self
