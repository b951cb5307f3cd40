"""Plays one loop round and round, and tells which of its events fall in a block."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tuiseq.engine.clock import Clock
from tuiseq.engine.loop import A_NOTE, Loop, Playback

# Half a frame rounds up. The rest keeps a tie a tie when its fraction of a beat has no exact float.
_ROUNDING = 0.500001


class Cue(NamedTuple):
    offset: int  # frames into the block
    frames: int
    track: str
    pitch: float
    gain: float
    missed: int  # frames that had gone by when playback joined it
    playback: Playback | None  # None for a note


class LoopPlayer:
    def __init__(self, loop: Loop, clock: Clock, now: int) -> None:
        self.loop, self.clock = loop, clock
        self._starts = loop.events["start"]
        self.beats, self.bar, self.written_bpm = float(loop.beats), float(loop.bar), float(loop.bpm)
        self.cue_from(now)

    def position(self, now: int) -> tuple[int, float]:
        """The passes that are over, and the beats into this one. In floats, since the callback asks often."""
        beat = (now - self._top - self._fraction + _ROUNDING) / self.frames_per_beat
        passes, beat = divmod(round(beat, 9), self.beats)
        return self._pass + int(passes), beat

    @property
    def pass_frames(self) -> float:
        return self.beats * self.frames_per_beat

    def boundary(self, quantize: str, now: int) -> Fraction:
        """The beat on which a change lands."""
        if quantize == "now":
            return self.clock.beat_at(now)
        return self.clock.next_multiple({"bar": self.loop.bar, "loop": self.loop.beats}.get(quantize, Fraction(1)), now)

    def cue_from(self, now: int) -> None:
        """Go to the first event on this frame or later."""
        self._enter_pass(math.floor(self.clock.beat_at(now) / self.loop.beats))
        self._go_to(bisect_left(self._starts, now, key=self._frame))

    def set_clock(self, clock: Clock) -> None:
        """Change speed. The next event stays the next, so none is lost or played twice."""
        self.clock = clock
        self._enter_pass(self._pass)
        self._go_to(self._index)

    def due(self, now: int, frames: int, most: float) -> Iterator[Cue]:
        """The events that start in this block. Any beyond the first `most` are dropped."""
        while self.next_frame < now + frames:
            if most <= 0:
                return self.cue_from(now + frames)
            most -= 1
            cue = self._cue(self._index, now)
            self._go_to(self._index + 1)
            if cue.frames > 0:
                yield cue
        return None

    def under_way(self, now: int, most: int) -> list[Cue]:
        """The events that began before this frame and are not over, for when playback starts among them."""
        events, position = self.loop.events, self.position(now)[1]
        cursor = self._pass
        self._enter_pass(math.floor(self.clock.beat_at(now) / self.loop.beats))
        found = np.flatnonzero((events["start"] < position) & (events["end"] > position))[-most:]
        cues = [self._cue(int(index), now) for index in found]
        self._enter_pass(cursor)
        return [cue for cue in cues if cue.missed and cue.frames > 0]

    def _cue(self, index: int, now: int) -> Cue:
        start, end, pitch, gain, lane, which = self.loop.events.item(index)
        frame = self._frame(start)
        late = max(frame, now)
        track, playback = self.loop.lanes[lane].track, None if which == A_NOTE else self.loop.playbacks[which]
        return Cue(late - now, self._frame(end) - late, track, pitch, gain, late - frame, playback)

    def _enter_pass(self, number: int) -> None:
        # Each pass starts on an exact fraction, so the floats within it never add up to a drift.
        top = self.clock.exact_frame(number * self.loop.beats)
        self._pass, self._top = number, math.floor(top)
        self._fraction, self.frames_per_beat = float(top - self._top) + _ROUNDING, float(self.clock.frames_per_beat)

    def _frame(self, beat: float) -> int:
        return self._top + int(beat * self.frames_per_beat + self._fraction)

    def _go_to(self, index: int) -> None:
        if index == len(self._starts):
            self._enter_pass(self._pass + 1)
            index = 0
        self._index = index
        self.next_frame = self._frame(self._starts.item(index)) if len(self._starts) else math.inf
