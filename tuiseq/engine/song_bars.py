"""Counts bars and beats through the song, or through the playing scene once the song has been left."""

import math
from bisect import bisect_left
from fractions import Fraction
from operator import attrgetter

from tuiseq.engine.clock import HALF
from tuiseq.engine.conductor import Conductor
from tuiseq.engine.sequencer import Sequencer
from tuiseq.settings.practice import Practice
from tuiseq.settings.song import SongPosition
from tuiseq.theory.barring import Barring


class SongBars:
    """Bars are counted from 0 as they are played, and beats from the start of bar 0. A pickup is in bar -1."""

    def __init__(self, sequencer: Sequencer, conductor: Conductor) -> None:
        self._sequencer, self._conductor = sequencer, conductor

    @property
    def now(self) -> int:
        """The bar that plays. Outside the scenes it is one of the first pass, unless the music keeps changing."""
        return self._conductor.song.song_bar(self._conductor.place, self._sequencer.bar_after(0))

    def beat_of(self, bar: int) -> Fraction:
        song, place, before = self._conductor.song, self._conductor.place, Fraction(0)
        if song.follows(place):
            place, bar = song.locate(bar)
            before = sum((self._barring(scene).top_of(bars) for scene, bars in song.steps[: place.step]), before)
        return before + self._barring(place.scene).top_of(bar)

    def locate(self, beat: Fraction) -> tuple[SongPosition, Fraction]:
        """The place of a beat, and which beat of its scene that is."""
        song, place = self._conductor.song, self._conductor.place
        if not song.follows(place):
            return place, beat
        lengths = [self._barring(scene).top_of(bars) for scene, bars in song.steps]
        step, beat = 0, beat % sum(lengths) if beat > 0 else beat
        while beat >= lengths[step]:
            step, beat = step + 1, beat - lengths[step]
        return song.at_step(step), beat

    def looped(self, practice: Practice) -> range:
        song, place = self._conductor.song, self._conductor.place
        if not song.follows(place):
            return practice.looped(self._barring(place.scene))
        bars = practice.looped(None)
        return range(bars.start, min(bars.stop, song.bars))

    def upbeat(self, looped: range) -> Fraction:
        """The beats by which a loop starts and ends early, since the music goes back before the end of its last bar."""
        lead = self._sequencer.lead
        if not (looped and lead) or self._conductor.place.scene or looped.stop <= 0:
            return Fraction(0)
        top, end = map(lead.barring.top_of, (looped.stop - 1, looped.stop))
        if not end % lead.loop.one_pass:
            return lead.loop.pickup
        replays = lead.barring.replays
        last = bisect_left(replays, end, key=attrgetter("start"))
        return end - replays[last - 1].start if last and replays[last - 1].start > top else Fraction(0)

    def first_beat(self, practice: Practice) -> Fraction:
        """The start of the bars that loop, or else of the music."""
        if not (looped := self.looped(practice)):
            return self._sequencer.first_beat
        upbeat = self.upbeat(looped)
        return self.beat_of(max(looped.start, 0)) - upbeat if upbeat else self.beat_of(looped.start)

    def end_of_loop(self, practice: Practice) -> Fraction | None:
        """The exact frame of the next jump back, if that is in this scene. Past the end, it is the next bar's."""
        sequencer, song, place = self._sequencer, self._conductor.song, self._conductor.place
        if not (practice.bars and sequencer.playing and (lead := sequencer.lead) and (bars := self.looped(practice))):
            return None
        upbeat = self.upbeat(bars)
        earliest = math.ceil(lead.barring.position(lead.clock.beat_at(sequencer.now - HALF) + upbeat))
        end = max(bars.stop - song.song_bar(place, 0), earliest)
        if song.follows(place) and end > song.steps[place.step or 0].bars:
            return None
        return lead.clock.exact_frame(lead.barring.top_of(end) - upbeat)

    def _barring(self, scene: str) -> Barring:
        lead = self._sequencer.lead
        return lead.whole.in_scene(scene).barring.from_first_bar if lead else Barring()
