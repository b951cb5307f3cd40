"""Scores, voices and notes. Time is counted in beats (quarter notes), as exact fractions."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tuiseq.score.source import Span


class Note(NamedTuple):
    """A tuple, because a score may hold a million of them."""

    start: Fraction
    duration: Fraction
    pitch: int  # a MIDI number
    span: Span
    gain: float = 1.0


@dataclass(frozen=True)
class Voice:
    name: str
    instrument: str  # as on the command line: `organ`, or `organ:drawbars=888000000`
    notes: tuple[Note, ...]


class TempoChange(NamedTuple):
    beat: Fraction
    bpm: Fraction


@dataclass(frozen=True)
class Score:
    notation: str
    title: str
    bpm: Fraction
    length: Fraction  # with the rests at the end
    voices: tuple[Voice, ...]
    meter: tuple[int, int] = (4, 4)
    tempo_changes: tuple[TempoChange, ...] = ()

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])

    @property
    def seconds(self) -> float:
        return float(self.steady(self.length) * 60 / self.bpm)

    def steady(self, beat: Fraction) -> Fraction:
        """Where a beat falls on a grid that keeps the opening tempo through all the tempo changes."""
        if not self.tempo_changes:
            return beat
        start, steady_start, scale = self._sections[bisect_right(self._sections, beat, key=lambda s: s[0]) - 1]
        return steady_start + (beat - start) * scale

    @cached_property
    def _sections(self) -> list[tuple[Fraction, Fraction, Fraction]]:
        sections = [(Fraction(0), Fraction(0), Fraction(1))]
        for change in self.tempo_changes:
            start, steady_start, scale = sections[-1]
            sections.append((change.beat, steady_start + (change.beat - start) * scale, self.bpm / change.bpm))
        return sections
