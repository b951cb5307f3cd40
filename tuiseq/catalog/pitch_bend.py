"""MIDI's pitch bend, and how a track's `pitch` and `glide` add up to one bend. MIDI out and the export share it."""

import math
from typing import NamedTuple

FULL_BEND = 8192  # a wheel goes from minus this to one under it
USUAL_RANGE, WIDEST_RANGE = 2, 127  # semitones each way
SECONDS_BETWEEN_BENDS = 0.008  # along a glide. That takes an eighth of what a MIDI cable carries


def range_for(semitones: float) -> int:
    """The narrowest bend range that reaches so far, but no narrower than the usual one."""
    return min(max(math.ceil(round(abs(semitones), 6)), USUAL_RANGE), WIDEST_RANGE)


def range_controllers(bend_range: int) -> list[tuple[int, int]]:
    """The controllers and values that set the bend range: they select RPN 0, enter it, and select none again."""
    return [(101, 0), (100, 0), (6, bend_range), (38, 0), (101, 127), (100, 127)]


def wheel_for(semitones: float, bend_range: int) -> int:
    return min(max(round(semitones / bend_range * FULL_BEND), -FULL_BEND), FULL_BEND - 1)


class Ramp(NamedTuple):
    """A straight line from one value to another, where it stays."""

    start: float = 0
    end: float = 0
    first: float = 0
    last: float = 0

    def at(self, time: float) -> float:
        if time >= self.end:
            return self.last
        return self.first + (self.last - self.first) * max(time - self.start, 0) / (self.end - self.start)


class ChannelBend:
    """The one bend of a MIDI channel, in semitones. It is told of events in order, with times in any one unit."""

    def __init__(self) -> None:
        self.pitch = self.slide = Ramp()
        self._last_note: float | None = None

    def at(self, time: float) -> float:
        return self.pitch.at(time) + self.slide.at(time)

    def move_pitch(self, time: float, semitones: float, length: float) -> None:
        self.pitch = Ramp(time, time + length, self.pitch.at(time), semitones)

    def start_note(self, time: float, pitch: float, glide: float, is_alone: bool) -> bool:
        """Slides a note in from the one before. Returns False if a slide is lost, since it would bend other notes."""
        interval = self._last_note - pitch if glide and self._last_note is not None else 0
        is_kept = is_alone or not (interval or self.slide.at(time))
        self.slide = Ramp(time, time + glide, interval, 0) if interval and is_alone else Ramp()
        self._last_note = pitch
        return is_kept
