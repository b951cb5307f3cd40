"""Takes the sequencer through the steps of a scene's tempo."""

import math
from fractions import Fraction

from tuiseq.engine.sequencer import Sequencer
from tuiseq.settings.tempo import STEP, TempoMap


class TempoFollower:
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self.outside: float | None = None  # the tempo of other gear, which overrides the set's
        self.wanted: Fraction | None = None  # the set's tempo at this moment, for other gear to follow
        self.next_stop: float = math.inf  # the frame of the next step
        self._map: TempoMap | None = None
        self._landed = Fraction(0)  # the bar on which a ramp started
        self._until: Fraction | None = None  # the beat of the next step

    def follow(self, tempo: TempoMap | None, jumps_to: Fraction | None = None) -> None:
        """Sets the tempo of this moment, or of a beat that the music is about to jump to."""
        sequencer, lead = self._sequencer, self._sequencer.lead
        on_step = self._until if jumps_to is None and sequencer.now == self.next_stop else None
        now, bar = lead.clock.beat_at(sequencer.now) if lead else Fraction(0), sequencer.time.bar
        beat = jumps_to if jumps_to is not None else on_step or now
        starts = jumps_to is None and not (tempo and self._map and tempo.goes_on_from(self._map))
        self._landed, self._map = beat / bar if starts else min(self._landed, beat / bar), tempo
        self.wanted, self._until = tempo.step_at(beat, bar, self._landed) if tempo else (None, None)
        if (bpm := self.outside or self.wanted) != sequencer.tempo:
            sequencer.set_tempo(bpm, on_step)
        self.plan()

    def plan(self) -> None:
        """Works out the frame of the next step. Call it after anything that may have moved it."""
        sequencer, lead = self._sequencer, self._sequencer.lead
        if lead and self._map and self._map.moves and sequencer.playing and self._until is not None:
            # A new lead may count other beats, so no step is further off than its length.
            self._until = min(self._until, lead.clock.next_multiple(STEP, sequencer.now + 1))
            self.next_stop = max(lead.clock.frame_at(self._until), sequencer.now)
        else:
            self.next_stop = math.inf
