"""Counts the music in the pulses of a MIDI clock, for sending that clock and the beats of OSC."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from tuiseq.engine.engine import Engine
from tuiseq.playback.gear.midi_bytes import CONTINUE, POSITION, START, STOP
from tuiseq.playback.gear_messages import PULSES

_SIXTEENTH = PULSES // 4


class Pulse(NamedTuple):
    frame: int
    bar: int  # one less than the screen shows
    within: int  # pulses into that bar
    position: int  # pulses from the first full bar


class Pulses:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._next: int | None = None
        self._seeks = engine.sequencer.seeks

    def during(self, frames: int) -> tuple[bool, list[Pulse]]:
        """Returns whether the music has stopped or jumped, and the pulses in the frames that are mixed next."""
        engine, sequencer = self._engine, self._engine.sequencer
        if not (sequencer.playing and (lead := sequencer.lead)):
            self._next = None
            return True, []
        passes, beat = lead.position(sequencer.now)
        now, apart = (passes * lead.beats + beat - lead.pickup) * PULSES, lead.frames_per_beat / PULSES
        # A scene or a save may renumber the bars, so a difference of whole bars is no jump.
        quantum = lead.quantum * PULSES
        number = None if self._next is None else self._next + round(round((now - self._next) / quantum) * quantum)
        broken = number is None or abs(number - now) > 1.1 or self._seeks != sequencer.seeks
        if broken or number is None:
            number = math.ceil(now - 0.5 / apart)
        found, rest = [], min(sequencer.resting, frames)
        while (offset := rest + max(round((number - now) * apart), 0)) < frames:
            bar, beats = lead.barring.place((number + 1e-6) / PULSES)
            played = engine.conductor.song.song_bar(engine.conductor.place, sequencer.counted(bar, lead))
            top, within = engine.bars.beat_of(played), int(beats * PULSES)
            starts_again = top > 0 and lead.loop.barring.is_written_music and not sequencer.scene
            printed = lead.barring.printed(top % lead.loop.one_pass if starts_again else top)
            shown = played if engine.conductor.song.follows(engine.conductor.place) else printed - 1
            found.append(Pulse(engine.now + offset, shown, within, round(top * PULSES) + within))
            number += 1
        self._next, self._seeks = number, sequencer.seeks
        return broken, found


class ClockOut:
    """Makes the start and stop messages of the MIDI clock on one port."""

    def __init__(self) -> None:
        self.running = False

    def stop(self) -> Iterator[bytes]:
        if self.running:
            self.running = False
            yield bytes((STOP,))

    def ahead_of(self, pulse: Pulse) -> Iterator[bytes]:
        """Yields the messages that start a stopped clock. A song position is in sixteenths, so it starts on one."""
        if not self.running and pulse.position >= 0 and pulse.position % _SIXTEENTH == 0:
            self.running, sixteenths = True, pulse.position // _SIXTEENTH % (1 << 14)
            yield bytes((POSITION, sixteenths & 127, sixteenths >> 7))
            yield bytes((CONTINUE if pulse.position else START,))
