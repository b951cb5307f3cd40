"""One file, made ready to play: flat arrays that cross to the audio process at almost no cost."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from tuiseq.dsp.kernel import Records, fields
from tuiseq.dsp.parameters import Value
from tuiseq.engine.clips import Sound
from tuiseq.engine.settings import Lane

# Times are beats from the top of the stretch; what is held over from before it starts below 0. `playback` is the index
# of what a clip plays, or else the kind of event. One of a curve has the curve as `lane`, and a row as `pitch`.
EVENT = fields("start", "end", "pitch", "gain", whole=("lane", "playback", "velocity"))
A_NOTE, A_MOVE, AN_OPENING = -1, -2, -3  # an opening has the values with which its stretch begins


@dataclass(frozen=True)
class Playback:
    """A sound, and how it ends."""

    sound: Sound
    cut: bool = False  # with its event, instead of playing out
    soft: bool = True  # with a short fade, if it is cut


class Curve(NamedTuple):
    """The values that the moving controls of one panel pass through."""

    track: str
    panel: str
    names: tuple[str, ...]
    rows: Sequence[tuple[Value, ...]]


@dataclass(frozen=True, eq=False, slots=True)
class Stretch:
    events: Records  # in the order of their starts
    curves: tuple[Curve, ...] = ()


@dataclass(frozen=True, eq=False, slots=True)
class Loop:
    """A row of stretches without end. Where nothing changes, the first is a whole pass, and stands for them all."""

    bpm: Fraction
    bar: Fraction
    length: Fraction  # of a pass
    beats: Fraction  # the same, in whole bars
    lanes: tuple[Lane, ...]
    stretches: Mapping[int, Stretch]  # those at hand, by their numbers
    revision: int = 0
    playbacks: tuple[Playback, ...] = ()
    step: Fraction | None = None  # the beats of a stretch, if they differ from each other
    source: Callable[[int], Stretch] | None = field(default=None, repr=False)  # works one out; never sent

    def stretch(self, number: int) -> Stretch:
        """For one that is not at hand, those that are go round again."""
        if self.source and number not in self.stretches:
            return self.source(number)
        held = self.stretches
        if number not in held:
            numbers = sorted(n for n in held if n or 1 in held or len(held) == 1)
            number = numbers[(number - numbers[0]) % len(numbers)]
        return held[number]

    def to_send(self, numbers: Sequence[int]) -> "Loop":
        """With these stretches worked out, and no means to work out more."""
        return replace(self, stretches={n: self.stretch(n) for n in numbers}, source=None) if self.step else self

    def supplied(self, number: int, stretch: Stretch, wanted: range) -> "Loop":
        """The first stretch is kept for a rewind."""
        kept = {n: held for n, held in self.stretches.items() if n in wanted or not n}
        return replace(self, stretches={**kept, number: stretch})
