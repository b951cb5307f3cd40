"""What every node of a voice's tree answers, the plain kinds of node, and how a tree is played round and round."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.measures import Together
from tuiseq.score.harmony import Tuner
from tuiseq.score.note_effect import NoteEffect, Notes, Surroundings
from tuiseq.score.notes import Note
from tuiseq.score.recent import Recent
from tuiseq.score.source import Span
from tuiseq.theory.keys import Key

M = TypeVar("M", bound="Music")
S = TypeVar("S")
Effects: TypeAlias = Mapping[str, NoteEffect]  # by panel. A phrase whose effect is missing plays plain
_START = attrgetter("start")
_MOST_SEARCHED = 20_000  # notes, for the one that a word wrote


class Pass(NamedTuple):
    """One time through a voice's music."""

    number: int
    top: Fraction  # the beat on which it starts
    loop: "LoopedMusic"


class Music:
    """A node of the tree. Unless a subclass says otherwise, it answers for all of its parts together."""

    @property
    def parts(self) -> "tuple[Music, ...]":
        """The nodes under this one. Of those that differ only in when they play, there is one."""
        return ()

    @property
    def layers(self) -> "tuple[Music, ...]":
        """The nodes that play together here."""
        return (self,)

    @property
    def changes(self) -> bool:
        """Whether one pass may differ from the next."""
        return any(part.changes for part in self.parts)

    @property
    def offset(self) -> int | None:
        """Where in the score's text the first of this node's own sounds is written."""
        return None

    def between(self, first: Fraction, last: Fraction, held: int, at: Pass) -> list[Note]:
        """The notes of one pass that start from one beat up to another. Beats count from the very top.

        With `held`, the earlier notes come too that may still sound on `first` if they are so many times as long.
        """
        return [note for part in self.parts for note in part.between(first, last, held, at)]

    def reach(self, held: int, bar: Fraction, effects: Effects) -> Fraction:
        """The beats after its end for which `between` may still have notes of this node."""
        return max((part.reach(held, bar, effects) for part in self.parts), default=Fraction(0))

    def keeps_to(self, *grid: Fraction) -> bool:
        """Whether it is certain that no note is held over a multiple of these beats."""
        return False

    def pitches(self, effects: Effects, tuner: Tuner) -> set[int]:
        """Every pitch that the node can ever play."""
        return {pitch for part in self.parts for pitch in part.pitches(effects, tuner)}

    def velocities(self) -> set[int]:
        """Some velocities, among which are the lowest and the highest that the node can play."""
        return {velocity for part in self.parts for velocity in part.velocities()}

    def periods(self, bar: Fraction, effects: Effects, together: Together) -> set[Fraction]:
        """The passes after which each changing part repeats, chance aside."""
        return {period for part in self.parts for period in part.periods(bar, effects, together)}

    def pitches_of_word(self, offset: int, tuner: Tuner) -> list[int]:
        """The pitches that the word at a place in the text gives, before any note effect."""
        return [pitch for part in self.parts for pitch in part.pitches_of_word(offset, tuner)]

    def walk(self) -> "Iterator[Music]":
        """This node and all under it. A pattern or a phrase that is reached several times comes once."""
        yield self
        for part in self.parts:
            yield from part.walk()

    def find(self, kind: type[M]) -> Iterator[M]:
        return (node for node in self.walk() if isinstance(node, kind))


@dataclass(frozen=True)
class FixedNotes(Music):
    """Notes that are the same in every pass."""

    notes: tuple[Note, ...]  # in the order of their starts

    def __bool__(self) -> bool:
        return bool(self.notes)

    @property
    def offset(self) -> int:
        return self.notes[0].span.start

    def between(self, first: Fraction, last: Fraction, held: int, at: Pass) -> list[Note]:
        notes, top, since = self.notes, at.top, first - self._longest * held if held else first
        inside = notes[bisect_left(notes, since - top, key=_START) : bisect_left(notes, last - top, key=_START)]
        return [Note(top + note[0], *note[1:]) for note in inside] if top else list(inside)

    def reach(self, held: int, bar: Fraction, effects: Effects) -> Fraction:
        return self._longest * held if held else Fraction(0)

    def pitches(self, effects: Effects, tuner: Tuner) -> set[int]:
        return {note.pitch for note in self.notes if not note.bounced}

    def velocities(self) -> set[int]:
        return {note.velocity for note in self.notes}

    def pitches_of_word(self, offset: int, tuner: Tuner) -> list[int]:
        return [note.pitch for note in self.notes[:_MOST_SEARCHED] if note.span.start <= offset < note.span.end]

    @cached_property
    def has_bounced(self) -> bool:
        return any(note.bounced for note in self.notes)

    @cached_property
    def _longest(self) -> Fraction:
        return max(note.duration for note in self.notes)


@dataclass(frozen=True)
class Stack(Music):
    """Nodes that play at the same time."""

    members: tuple[Music, ...]

    @property
    def parts(self) -> tuple[Music, ...]:
        return self.members

    @property
    def layers(self) -> tuple[Music, ...]:
        return self.members


def stack(*members: Music) -> Stack:
    """The stack of those members that are not empty."""
    return Stack(tuple(filter(None, members)))


@dataclass(frozen=True)
class Placed(Music, Generic[S]):
    """One place in a pass at which a pattern or a phrase is reached. Each time, it plays its next cycle."""

    start: Fraction
    duration: Fraction
    source: S
    cycle: Fraction  # the beats that a bar of the pattern, or a pass of the phrase, lasts here
    first: int = 0  # the cycle that plays here in the first pass
    advance: int = 1  # the cycles that it moves on by in each pass
    gain: float = 1.0
    cuts: bool = False  # its notes end with it
    uses: tuple[Span, ...] = ()  # the names through which it was reached

    @property
    def changes(self) -> bool:
        return True

    @property
    def manner(self) -> object:
        """A value that is equal for two places that play the same in all but time and gain."""
        return self.source, self.cycle, self.advance


@dataclass(frozen=True)
class Sequence(Music):
    """Patterns or phrases, each at its own time."""

    members: tuple[Placed[Any], ...]  # in the order of their starts

    def __bool__(self) -> bool:
        return bool(self.members)

    @cached_property
    def parts(self) -> tuple[Placed[Any], ...]:
        return tuple({member.manner: member for member in self.members}.values())

    @cached_property
    def by_source(self) -> dict[object, Placed[Any]]:
        return {part.source: part for part in self.parts}

    def between(self, first: Fraction, last: Fraction, held: int, at: Pass) -> list[Note]:
        members, since = self.members, first - at.top - at.loop.reach_of(self, held)
        earliest = bisect_left(members, since - self._longest, key=_START)
        found: list[Note] = []
        for member in members[earliest : bisect_left(members, last - at.top, key=_START)]:
            if member.start + member.duration > since:
                found += member.between(first, last, held, at)
        return found

    def keeps_to(self, *grid: Fraction) -> bool:
        return all(member.keeps_to(*grid) for member in self.members)

    def walk(self) -> Iterator[Music]:
        yield self
        for part in self.by_source.values():
            yield from part.walk()

    @cached_property
    def _longest(self) -> Fraction:
        return max(member.duration for member in self.members)


class LoopedMusic:
    """A tree that goes round every `length` beats. It holds the seeds and the caches that playing it needs."""

    def __init__(
        self, music: Music, length: Fraction, where: Surroundings, effects: Effects, only_pass: int | None = None
    ) -> None:
        self.where, self.effects = where, effects
        self._layers, self._changes, self._length, self._only = music.layers, music.changes, length, only_pass
        sequences = (layer for layer in self._layers if isinstance(layer, Sequence))
        self.numbers = {source: number for one in sequences for number, source in enumerate(one.by_source)}
        self.seeds = {source: seed_for(where.seed, where.identity, n) for source, n in self.numbers.items()}
        self.played = defaultdict[object, Recent[Notes]](Recent)  # the last passes of each phrase
        self._reaches: dict[tuple[int, int], Fraction] = {}

    def notes(self, first: Fraction, last: Fraction) -> list[Note]:
        """The notes that start from one beat up to another, in the order of their starts."""
        found = self._between(self._layers, first, last, 0)
        if self._changes:
            found.sort(key=lambda note: note.start.numerator / note.start.denominator)
        return found

    def held(self, beat: Fraction, longer: int = 1) -> list[Note]:
        """The notes that started before a beat, and would sound on it if they were so many times as long."""
        layers = self._over_bar_lines if longer == 1 and not beat % self.where.bar else self._layers
        found = self._between(layers, beat, beat, longer) if beat else []
        return [note for note in found if note.start + note.duration * longer > beat]

    def sounding(self, first: Fraction, last: Fraction) -> list[Note]:
        """The notes for a note effect, which cannot reach those that are bounced."""
        found = sorted(self.held(first), key=_START) + (self.notes(first, last) if first < last else [])
        return [note for note in found if not note.bounced] if self.has_bounced else found

    def key_at(self, beat: Fraction) -> Key:
        return self.where.key_at(beat)

    def passes(self, first: Fraction, last: Fraction) -> list[Pass]:
        numbers = range(max(first // self._length, 0), math.ceil(last / self._length))
        wanted = numbers if self._only is None else [self._only] * (self._only in numbers)
        return [Pass(number, number * self._length, self) for number in wanted]

    def reach_of(self, layer: Music, held: int) -> Fraction:
        if (asked := (id(layer), held)) not in self._reaches:
            self._reaches[asked] = layer.reach(held, self.where.bar, self.effects)
        return self._reaches[asked]

    @cached_property
    def lag(self) -> Fraction:
        """The beats for which a phrase may go on after its end."""
        return max(self.reach_of(layer, 0) for layer in self._layers)

    @cached_property
    def has_bounced(self) -> bool:
        return any(isinstance(layer, FixedNotes) and layer.has_bounced for layer in self._layers)

    @cached_property
    def _over_bar_lines(self) -> tuple[Music, ...]:
        """The layers that may hold a note over a bar line. Most patterns do not, which saves looking back."""
        return tuple(layer for layer in self._layers if not layer.keeps_to(self.where.bar, self._length))

    def _between(self, layers: tuple[Music, ...], first: Fraction, last: Fraction, held: int) -> list[Note]:
        found: list[Note] = []
        for layer in layers:
            for one in self.passes(first - reach if (reach := self.reach_of(layer, held)) else first, last):
                found += layer.between(first, last, held, one)
        return found


class Launched(LoopedMusic):
    """A tree that starts again from its top on a bar line, as a section does that is launched by hand.

    Before that it plays as any other, so that the first bar is ready if its scene starts again.
    """

    def __init__(self, music: Music, length: Fraction, where: Surroundings, effects: Effects, top: Fraction) -> None:
        super().__init__(music, length, where, effects)
        self._top = top
        self._later = LoopedMusic(music, length, where._replace(tuner=where.tuner.within(top.__add__)), effects)

    def notes(self, first: Fraction, last: Fraction) -> list[Note]:
        top = self._top
        before = super().notes(first, min(last, top)) if first < top else []
        return before + self._moved(self._later.notes(max(first, top) - top, last - top) if last > top else [])

    def held(self, beat: Fraction, longer: int = 1) -> list[Note]:
        return (
            super().held(beat, longer) if beat < self._top else self._moved(self._later.held(beat - self._top, longer))
        )

    def passes(self, first: Fraction, last: Fraction) -> list[Pass]:
        later = self._later.passes(first - self._top, last - self._top)
        return super().passes(first, last) if first < self._top else [p._replace(top=p.top + self._top) for p in later]

    def _moved(self, notes: list[Note]) -> list[Note]:
        return [Note(note.start + self._top, *note[1:]) for note in notes]
