"""A track's gain and pan over time, including moving values and a MIDI file's controllers."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from tuiseq.catalog.general_midi import MIDI_OUT
from tuiseq.catalog.levels import GAIN, PAN
from tuiseq.export.piece import UNTOUCHED
from tuiseq.notation.midi.channels import Mixing
from tuiseq.notation.midi.levels import decibels_of, pan_of
from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.moving import Mover, Moving, Value
from tuiseq.score import Level, Score, Voice
from tuiseq.settings.addresses import LEVELS, Panel
from tuiseq.settings.channels import ChannelSettings

_STEP = Fraction(1, 8)  # beats between two readings of a moving value


def fader_of(
    score: Score, voice: Voice, heard: ChannelSettings, starts: Sequence[Fraction], beats: Fraction
) -> Iterator[Level]:
    """Yields a voice's gain and pan, in order, over its first `beats` beats. `starts` are the starts of its notes.

    The fader has no effect on external gear, so a `midi` track takes its levels from its `cc7` and `cc10`.
    """
    is_gear = heard.instrument is not None and heard.instrument.type == MIDI_OUT
    panel, names = (MIDI_OUT, ("cc7", "cc10")) if is_gear else (LEVELS.type, (GAIN.name, PAN.name))
    values = heard.panels[Panel(panel)].values
    readers = [
        _reader(values[name], seed_for(score.seed, voice.identity, panel, name), score.bar, starts) for name in names
    ]
    tops = [n * score.one_pass for n in range(math.ceil(beats / score.one_pass))] if voice.levels else []
    written = {top + level.beat: level for top in tops for level in voice.levels if level.beat < score.one_pass}
    times, on_top = {Fraction(0), *written}, UNTOUCHED
    if any(isinstance(values[name], Moving) for name in names):
        times |= {*starts, *(n * _STEP for n in range(math.ceil(beats / _STEP)))}
    for time in sorted(time for time in times if time < beats):
        gain, pan = (read(time) for read in readers)
        if is_gear:
            mixing = Mixing(**{name: int(value) for name, value in (("volume", gain), ("pan", pan)) if value >= 0})
            gain, pan = decibels_of(mixing), pan_of(mixing)
        on_top = written.get(time, on_top)
        yield Level(time, gain + on_top.gain, pan + on_top.pan)


def _reader(value: Value, seed: int, bar: Fraction, starts: Sequence[Fraction]) -> Callable[[Fraction], float]:
    """A function that gives a value as it stands on a beat."""
    if not isinstance(value, Moving):
        return lambda beat: float(value)
    mover, is_by_note = Mover(value, seed), value.kind == "random"

    def at(beat: Fraction) -> float:
        if is_by_note and starts:
            beat = starts[max(bisect_right(starts, beat) - 1, 0)]
        number, within = divmod(beat / bar, 1)
        return float(mover.at(number, float(within)))

    return at
