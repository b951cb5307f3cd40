"""Keeps the engine on an outside beat.

The tempo is taken as it is. What is left, such as the drift of two clocks, is made up by letting the sequencer gain or
lose a few frames between two events. So no sound is bent, and no note is lost or played twice.
"""

import math
from fractions import Fraction

from tuiseq.engine.engine import Engine
from tuiseq.engine.loop_player import LoopPlayer
from tuiseq.playback.gear.messages import Begin, Halt, Pace

NEAR_SECONDS = 0.0002  # is near enough
JUMP_SECONDS = 0.3  # from farther than this it jumps
MOST_SLIP = 0.1  # of a block


class Follower:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        engine.sequencer.keeps_bars = True
        self._pace: Pace | None = None
        self._begin: Begin | None = None
        self.starts_in: float | None = None  # seconds, while it waits for its bar

    def hear(self, message: Pace | Begin | Halt) -> None:
        if isinstance(message, Pace):
            self._pace = message
        elif isinstance(message, Begin):
            self._begin = message
        else:
            self._begin = self.starts_in = None
            if self._engine.sequencer.playing:
                self._engine.pause()
            if message.position is not None:
                self._engine.seek(Fraction(message.position).limit_denominator(960))

    def steer(self, heard_at: float, frames: int) -> None:
        """Before each block, whose first frame will be heard at this time."""
        engine, pace = self._engine, self._pace
        if pace is None:
            return
        if pace.bpm != engine.outside_tempo:
            engine.outside_tempo = pace.bpm
            engine.set_mix(engine.mix)
        theirs = pace.beat_at(heard_at)  # NaN where there is no beat to follow
        if begin := self._begin:
            wait = 0 if begin.beat is None or math.isnan(theirs) else (begin.beat - theirs) * 60 / pace.bpm
            self.starts_in = wait if wait * engine.rate >= frames else None
            if self.starts_in is None:
                self._start(begin, max(round(wait * engine.rate), 0))
        if engine.sequencer.playing and (lead := engine.sequencer.lead) and not (self._begin or math.isnan(theirs)):
            self._keep_up(lead, theirs, frames)

    def _start(self, begin: Begin, rest: int) -> None:
        """A start that is known too late is played all the same, and then caught up with."""
        engine, self._begin = self._engine, None
        if begin.position is not None:
            engine.seek(Fraction(begin.position).limit_denominator(960))
        elif begin.beat is not None and (lead := engine.sequencer.lead):
            engine.seek(self._top_of_bar(lead))
        engine.play()
        engine.sequencer.resting = rest

    def _keep_up(self, lead: LoopPlayer, theirs: float, frames: int) -> None:
        engine = self._engine
        ours = lead.position(engine.sequencer.now)[1] - engine.sequencer.resting / lead.frames_per_beat
        ahead = math.remainder(ours - theirs, lead.bar) * lead.frames_per_beat
        if abs(ahead) > JUMP_SECONDS * engine.rate:
            engine.seek(self._top_of_bar(lead) + Fraction(theirs % lead.bar).limit_denominator(10**6))
        elif abs(ahead) > NEAR_SECONDS * engine.rate:
            engine.slip(round(math.copysign(min(abs(ahead), MOST_SLIP * frames), ahead)))

    def _top_of_bar(self, lead: LoopPlayer) -> Fraction:
        conductor = self._engine.conductor
        bar = max(lead.clock.beat_at(self._engine.sequencer.now) // lead.loop.bar, 0)
        return conductor.song.song_bar(conductor.place, bar) * lead.loop.bar
