"""The exact relation between beats and frames."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from tuiseq.settings.written_tempo import WrittenTempo

HALF = Fraction(1, 2)


def frames_per_beat(bpm: Fraction, rate: int) -> Fraction:
    return 60 * rate / bpm


class Changes(NamedTuple):
    """The written changes of tempo that a clock is passing through."""

    tempo: WrittenTempo
    ratio: Fraction  # that holds now


@dataclass(frozen=True)
class Clock:
    """Beats are the set's: beat 0 starts the first full bar of every file, and a pickup lies before it."""

    origin: Fraction  # the frame of beat 0
    frames_per_beat: Fraction
    changes: Changes | None = None

    @classmethod
    def through(
        cls, frame: Fraction | int, beat: Fraction, frames_per_beat: Fraction, changes: Changes | None = None
    ) -> "Clock":
        # Bounded, or an evening of tempo changes would grow the denominators without end.
        origin = frame - beat.limit_denominator(10**9) * frames_per_beat
        return cls(origin.limit_denominator(10**30), frames_per_beat, changes)

    def beat_at(self, frame: Fraction | int) -> Fraction:
        return (frame - self.origin) / self.frames_per_beat

    def exact_frame(self, beat: Fraction) -> Fraction:
        return self.origin + beat * self.frames_per_beat

    def frame_at(self, beat: Fraction) -> int:
        return math.floor(self.exact_frame(beat) + HALF)

    def next_multiple(self, unit: Fraction, frame: int) -> Fraction:
        """Returns the first beat that is a multiple of `unit`, and falls on this frame or later."""
        return math.ceil(self.beat_at(frame - HALF) / unit) * unit
