"""Where a track's gain and pan stand at each time, with all that moves them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from tuiseq.dsp.processor import Values
from tuiseq.engine.settings import GAIN, LEVELS, PAN
from tuiseq.pattern.chance import dice_for
from tuiseq.pattern.moving import Mover, Moving, moving_among
from tuiseq.score import Level, Score, Voice

_STEP = Fraction(1, 8)  # beats between two looks at a moving value


def fader_of(score: Score, voice: Voice, lines: Values, starts: Sequence[Fraction], beats: Fraction) -> Iterator[Level]:
    """The levels of a voice for so many beats from its top, in order. `starts` are those of its notes."""
    gain, pan = (_reader(score, voice, name, lines, starts) for name in (GAIN.name, PAN.name))
    tops = [n * score.one_pass for n in range(math.ceil(beats / score.one_pass))] if voice.levels else []
    written = {top + level.beat: level for top in tops for level in voice.levels if level.beat < score.one_pass}
    times = {Fraction(0), *written}
    if moving_among(lines).keys() & {GAIN.name, PAN.name}:
        times |= {*starts, *(n * _STEP for n in range(math.ceil(beats / _STEP)))}
    on_top = Level(Fraction(0), 0, 0)
    for time in sorted(time for time in times if time < beats):
        on_top = written.get(time, on_top)
        yield Level(time, gain(time) + on_top.gain, pan(time) + on_top.pan)


def _reader(
    score: Score, voice: Voice, name: str, lines: Values, starts: Sequence[Fraction]
) -> Callable[[Fraction], float]:
    """A function that gives the value of a line on a beat."""
    if not isinstance(value := lines[name], Moving):
        return lambda beat: float(value)
    mover, is_by_note = Mover(value, dice_for(score.seed, voice.identity, LEVELS, name)), value.kind == "random"

    def at(beat: Fraction) -> float:
        if is_by_note and starts:
            beat = starts[max(bisect_right(starts, beat) - 1, 0)]
        bar, within = divmod(beat / score.bar, 1)
        return float(mover.at(bar, float(within)))

    return at
