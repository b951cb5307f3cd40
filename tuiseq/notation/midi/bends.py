"""A channel's pitch bends and fine tuning, as one part hears them."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction
from statistics import mode

from tuiseq.catalog.levels import PITCH
from tuiseq.notation.midi.tuning import Tuning
from tuiseq.score import Level

_IN_A_BEAT = 64  # bends, at most, apart from those that notes start under
_DIGITS = 3  # of a semitone


class Bends:
    def __init__(self, tunings: Mapping[int, Tuning], starts: Sequence[int], last: int, ticks: Fraction) -> None:
        """The part has notes on the ticks `starts`, and has died away by `last`. A beat has so many `ticks`."""
        all_ticks = list(tunings)
        self._ticks = all_ticks[bisect_right(all_ticks, starts[0]) - 1 : bisect_left(all_ticks, last)]
        self._tunings = [tunings[tick] for tick in self._ticks]
        self._ticks[0], self._starts, self._in_a_beat = 0, starts, ticks

    def pitch_line(self, end: int) -> float:
        """The part's `pitch` line: all of a bend that stands still until `end`, or else the tuning of most notes."""
        heard = {_rounded(tuning.semitones) for tuning in self._tunings[: bisect_left(self._ticks, end)]}
        if len(heard) == 1:
            return heard.pop()
        return _rounded(mode(self._tunings[self._index(start)].detuning for start in self._starts))

    def among(self, levels: Sequence[Level], line: float) -> tuple[Level, ...]:
        """The part's changes of volume and pan, and between them its bends, which play on top of its `pitch` line."""
        pitches = [round(_rounded(tuning.semitones) - line, _DIGITS) for tuning in self._tunings]
        if not any(pitches):
            return tuple(levels)
        mixing = {int(level.beat * self._in_a_beat): level for level in levels or [Level(Fraction(0), 0, 0)]}
        merged, level = list[Level](), mixing[0]
        for tick in sorted({*mixing, *self._thinned(list(mixing))}):
            level = mixing.get(tick, level)._replace(beat=tick / self._in_a_beat, pitch=pitches[self._index(tick)])
            merged += [level] if not merged or level[1:] != merged[-1][1:] else []
        return tuple(merged)

    def _thinned(self, mixed: Sequence[int]) -> list[int]:
        """The ticks of the bends to keep. One just before a change of volume joins it, or it would cut its fade."""
        step = float(self._in_a_beat) / _IN_A_BEAT
        last_in_step = {int(tick / step): tick for tick in self._ticks}.values()
        clear = [tick for tick in last_in_step if bisect_right(mixed, tick) == bisect_left(mixed, tick + step)]
        return clear + [self._ticks[self._index(start)] for start in self._starts]

    def _index(self, tick: int) -> int:
        return bisect_right(self._ticks, tick) - 1


def _rounded(semitones: float) -> float:
    return round(min(max(semitones, PITCH.low), PITCH.high), _DIGITS)
