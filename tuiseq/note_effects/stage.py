"""Applies one note effect to some music. It works out whole bars, so the result is the same however time is cut."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby, islice
from operator import attrgetter

from tuiseq.catalog.patch import Values
from tuiseq.pattern.chance import roll, seed_for
from tuiseq.pattern.measures import MOST_IN_A_BAR
from tuiseq.pattern.moving import Mover, Moving, moving_among
from tuiseq.score import Key, Note
from tuiseq.score.note_effect import SHARED, WHEN, NoteEffect, Notes, Surroundings
from tuiseq.score.recent import Recent

LEFT, RIGHT = -1, 1
_START = attrgetter("start")
_FINEST = 1 << 12  # parts of a beat, for a time that is given in milliseconds
_ACTS = 1 << 20  # the random stream that decides whether the effect acts, clear of those that effects use


class Stage:
    def __init__(self, effect: NoteEffect, source: Notes, where: Surroundings) -> None:
        self.source, self.where, self._effect = source, where, effect
        names = where.seed, "" if effect.panel.startswith(SHARED) else where.identity, effect.panel.removeprefix(SHARED)
        self.seed = seed_for(*names)
        self.movers = {
            name: Mover(value, seed_for(*names, name), effect.landed.get(name, Fraction(0)))
            for name, value in moving_among(effect.values).items()
        }
        self._bars = Recent[list[Note]]()
        self.number_at, self.top_of = where.barring.number_at, where.barring.top_of

    def sounding(self, first: Fraction, last: Fraction) -> Iterator[Note]:
        where = self.where
        earliest, after = self.number_at(first), math.ceil(where.barring.position(last))
        numbers = range(max(earliest, where.first_bar), max(after, earliest + 1))
        for number in numbers:
            notes, top = self._bars.get(number, self._capped), self.top_of(number)
            if top == first and self.top_of(number + 1) <= last:
                yield from notes
                continue
            for note in notes:
                if note.start >= last:
                    break
                if note.start >= max(top, first) or (number == numbers[0] and note.start + note.duration > first):
                    yield note

    def key_at(self, beat: Fraction) -> Key:
        own = self._effect.key_after(self.values_at(beat))
        return self.source.key_at(beat) if own is None else own

    def values_at(self, beat: Fraction) -> Values:
        if not self.movers:
            return self._effect.values
        moment = self.where.barring.moment(beat)
        now = {name: mover.at(*moment) for name, mover in self.movers.items()}
        return {**self._effect.values, **now}

    def in_bar(self, number: int) -> Iterable[Note]:
        """Return every note that sounds in a bar, including those held over from before."""
        raise NotImplementedError

    def _capped(self, number: int) -> list[Note]:
        notes = sorted(islice(self.in_bar(number), MOST_IN_A_BAR), key=lambda note: in_order(note.start))
        # A note that is played a little early or late still belongs to its chord.
        return list(self.where.tuner.retuned(notes)) if self.where.tuner.moves and not self._effect.is_feel else notes

    def switched(self) -> Notes:
        """This stage's notes where the effect's `when` is on, and its source's where that is off."""
        when = self._effect.values[WHEN.name]
        return _Switched(self._effect, self) if isinstance(when, Moving) else self if when else self.source


class _Switched(Stage):
    def __init__(self, effect: NoteEffect, changed: Stage) -> None:
        super().__init__(effect, changed.source, changed.where)
        self._changed = changed

    def in_bar(self, number: int) -> Iterator[Note]:
        for notes, is_on in ((self._changed, True), (self.source, False)):
            for start, together in groupby(notes.sounding(self.top_of(number), self.top_of(number + 1)), _START):
                if self.values_at(max(start, self.where.top))[WHEN.name] == is_on:
                    yield from together

    def key_at(self, beat: Fraction) -> Key:
        return (self._changed if self.values_at(beat)[WHEN.name] else self.source).key_at(beat)


def in_order(beat: Fraction) -> tuple[float, Fraction]:
    """Return a sort key that orders beats as the fractions do, but far more quickly."""
    return beat.numerator / beat.denominator, beat


def without_doubles(notes: Iterable[Note]) -> Iterator[Note]:
    """Drop each note that repeats another's start, pitch and side, since it would only make that one louder."""
    seen = set[tuple[int, int, int, int]]()
    for note in notes:
        if (mark := (*note.start.as_integer_ratio(), note.pitch, note.side)) not in seen:
            seen.add(mark)
            yield note


class Bar:
    """All that an effect may ask about the bar that it is working on."""

    def __init__(self, stage: Stage, number: int) -> None:
        self._stage, self.where, self.source = stage, stage.where, stage.source
        self.number, self.start, self.length = number, stage.top_of(number), stage.where.barring.length_of(number)
        self.end = self.within_phrase(self.start, self.start + self.length)[1]
        self.values, self.values_at = stage.values_at(self.start), stage.values_at
        self.seed = stage.seed
        self._orders: dict[int, list[int]] = {}

    def within_phrase(self, first: Fraction, last: Fraction) -> tuple[Fraction, Fraction]:
        """Clip a span of beats to the side of the phrase's end that this bar is on: the phrase, or its tail."""
        if (end := self.where.end) is None:
            return first, last
        return (max(first, self.where.top), min(last, end)) if self.start < end else (max(first, end), last)

    def roll(self, stream: int, beat: Fraction | None = None) -> float:
        """Return a seeded random number from 0 up to 1, for this bar or one beat. Each `stream` is independent."""
        return roll(self.seed, stream, *(self.start if beat is None else beat).as_integer_ratio())

    def order(self, count: int) -> list[int]:
        """Return the numbers below `count`, in this bar's random order."""
        return self._orders.get(count) or self._orders.setdefault(count, sorted(range(count), key=self.roll))

    def acts(self, values: Values, note: Note | None = None) -> bool:
        """Decide by `every` and `chance` whether the effect acts on this bar or, if one is given, on a note."""
        if (self.number + 1) % int(values["every"]):
            return False
        chance = float(values["chance"]) / 100
        return chance >= 1 or (self.roll(_ACTS + note.pitch, note.start) if note else self.roll(_ACTS)) < chance

    def beats(self, milliseconds: float) -> Fraction:
        return Fraction(round(milliseconds * float(self.where.bpm) / 60_000 * _FINEST), _FINEST)

    def changes_of(self, name: str) -> list[Fraction]:
        """Return the start of the bar, the beats in it at which a parameter jumps, and its end."""
        leaps = mover.jumps(self.number) if (mover := self._stage.movers.get(name)) and self.number >= 0 else ()
        beats = {self.start + Fraction(share).limit_denominator(_FINEST) * self.length for share in leaps}
        return sorted({self.start, self.end, *(beat for beat in beats if beat < self.end)})

    def steps_until(self, beat: Fraction, step: Fraction) -> int:
        """Count the steps that begin before a beat, over all bars. The steps start afresh in each bar."""
        bars, within = divmod(beat - self.start, self.length)
        return (self.number + bars) * math.ceil(self.length / step) + math.ceil(within / step)
