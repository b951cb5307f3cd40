"""Keeps the engine on an outside beat.

The engine takes the outside tempo as it is. Any error that remains, such as the drift of two clocks, is made up by
gaining or losing a few frames between two events. So no sound is bent, and no note is lost or played twice.
"""

import math
from fractions import Fraction

from tuiseq.engine.clock import HALF
from tuiseq.engine.engine import Engine
from tuiseq.engine.loop_player import LoopPlayer
from tuiseq.playback.gear_messages import SyncBeat, SyncStart, SyncStop

NEAR_SECONDS = 0.0002  # an error below this is left alone
JUMP_SECONDS = 0.3  # an error above this is mended by a jump
MOST_SLIP = 0.1  # the share of a block that may be gained or lost


class Follower:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        engine.sequencer.keeps_bars = True
        self._sync_beat: SyncBeat | None = None
        self._pending: SyncStart | None = None
        self.starts_in: float | None = None  # the seconds until the bar line on which it will start

    def receive(self, message: SyncBeat | SyncStart | SyncStop) -> None:
        if isinstance(message, SyncBeat):
            self._sync_beat = message
        elif isinstance(message, SyncStart):
            self._pending = message
        else:
            self._pending = self.starts_in = None
            if self._engine.sequencer.playing:
                self._engine.pause()
            if message.position is not None:
                self._go_to(message.position)

    def steer(self, heard_at: float, frames: int) -> None:
        """Moves the engine towards the outside beat, before a block whose first frame is heard at `heard_at`."""
        engine, sync = self._engine, self._sync_beat
        if sync is None:
            return
        if sync.bpm != engine.tempo.outside:
            engine.tempo.outside = sync.bpm
            engine.set_mix(engine.mix)
        theirs = sync.beat_at(heard_at)  # NaN where there is no beat to follow
        if start := self._pending:
            wait = 0 if start.beat is None or math.isnan(theirs) else (start.beat - theirs) * 60 / sync.bpm
            self.starts_in = wait if wait * engine.rate >= frames else None
            if self.starts_in is None:
                self._start(start, max(round(wait * engine.rate), 0))
        if engine.sequencer.playing and (lead := engine.sequencer.lead) and not (self._pending or math.isnan(theirs)):
            self._keep_up(lead, theirs, frames)

    def _start(self, start: SyncStart, rest: int) -> None:
        """Starts after `rest` frames. A start that comes too late is played all the same, and then catches up."""
        engine, self._pending = self._engine, None
        if start.position is not None:
            self._go_to(start.position)
        elif start.beat is not None and (lead := engine.sequencer.lead):
            engine.seek(self._top_of_bar(lead))
        engine.play()
        engine.sequencer.resting = rest

    def _keep_up(self, lead: LoopPlayer, theirs: float, frames: int) -> None:
        engine = self._engine
        ours = lead.position(engine.sequencer.now)[1] - lead.pickup - engine.sequencer.resting / lead.frames_per_beat
        ahead = math.remainder(ours - theirs, lead.quantum) * lead.frames_per_beat
        if abs(ahead) > JUMP_SECONDS * engine.rate:
            engine.seek(self._top_of_bar(lead) + Fraction(theirs % lead.quantum).limit_denominator(10**6))
        elif abs(ahead) > NEAR_SECONDS * engine.rate:
            engine.slip(round(math.copysign(min(abs(ahead), MOST_SLIP * frames), ahead)))

    def _top_of_bar(self, lead: LoopPlayer) -> Fraction:
        engine, conductor = self._engine, self._engine.conductor
        bar = lead.barring.number_at(max(lead.clock.beat_at(engine.sequencer.now + HALF), engine.sequencer.first_beat))
        return engine.bars.beat_of(conductor.song.song_bar(conductor.place, bar))

    def _go_to(self, position: float) -> None:
        """Goes to a beat of the others' song. A pickup is the end of their first bar, since none comes before."""
        top = self._engine.bars.beat_of(-bool(self._engine.sequencer.first_beat))
        self._engine.seek(top + Fraction(position).limit_denominator(960))
