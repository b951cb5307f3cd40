"""One file, made ready to play: flat arrays that cross to the audio process at almost no cost."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from tuiseq.dsp.catalog import Patch
from tuiseq.dsp.kernel import Records, fields

EVENT = fields("start", "end", "pitch", "gain", whole=("lane",))  # times are beats from the top of the loop
SHORTEST_SECONDS = Fraction(1, 50)  # of a pass, so that no tempo can make the sequencer spin


@dataclass(frozen=True)
class Lane:
    """One voice: the track that it plays on, and the instrument that the score asks for."""

    track: str
    instrument: Patch


@dataclass(frozen=True, eq=False)
class Loop:
    bpm: Fraction
    bar: Fraction
    length: Fraction
    lanes: tuple[Lane, ...]
    events: Records  # in the order of their starts
    revision: int = 0

    @cached_property
    def beats(self) -> Fraction:
        """The length of a pass: whole bars."""
        return math.ceil(max(self.length, SHORTEST_SECONDS * self.bpm / 60) / self.bar) * self.bar
