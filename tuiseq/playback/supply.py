"""Keeps the audio process supplied with the stretches that it is about to play."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

from tuiseq.engine.loop import Loop
from tuiseq.playback.messages import Status, Supply
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import NO_SCENE

SECONDS_AHEAD = 4
_FEWEST, _MOST = 8, 32  # stretches to hold; in eights, so that what repeats in a stall is a whole phrase
_SECONDS_TO_SUPPLY = 0.3  # a stretch that is due sooner than this is sent together with its save
_BEHIND = 2  # the past stretches to keep, for a jump back by a bar


def bpm_now(status: Status, mix: Mix, written: Fraction) -> float:
    """Returns the tempo at which a file plays in the present scene."""
    tempo = mix.tempo_in((status.place or mix.song.opening).scene)
    if tempo and mix.tempo_maps and status.lead:
        return status.lead.bpm
    return tempo.first if tempo else float(written)


def beat_reached(status: Status, file: str, bpm: float, bar: Fraction, revision: int | None = None) -> float:
    """Returns the beat of a file that the engine is on, or would be on if this version landed now."""
    own = status.positions.get(file)
    in_step = (position for other, position in status.positions.items() if other != file and position.bpm == bpm)
    position = own if own and own.revision == revision else next(in_step, own)
    if position is None:
        return 0
    beat = position.whole_beat + status.playing * (time.monotonic() - status.made_at) * position.bpm / 60
    bars, within = divmod(beat, position.bar)
    return bars * float(bar) + within if position is own else beat


def landing_bar(status: Status, file: str, bpm: float, bar: Fraction, quantize: str) -> Fraction:
    """Returns the bar of a file, with its fraction, on which a change that is sent now will be heard."""
    beat = Fraction(beat_reached(status, file, bpm, bar)).limit_denominator(960)
    waits_for = status.positions.get(file, status.lead)
    if quantize != "now" and status.playing and waits_for:
        unit = {"bar": bar, "loop": bar * round(waits_for.beats / waits_for.bar)}.get(quantize, Fraction(1))
        beat = math.ceil(beat / unit) * unit
    return beat / bar


class Prefetcher:
    """Tracks which stretches of a loop the audio process has. A variant that is not playing needs only its first."""

    def __init__(self, loop: Loop, file: str, mix: Callable[[], Mix]) -> None:
        self.loop, self._file, self._mix = loop, file, mix
        self._held: dict[str, set[int]] = {}  # by variant

    def first_delivery(self, status: Status, whole: bool = False, every_variant: bool = False) -> Loop:
        """Returns the loop to send. Unless `whole`, it has just enough stretches to start, so a save is quick."""
        variant, numbers = self._variant(status), self._wanted(status)[0]
        if not whole:
            numbers = numbers[: 1 + (self._stretch_after(_SECONDS_TO_SUPPLY, status) > numbers[0])]
            numbers += [0] * bool(self._mix().song.scenes)  # a scene may start at any moment
        sent = self.loop.to_send(numbers, None if every_variant else variant)
        self._held = {name: set(one.stretches) for name, one in {NO_SCENE: sent, **sent.scenes}.items()}
        return sent

    def is_short(self, status: Status) -> bool:
        return self._missing(status) is not None

    def next_delivery(self, status: Status) -> Supply | None:
        """Returns the most urgent stretch that the audio process lacks, if it lacks any."""
        if (number := self._missing(status)) is None:
            return None
        return self._delivery(self._variant(status), number, self._wanted(status)[1])

    def ahead_of_jump(self, scene: str, seconds: float) -> Supply | None:
        """Returns the stretch that plays so many seconds into a scene, if the audio process lacks it."""
        variant = self.loop.variant_for(scene)
        bpm = self._mix().bpm_in(scene) or float(self.loop.bpm)
        number = int(round(seconds * bpm / 60, 6) / float(self.loop.stretch_beats))
        is_missing = self.loop.in_scene(variant).step and number not in self._held.get(variant, ())
        return self._delivery(variant, number, None) if is_missing else None

    def _bpm(self, status: Status) -> float:
        return bpm_now(status, self._mix(), self.loop.bpm)

    def _variant(self, status: Status) -> str:
        return self.loop.variant_for((status.place or self._mix().song.opening).scene)

    def _missing(self, status: Status) -> int | None:
        variant = self._variant(status)
        numbers, held = self._wanted(status)[0] if self.loop.in_scene(variant).step else (), self._held.get(variant, ())
        return next((number for number in numbers if number not in held), None)

    def _delivery(self, variant: str, number: int, window: range | None) -> Supply:
        held = self._held.get(variant, set())
        self._held[variant] = {one for one in held if window is None or one in window or not one} | {number}
        return Supply(self.loop.revision, number, self.loop.in_scene(variant).stretch(number), window, variant)

    def _stretch_after(self, seconds: float, status: Status) -> int:
        loop, bpm = self.loop, self._bpm(status)
        beat = beat_reached(status, self._file, bpm, loop.bar, loop.revision) + seconds * bpm / 60
        return max(int(beat / float(loop.stretch_beats)), 0)

    def _wanted(self, status: Status) -> tuple[list[int], range]:
        """Returns the numbers of the stretches to hold, most urgent first, and their window around the present."""
        now = self._stretch_after(0, status)
        needed = _BEHIND + 1 + SECONDS_AHEAD * self._bpm(status) / 60 / float(self.loop.stretch_beats)
        first = max(now - _BEHIND, 0)
        window = range(first, first + min(_FEWEST * math.ceil(needed / _FEWEST), _MOST))
        return list(dict.fromkeys([now, now + 1, 0, *range(now, window.stop), *reversed(window)])), window
