"""What a score writes for all of its voices: changes of tempo and metre, repeats, and directions such as `rit.`.

Times are beats from the score's first note, in the order of playing, with every repeat played out.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from tuiseq.theory.keys import Key

Meter: TypeAlias = tuple[int, int]


class TempoChange(NamedTuple):
    beat: Fraction
    bpm: Fraction


class MeterChange(NamedTuple):
    """A change of metre. It starts a bar, so the bar before it may be short."""

    beat: Fraction
    meter: Meter


class KeyChange(NamedTuple):
    beat: Fraction
    key: Key


class Direction(NamedTuple):
    """A sign that is printed once for all voices. One inside a repeat is listed for each pass."""

    beat: Fraction
    kind: Literal["tempo", "rit.", "accel.", "a tempo", "double bar"]
    bpm: Fraction = Fraction(0)  # of a "tempo", which is a metronome mark


class Replay(NamedTuple):
    """Some beats that play printed music again."""

    start: Fraction
    length: Fraction
    first_time: Fraction  # the beat on which that music was first played

    def delayed(self, beats: Fraction) -> "Replay":
        return Replay(self.start + beats, self.length, self.first_time + beats)


class Repeat(NamedTuple):
    """A repeat as it was written, for the sheet music. The voices have its notes in full, in the order of playing."""

    start: Fraction
    common: Fraction  # the beats that all passes share
    endings: tuple[tuple[int, Fraction], ...]  # for each pass, the number and the beats of its ending; 0 for none

    @property
    def end(self) -> Fraction:
        """The beat after the last pass. The last ending starts there, since it has no length of its own."""
        return self.start + sum(self.common + length for _, length in self.endings)

    @property
    def replays(self) -> list[Replay]:
        """The common part of each later pass, and each ending that has been played before."""
        at, first_times, found = self.start, dict[int, Fraction](), list[Replay]()
        for number, length in self.endings:
            if at > self.start and self.common:
                found.append(Replay(at, self.common, self.start))
            at += self.common
            if length and first_times.setdefault(number, at) < at:
                found.append(Replay(at, length, first_times[number]))
            at += length
        return found


class Jump(NamedTuple):
    """A D.C. or a D.S. The music after it takes no repeats, and only their last endings."""

    beat: Fraction  # on which it is taken
    segno: Fraction | None  # the beat on which the sign was first passed, or None for a D.C.
    fine: Fraction | None  # the beat on which Fine was first passed
    replays: tuple[Replay, ...]  # all that it plays again, in a row from `beat`

    @property
    def end(self) -> Fraction:
        return self.beat + sum(replay.length for replay in self.replays)

    def delayed(self, beats: Fraction) -> "Jump":
        segno, fine = (beat if beat is None else beat + beats for beat in (self.segno, self.fine))
        return Jump(self.beat + beats, segno, fine, tuple(replay.delayed(beats) for replay in self.replays))


@dataclass(frozen=True)
class Timing:
    tempos: tuple[TempoChange, ...] = ()  # as they are heard, after beat 0. A ritardando or a fermata is a row of them
    meters: tuple[MeterChange, ...] = ()  # after beat 0
    directions: tuple[Direction, ...] = ()
    repeats: tuple[Repeat, ...] = ()
    jump: Jump | None = None
    # The repeats and the jump that all written voices share, in order and apart. They add no bar numbers.
    replays: tuple[Replay, ...] = ()
    length: Fraction = Fraction(0)  # of the written music. All this starts again on the pass after that
    top: Fraction = Fraction(0)  # where the tempo starts again: on bar 1, if only sections or patterns change it
