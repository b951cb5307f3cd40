"""Takes the sequencer through the steps of a scene's tempo."""

import math
from dataclasses import replace
from fractions import Fraction

from tuiseq.engine.clock import Changes
from tuiseq.engine.sequencer import Sequencer
from tuiseq.settings.tempo import STEP, TempoMap
from tuiseq.theory.barring import Barring

SHORTEST_STEP = Fraction(1, 8)  # beats. Each step sets the channels up again, and a MIDI file may have one on each tick


class TempoFollower:
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self.outside: float | None = None  # the tempo of other gear, which overrides the set's
        self.outside_follows = False  # whether that gear takes up the set's changes of tempo, as Link does
        self.wanted: Fraction | None = None  # the set's tempo at this moment, for other gear to follow
        self.next_stop: float = math.inf  # the frame of the next step
        self._map: TempoMap | None = None
        self._landed = Fraction(0)  # the bar on which a ramp started
        self._until: Fraction | None = None  # the beat of the next step

    def follow(self, tempo: TempoMap | None, pace: Fraction, jumps_to: Fraction | None = None) -> None:
        """Sets the tempo of this moment, or of a beat that the music is about to jump to."""
        sequencer, lead = self._sequencer, self._sequencer.lead
        loop = lead.whole.in_scene(sequencer.scene) if lead else None
        # Written changes are taken from the loop, since they must land with the notes that they belong to.
        written = loop.written_tempo if loop and tempo else None
        tempo, barring = tempo and replace(tempo, written=written), loop.barring.from_first_bar if loop else Barring()
        on_step = self._until if jumps_to is None and sequencer.now == self.next_stop else None
        now = lead.clock.beat_at(sequencer.now) if lead else Fraction(0)
        beat = next(one for one in (jumps_to, on_step, now) if one is not None)
        starts = jumps_to is None and not (tempo and self._map and tempo.goes_on_from(self._map))
        bar = max(barring.position(beat), Fraction(0))
        self._landed, self._map = bar if starts else min(self._landed, bar), tempo
        bpm, self._until = tempo.step_at(beat, barring, self._landed, SHORTEST_STEP) if tempo else (None, None)
        self.wanted = bpm and bpm * pace
        changes = Changes(written, written.step_at(beat, SHORTEST_STEP)[0]) if written else None
        if self.outside and bpm and changes:
            ratio = changes.ratio * Fraction(self.outside) / bpm  # it follows a moment late
            changes = changes._replace(ratio=ratio) if self.outside_follows else None
        heard, pace = (self.outside, Fraction(1)) if self.outside else (bpm, pace)
        if (heard, pace, changes) != (sequencer.tempo, sequencer.pace, sequencer.changes):
            sequencer.set_tempo(heard, pace, changes, on_step)
        self.plan()

    def plan(self) -> None:
        """Works out the frame of the next step. Call it after anything that may have moved it."""
        sequencer, lead = self._sequencer, self._sequencer.lead
        if lead and self._map and sequencer.playing and self._until is not None:
            if not self._map.written:  # a new lead may count other beats, so no step is further off than its length
                self._until = min(self._until, lead.clock.next_multiple(STEP, sequencer.now + 1))
            self.next_stop = max(lead.clock.frame_at(self._until), sequencer.now)
        else:
            self.next_stop = math.inf
