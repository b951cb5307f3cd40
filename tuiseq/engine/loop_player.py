"""Plays one loop, stretch after stretch, and tells which of its events fall in a block."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tuiseq.engine.clock import HALF, Clock
from tuiseq.engine.loop import A_HIT, A_MOVE, A_NOTE, Loop, Playback
from tuiseq.engine.motion import Move
from tuiseq.pattern.chance import roll
from tuiseq.settings.addresses import CUE
from tuiseq.theory.barring import Barring

# Half a frame rounds up. The rest keeps a tie a tie when its fraction of a beat has no exact float.
_ROUNDING = 0.500001
_TICKS = 960  # in a beat


class DueNote(NamedTuple):
    """A note or a clip that starts in the coming block."""

    offset: int  # frames into the block
    frames: int
    track: str
    pitch: float
    gain: float
    velocity: int
    missed: int  # frames that had gone by when playback joined it
    playback: Playback | None  # None for a note
    side: int
    seed: int  # the same whenever this note of the piece is played

    def at_tempo(self, bpm: float) -> "DueNote":
        """The note with that version of its audio which is stretched to the nearest tempo, at the same place in it."""
        if not (self.playback and self.playback.by_tempo):
            return self
        own, sound = min(self.playback.by_tempo, key=lambda rung: abs(math.log(rung[0] / bpm)))
        role = self.playback.role and self.playback.role._replace(bar=self.playback.role.bar * bpm / own)
        return self._replace(
            playback=replace(self.playback, sound=sound, role=role), missed=round(self.missed * bpm / own)
        )


class LoopPlayer:
    def __init__(self, loop: Loop, clock: Clock, now: int, scene: str) -> None:
        self.whole, self.variant, self.loop, self.clock = loop, loop.variant_for(scene), loop.in_scene(scene), clock
        self.beats, self.bar, self.written_bpm = float(loop.one_pass), float(loop.bar), float(loop.bpm)
        self.pickup, self.quantum = float(loop.pickup), float(self.loop.barring.quantum)
        self.go_on_from(now)

    @property
    def barring(self) -> Barring:
        """The bars in the beats of the clock. The loop's own beats start earlier by its pickup."""
        return self.loop.barring.from_first_bar

    def position(self, now: int) -> tuple[int, float]:
        """The passes that are over, and the beats into this one. It uses floats, since the callback asks often."""
        passes, beat = divmod(round(self._into_pass + self._beat_at(now), 9), self.beats)
        return self._passes + int(passes), beat

    def boundary(self, quantize: str, now: int) -> Fraction:
        """The beat on which a change lands."""
        if quantize == "now":
            return self.clock.beat_at(now)
        if quantize == "bar":
            return self.barring.next_line(self.clock.beat_at(now - HALF))
        return self.clock.next_multiple(self.loop.one_pass if quantize == "loop" else Fraction(1), now)

    def go_on_from(self, now: int) -> None:
        """Go to the first event on this frame or later."""
        self._enter(self._number_at(now))
        self._go_to(max(bisect_left(self._starts, now, key=self._frame), self._first))

    def set_clock(self, clock: Clock) -> None:
        """Change speed. The next event stays the next, so none is lost or played twice."""
        self.clock = clock
        self._enter(self._number)
        self._go_to(self._index)

    def set_loop(self, whole: Loop, now: int, scene: str, most: int) -> list[DueNote] | None:
        """Go on with other stretches of the same score. If the one that plays has changed, returns what it held."""
        loop = whole.in_scene(scene)
        changed = loop.step != self.loop.step or loop.stretch(self._number) is not self._stretch
        held = self.under_way(now, most) if changed else None
        self.whole, self.variant, self.loop = whole, whole.variant_for(scene), loop
        if changed:
            self.go_on_from(now)
        return held

    def due(self, now: int, frames: int, most: float) -> Iterator[DueNote | Move]:
        """The events that start in this block. Any beyond the first `most` are dropped."""
        while self.next_frame < now + frames:
            if self._index == len(self._starts):
                self._enter(self._number + 1)
                self._go_to(self._first)
                continue
            if most <= 0:
                return self.go_on_from(now + frames)
            most -= 1
            event = self._event(self._index, now)
            self._go_to(self._index + 1)
            if isinstance(event, Move) or event.frames > 0:
                yield event
        return None

    def under_way(self, now: int, most: int) -> list[DueNote]:
        """The events that began before this frame and are not over, for when playback starts among them."""
        cursor = self._number
        self._enter(self._number_at(now))
        events, beat = self._stretch.events, self._beat_at(now)
        found = np.flatnonzero((events["start"] < beat) & (events["end"] > beat) & (events["playback"] >= A_NOTE))
        notes = [self._event(int(index), now) for index in found[-most:]]
        self._enter(cursor)
        return [note for note in notes if isinstance(note, DueNote) and note.missed and note.frames > 0]

    def values_now(self, now: int) -> list[Move]:
        """Where each curve has got to, for when playback starts in the middle of them."""
        if not self._stretch.curves:
            return []
        events = self._stretch.events
        past = np.flatnonzero(events["playback"][: self._index] <= A_MOVE)
        latest = dict(zip(events["lane"][past].tolist(), past.tolist(), strict=True))
        moves = (self._event(index, now) for index in latest.values())
        return [
            move._replace(offset=0, frames=None if move.age is None else move.frames)
            for move in moves
            if isinstance(move, Move)
        ]

    def _event(self, index: int, now: int) -> DueNote | Move:
        start, end, pitch, gain, lane, which, velocity, side = self._stretch.events.item(index)
        frame = self._frame(start)
        late = max(frame, now)
        frames = self._frame(end) - late
        # An instrument lengthens its own notes when the tempo changes. A sample or a curve must know beforehand.
        if (changes := self.clock.changes) and frames > 0 and which != A_NOTE:
            top = self._number * self._step - self.pickup
            since = start if late == frame else self._beat_at(late)
            beats = changes.tempo.steady_between(top + since, top + end) * float(changes.ratio)
            frames = self._frame(since + beats) - late
        if which <= A_MOVE:
            track, panel, names, rows = self._stretch.curves[lane]
            track = CUE + track if self.whole.is_cued else track
            if which == A_HIT:
                return Move(late - now, self._frame(end) - frame, track, panel, {}, late - frame)
            values = dict(zip(names, rows[int(pitch)], strict=True))
            return Move(late - now, max(frames, 0) if which == A_MOVE else None, track, panel, values)
        playback = None if which == A_NOTE else self.loop.playbacks[which]
        track, seed = self.loop.lanes[lane][:2]
        chance = roll(seed, int(pitch), round((self._number * self._step + start) * _TICKS), 1)
        return DueNote(
            late - now, frames, track, pitch, gain, velocity, late - frame, playback, side, int(chance * 65536)
        )

    def _number_at(self, frame: int) -> int:
        """The number of the stretch on a frame. The very top may still lie ahead."""
        return max((self.clock.beat_at(frame) + self.loop.pickup) // (self.loop.step or self.loop.one_pass), 0)

    def _enter(self, number: int) -> None:
        # Each stretch starts on an exact fraction, so the floats within it never add up to a drift.
        loop, step = self.loop, self.loop.step or self.loop.one_pass
        top = self.clock.exact_frame(number * step - loop.pickup)
        self._passes, into_pass = divmod(number * step, loop.one_pass)
        self._number, self._top, self._step, self._into_pass = number, math.floor(top), float(step), float(into_pass)
        self._fraction, self.frames_per_beat = float(top - self._top) + _ROUNDING, float(self.clock.frames_per_beat)
        self._stretch = loop.stretch(number)
        self._starts = self._stretch.events["start"]
        self._first = bisect_left(self._starts, 0) if loop.step else 0

    def _beat_at(self, frame: int) -> float:
        return (frame - self._top - self._fraction + _ROUNDING) / self.frames_per_beat

    def _frame(self, beat: float) -> int:
        return self._top + math.floor(beat * self.frames_per_beat + self._fraction)

    def _go_to(self, index: int) -> None:
        # The next stretch is entered no sooner than it is due, since it may yet be on its way.
        self._index = index
        self.next_frame = self._frame(self._starts.item(index) if index < len(self._starts) else self._step)
