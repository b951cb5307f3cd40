"""Keeps the audio process supplied with the stretches that it is about to play."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

from tuiseq.engine.loop import Loop
from tuiseq.playback.messages import Status, Supply

SECONDS_AHEAD = 4
_FEWEST, _MOST = 8, 32  # stretches at hand. Multiples of eight, so that what goes round in a stall is a whole phrase
_SECONDS_TO_SUPPLY = 0.3  # a stretch that is due sooner goes with its save
_BEHIND = 2  # for the key that goes back a bar


def beat_reached(status: Status, key: str, bpm: float, bar: Fraction, revision: int | None = None) -> float:
    """Where in a file the engine is, or would be if this version of it landed now."""
    own = status.positions.get(key)
    in_step = (position for other, position in status.positions.items() if other != key and position.bpm == bpm)
    position = own if own and own.revision == revision else next(in_step, own)
    if position is None:
        return 0
    beat = position.whole_beat + status.playing * (time.monotonic() - status.made_at) * position.bpm / 60
    bars, within = divmod(beat, position.bar)
    return bars * float(bar) + within if position is own else beat


def landing_bar(status: Status, key: str, bpm: float, bar: Fraction, quantize: str) -> Fraction:
    """The bar of a file, with its fraction, on which a change that is sent now will be heard."""
    beat = Fraction(beat_reached(status, key, bpm, bar)).limit_denominator(960)
    waits_for = status.positions.get(key, status.lead)
    if quantize != "now" and status.playing and waits_for:
        unit = {"bar": bar, "loop": bar * round(waits_for.beats / waits_for.bar)}.get(quantize, Fraction(1))
        beat = math.ceil(beat / unit) * unit
    return beat / bar


class Stock:
    """What the audio process has of one loop."""

    def __init__(self, loop: Loop, key: str, tempo: Callable[[], float | None]) -> None:
        self.loop, self._key, self._tempo = loop, key, tempo
        self._held: set[int] = set()

    def first_delivery(self, status: Status, whole: bool = False) -> Loop:
        """Unless `whole`, just enough to go on with, so that a save is heard without delay."""
        numbers = self._wanted(status)[0] if self.loop.step else []
        if numbers and not whole:
            numbers = numbers[: 1 + (self._stretch_after(_SECONDS_TO_SUPPLY, status) > numbers[0])]
        self._held = set(numbers)
        return self.loop.to_send(numbers)

    def is_short(self, status: Status) -> bool:
        return bool(self.loop.step) and not self._held.issuperset(self._wanted(status)[0])

    def next_delivery(self, status: Status) -> Supply | None:
        """The most urgent stretch that is missing, if one is."""
        numbers, window = self._wanted(status) if self.loop.step else ([], range(0))
        if (number := next((number for number in numbers if number not in self._held), None)) is None:
            return None
        self._held = {held for held in self._held if held in window or not held} | {number}
        return Supply(self.loop.revision, number, self.loop.stretch(number), window)

    @property
    def _bpm(self) -> float:
        return self._tempo() or float(self.loop.bpm)

    def _stretch_after(self, seconds: float, status: Status) -> int:
        loop, bpm = self.loop, self._bpm
        beat = beat_reached(status, self._key, bpm, loop.bar, loop.revision) + seconds * bpm / 60
        return int(beat / float(loop.step or 1))

    def _wanted(self, status: Status) -> tuple[list[int], range]:
        """In the order in which they may be needed, and the run of them around the present."""
        now = self._stretch_after(0, status)
        needed = _BEHIND + 1 + SECONDS_AHEAD * self._bpm / 60 / float(self.loop.step or 1)
        first = max(now - _BEHIND, 0)
        window = range(first, first + min(_FEWEST * math.ceil(needed / _FEWEST), _MOST))
        return list(dict.fromkeys([now, now + 1, 0, *range(now, window.stop), *reversed(window)])), window
