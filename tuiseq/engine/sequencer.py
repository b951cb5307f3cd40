"""The transport: a deck for each file, and the changes that wait for their boundary."""

import math
from fractions import Fraction
from typing import NamedTuple

from tuiseq.engine.clock import Clock, frames_per_beat
from tuiseq.engine.deck import Cue, Deck
from tuiseq.engine.loop import Loop


class Position(NamedTuple):
    revision: int
    passes: int  # that are over
    beat: float  # from the top of the loop
    bar: float  # beats in a bar
    beats: float  # in a pass
    bpm: float


class Sequencer:
    def __init__(self, rate: int, tempo: float | None, quantize: str) -> None:
        self.rate, self.tempo, self.quantize = rate, tempo, quantize
        self.now = 0  # frames; stands still during a pause
        self.playing = False
        self.sought_at = 0  # the frame of the last jump, or of the start
        self.decks: dict[str, Deck] = {}
        self.waiting: dict[str, Loop | None] = {}  # None takes a file away

    @property
    def lead(self) -> Deck | None:
        """The longest loop. Bars are counted in it, and new files wait for it."""
        return max(self.decks.values(), key=lambda deck: deck.pass_frames, default=None)

    def bpm(self, deck: Deck | None) -> float:
        return self.tempo or (deck.written_bpm if deck else 120)

    def position(self, deck: Deck) -> Position:
        return Position(deck.loop.revision, *deck.position(self.now), deck.bar, deck.beats, self.bpm(deck))

    def set_tempo(self, tempo: float | None) -> None:
        lead, self.tempo = self.lead, tempo
        if lead is None:
            return
        beat, grid = lead.clock.beat_at(self.now), lead.clock
        for deck in self.decks.values():
            was_in_step = deck.clock == grid
            deck.set_clock(Clock.through(self.now, beat, self._speed(deck.loop)))
            if not was_in_step:
                deck.cue_from(self.now)

    def seek(self, beat: Fraction) -> None:
        """Go to a beat of the lead. Files at other tempos go to the same moment."""
        self.sought_at = self.now
        if lead := self.lead:
            origin = self.now - beat * lead.clock.frames_per_beat
            for deck in self.decks.values():
                deck.clock = Clock(origin, deck.clock.frames_per_beat)
                deck.cue_from(self.now)

    def beat_after_bars(self, bars: int) -> Fraction:
        """The start of the lead's bar that is this many from the current one."""
        if (lead := self.lead) is None:
            return Fraction(0)
        return (lead.clock.beat_at(self.now) // lead.loop.bar + bars) * lead.loop.bar % lead.loop.beats

    def frames_until_landing(self, name: str) -> int:
        deck = self.decks.get(name) or self.lead
        if deck is None or not self.playing:
            return 0
        return deck.clock.frame_at(deck.boundary(self.quantize, self.now)) - self.now

    def land(self) -> list[str]:
        """Put in place each change whose boundary has come, and return the names of those files."""
        ready = [name for name in self.waiting if self.frames_until_landing(name) <= 0]
        # Removals come last, so that a renamed file finds the position of its old name.
        for name in sorted(ready, key=lambda name: self.waiting[name] is None):
            if loop := self.waiting.pop(name):
                self.decks[name] = Deck(loop, self._clock_for(name, loop), self.now)
            else:
                self.decks.pop(name, None)
        return ready

    def advance(self, frames: int, most: float = math.inf) -> list[Cue]:
        """Move on by a block, and return what starts in it, earliest first."""
        if not self.playing:
            return []
        now, self.now = self.now, self.now + frames
        cues = [
            cue for deck in self.decks.values() if deck.next_frame < self.now for cue in deck.due(now, frames, most)
        ]
        return sorted(cues, key=lambda cue: cue.offset)

    def _speed(self, loop: Loop) -> Fraction:
        return frames_per_beat(Fraction(str(self.tempo)) if self.tempo else loop.bpm, self.rate)

    def _clock_for(self, name: str, loop: Loop) -> Clock:
        """A file stays in step with the others of its tempo. Alone, it keeps its place in its own loop."""
        speed = self._speed(loop)
        for other, deck in self.decks.items():
            if other != name and deck.clock.frames_per_beat == speed:
                return deck.clock
        if (old := self.decks.get(name)) is None:
            return Clock(Fraction(self.now), speed)
        beat = old.boundary(self.quantize if self.playing else "now", self.now)
        frame = old.clock.exact_frame(beat)
        if (loop.beats, loop.bar) != (old.loop.beats, old.loop.bar):
            bars, within = divmod(beat % old.loop.beats, old.loop.bar)
            beat = bars * loop.bar + within
        return Clock.through(frame, beat, speed)
