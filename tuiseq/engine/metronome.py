"""The clicks of the metronome and of the count-in. They are added last, so no effect or recording has them."""

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from tuiseq.dsp.jit.kernel import Audio
from tuiseq.engine.clock import HALF, Clock
from tuiseq.engine.sequencer import Sequencer
from tuiseq.theory.barring import Barring, pulse_of

# The pitch in Hz and the level of a click, by whether it starts a bar.
_CLICKS = {True: (1760, 0.6), False: (1175, 0.4)}
_SECONDS, _DECAY_SECONDS, _ATTACK_SECONDS = 0.06, 0.009, 0.0005
_CLOSEST_SECONDS = 0.05  # between two clicks; any between those are left out


class Metronome:
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        time = np.arange(round(_SECONDS * sequencer.rate)) / sequencer.rate
        envelope = np.exp(-time / _DECAY_SECONDS) * np.minimum(time / _ATTACK_SECONDS, 1) * (1 - time / _SECONDS)
        # The music makes room for a click as far as that is loud, so that their sum never clips.
        self._sounds = {
            accent: np.array([1 - level * envelope, level * envelope * np.sin(2 * np.pi * hertz * time)], np.float32)
            for accent, (hertz, level) in _CLICKS.items()
        }
        self._due: deque[tuple[int, bool]] = deque()  # each click's frame among those that are mixed, and its accent
        self._coming: Iterator[tuple[int, bool]] = iter(())
        self._next: tuple[float, bool] = math.inf, False  # on a frame of the sequencer's

    def plan(self, is_on: bool) -> None:
        """Works out the next click. Call it after anything that may have moved it."""
        sequencer, self._next = self._sequencer, (math.inf, False)
        if is_on and sequencer.playing and (lead := sequencer.lead):
            self._coming = self._clicks(lead.clock, lead.barring, lead.clock.beat_at(sequencer.now - HALF))
            self._next = next(self._coming)

    def note_block(self, end: int) -> None:
        """Takes the clicks of the block that the sequencer has just passed, which ends on the engine's frame `end`."""
        while (frame := self._next[0]) < self._sequencer.now:
            self._due.append((end - self._sequencer.now + int(frame), self._next[1]))
            self._next = next(self._coming)

    def count_in(self, bars: int, now: int) -> int:
        """Counts some bars from the engine's frame `now`, and on up to where the music stands. Returns their frames."""
        if not (bars and (lead := self._sequencer.lead)):
            return 0
        beat = lead.clock.beat_at(self._sequencer.now)
        number = lead.barring.number_at(lead.clock.beat_at(self._sequencer.now + HALF))
        barring = Barring(lead.barring.meter_of(number))
        clock = Clock(Fraction(now), lead.clock.frames_per_beat)
        end = clock.frame_at(bars * barring.bar + beat - lead.barring.top_of(number))
        for frame, accent in self._clicks(clock, barring, Fraction(0)):
            if frame >= end - 1:
                break
            self._due.append((frame, accent))
        return end - now

    def stop_counting(self, now: int) -> None:
        while self._due and self._due[-1][0] >= now:
            self._due.pop()

    def add_to(self, audio: Audio, first: int) -> None:
        """Adds the clicks to a block, whose music was mixed from the engine's frame `first` on."""
        frames, index = audio.shape[1], 0
        while index < len(self._due) and (start := self._due[index][0] - first) < frames:
            room, click = self._sounds[self._due[index][1]][:, max(-start, 0) : frames - start]
            part = audio[:, max(start, 0) : max(start, 0) + len(click)]
            part *= room
            part += click
            if len(self._sounds[True][0]) <= frames - start:
                self._due.popleft()
            else:
                index += 1

    def _clicks(self, clock: Clock, barring: Barring, since: Fraction) -> Iterator[tuple[int, bool]]:
        """The frame and the accent of each count from a beat on."""
        closest = Fraction(_CLOSEST_SECONDS * self._sequencer.rate) / clock.frames_per_beat
        for number in count(barring.number_at(since)):
            top, pulse = barring.top_of(number), pulse_of(barring.meter_of(number))
            pulse *= math.ceil(closest / pulse)
            for passed in range(max(math.ceil((since - top) / pulse), 0), math.ceil(barring.length_of(number) / pulse)):
                yield clock.frame_at(top + passed * pulse), not passed
