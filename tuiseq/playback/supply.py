"""Keeps the audio process supplied with the stretches that it is about to play."""

import math
import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from tuiseq.engine.loop import Loop
from tuiseq.playback.messages import Status, Supply
from tuiseq.settings.channels import Mix
from tuiseq.settings.song import NO_SCENE, SongPosition
from tuiseq.settings.timing import SetTime
from tuiseq.theory.barring import Barring

SECONDS_AHEAD = 4
_FEWEST, _MOST = 8, 32  # stretches to hold; in eights, so that what repeats in a stall is a whole phrase
_SECONDS_TO_SUPPLY = 0.3  # a stretch that is due sooner than this is sent together with its save
_BEHIND = 2  # the past stretches to keep, for a jump back by a bar


class Destination(NamedTuple):
    """Where a jump leads."""

    scene: str
    seconds: float  # from its first full bar, at its first tempo


def destination_of(bar: int, mix: Mix, place: SongPosition, loops: Mapping[str, Loop]) -> Destination:
    """Where a bar lies, which is one of the song while a place follows that."""
    place, bar = mix.song.locate(bar) if mix.song.follows(place) else (place, bar)
    time = SetTime(mix.bpm_in(place.scene), loops)
    return Destination(place.scene, float(mix.barring_in(place.scene, time.bar).top_of(bar) * 60 / time.bpm))


def bpm_now(status: Status, mix: Mix, written: Fraction) -> float:
    """Returns the tempo at which a file plays in the present scene."""
    tempo = mix.tempo_in((status.place or mix.song.opening).scene)
    if tempo and mix.tempo_maps and status.lead:
        return status.lead.bpm
    return (tempo.first if tempo else float(written)) * float(mix.practice.pace)


def beat_reached(status: Status, file: str, bpm: float, barring: Barring, revision: int | None = None) -> float:
    """Returns the beat of a file that the engine is on, or would be on if this version landed now."""
    own = status.positions.get(file)
    in_step = (position for other, position in status.positions.items() if other != file and position.bpm == bpm)
    position = own if own and own.revision == revision else next(in_step, own)
    if position is None:
        return 0
    beat = position.whole_beat + status.playing * (time.monotonic() - status.made_at) * position.bpm / 60
    bars, within = divmod(beat - position.pickup, position.bar)
    return bars * (float(barring.bar) if position is own else position.bar) + within + float(barring.pickup)


def landing_bar(status: Status, file: str, bpm: float, barring: Barring, quantize: str) -> Fraction:
    """Returns the bar of a file, with its fraction, on which a change that is sent now will be heard."""
    barring = barring.from_first_bar
    beat = Fraction(max(beat_reached(status, file, bpm, barring), 0)).limit_denominator(960)
    waits_for = status.positions.get(file, status.lead)
    if quantize != "now" and status.playing and waits_for:
        unit = (
            barring.bar * Fraction(waits_for.beats / waits_for.bar).limit_denominator(960) if quantize == "loop" else 1
        )
        beat = barring.next_line(beat) if quantize == "bar" else Fraction(math.ceil(beat / unit) * unit)
    return barring.position(beat)


class Prefetcher:
    """Tracks which stretches of a loop the audio process has. A variant that is not playing needs only its first."""

    def __init__(
        self, loop: Loop, file: str, mix: Callable[[], Mix], loops_from: Callable[[], Destination | None] = lambda: None
    ) -> None:
        """`loops_from` gives the start of the bars that loop, which must be at hand all the time."""
        self.loop, self._file, self._mix, self._loops_from = loop, file, mix, loops_from
        self._held: dict[str, set[int]] = {}  # by variant

    def first_delivery(self, status: Status, whole: bool = False, every_variant: bool = False) -> Loop:
        """Returns the loop to send. Unless `whole`, it has just enough stretches to start, so a save is quick."""
        variant, numbers = self._variant(status), self._wanted(status)[0]
        if not whole:
            numbers = numbers[: 1 + (self._stretch_after(_SECONDS_TO_SUPPLY, status) > numbers[0])]
            numbers += [0] * bool(self._mix().song.scenes)  # a scene may start at any moment
        sent = self.loop.to_send(numbers, None if every_variant else variant)
        for own, number in self._for_looping():
            sent = sent.supplied(number, self.loop.in_scene(own).stretch(number), None, own)
        self._held = {name: set(one.stretches) for name, one in {NO_SCENE: sent, **sent.scenes}.items()}
        return sent

    def is_short(self, status: Status) -> bool:
        return self._missing(status) is not None

    def next_delivery(self, status: Status) -> Supply | None:
        """Returns the most urgent stretch that the audio process lacks, if it lacks any."""
        if (missing := self._missing(status)) is None:
            return None
        kept = frozenset([*self._wanted(status)[1], *(number for _, number in self._for_looping())])
        return self._delivery(*missing, kept if missing[0] == self._variant(status) else None)

    def ahead_of_jump(self, to: Destination) -> Supply | None:
        """Returns the stretch that a jump leads into, if the audio process lacks it."""
        variant, number = self._stretch_at(to)
        is_missing = self.loop.in_scene(variant).step and number not in self._held.get(variant, ())
        return self._delivery(variant, number, None) if is_missing else None

    def _stretch_at(self, to: Destination) -> tuple[str, int]:
        beat = round(to.seconds * (self._mix().bpm_in(to.scene) or float(self.loop.bpm)) / 60, 6)
        return self.loop.variant_for(to.scene), max(int((beat + self.loop.pickup) / self.loop.stretch_beats), 0)

    def _for_looping(self) -> list[tuple[str, int]]:
        """The variant and the number of the first two stretches of the bars that loop."""
        if not (start := self._loops_from()):
            return []
        variant, number = self._stretch_at(start)
        return [(variant, number), (variant, number + 1)] if self.loop.in_scene(variant).step else []

    def _bpm(self, status: Status) -> float:
        return bpm_now(status, self._mix(), self.loop.bpm)

    def _variant(self, status: Status) -> str:
        return self.loop.variant_for((status.place or self._mix().song.opening).scene)

    def _missing(self, status: Status) -> tuple[str, int] | None:
        variant = self._variant(status)
        numbers = self._wanted(status)[0] if self.loop.in_scene(variant).step else ()
        wanted = *((variant, number) for number in numbers), *self._for_looping()
        return next(((own, number) for own, number in wanted if number not in self._held.get(own, ())), None)

    def _delivery(self, variant: str, number: int, window: frozenset[int] | None) -> Supply:
        held = self._held.get(variant, set())
        self._held[variant] = {one for one in held if window is None or one in window or not one} | {number}
        return Supply(self.loop.revision, number, self.loop.in_scene(variant).stretch(number), window, variant)

    def _stretch_after(self, seconds: float, status: Status) -> int:
        loop, bpm = self.loop, self._bpm(status)
        beat = beat_reached(status, self._file, bpm, loop.barring, loop.revision) + seconds * bpm / 60
        return max(int(beat / float(loop.stretch_beats)), 0)

    def _wanted(self, status: Status) -> tuple[list[int], range]:
        """Returns the numbers of the stretches to hold, most urgent first, and their window around the present."""
        now = self._stretch_after(0, status)
        needed = _BEHIND + 1 + SECONDS_AHEAD * self._bpm(status) / 60 / float(self.loop.stretch_beats)
        first = max(now - _BEHIND, 0)
        window = range(first, first + min(_FEWEST * math.ceil(needed / _FEWEST), _MOST))
        return list(dict.fromkeys([now, now + 1, 0, *range(now, window.stop), *reversed(window)])), window
