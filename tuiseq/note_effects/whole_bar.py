"""The base of the effects that build each bar anew from the notes that sound in it, as an arpeggiator does."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain, takewhile

from tuiseq.catalog.patch import Values
from tuiseq.note_effects.stage import LEFT, RIGHT, Bar, Stage, without_doubles
from tuiseq.score import Note
from tuiseq.score.note_effect import EVERY, NoteEffect, Notes, Surroundings

_LONGEST_RUN = int(EVERY.high)  # how many bars are searched for the place to cut a long note


class WholeBar(NoteEffect):
    def play(self, bar: Bar) -> Iterable[Note]:
        """Return every note that sounds in the bar. A note that is held over starts before the bar does."""
        raise NotImplementedError

    def over(self, source: Notes, where: Surroundings) -> Notes:
        return _WholeBarStage(self, source, where).switched()


class _WholeBarStage(Stage):
    def __init__(self, effect: WholeBar, source: Notes, where: Surroundings) -> None:
        super().__init__(effect, source, where)
        self._whole = effect
        self._varies = bool(self.movers.keys() & {"every", "chance", "layer"}) or (
            (effect.values["every"], effect.values["chance"]) != (1, 100)
        )

    def in_bar(self, number: int) -> Iterable[Note]:
        bar, side = Bar(self, number), self._original_side(number)
        kept: Iterable[Note] = ()
        if side is not None:
            source = self.source.sounding(bar.start, bar.start + bar.length)
            kept = self._within_run((n._replace(side=side) if side else n for n in source), bar, self._original_side)
        if not self._acts(number):
            return kept
        made = self._within_run(self._whole.play(bar), bar, self._acts)
        made = (note._replace(side=RIGHT) for note in made) if side else made
        return made if side is None else without_doubles(chain(kept, made))

    def _acts(self, number: int) -> bool:
        bar = Bar(self, number)
        return bar.acts(bar.values)

    def _original_side(self, number: int) -> int | None:
        """Return the stereo side on which the original notes play in a bar, or None if they are not heard."""
        layer = str(self.values_at(self.top_of(number))["layer"])
        return {"on": 0, "wide": LEFT}.get(layer) if self._acts(number) else 0

    def _within_run(self, notes: Iterable[Note], bar: Bar, state: Callable[[int], object]) -> Iterator[Note]:
        """Trim each long note to the run of bars around this one for which `state` stays the same."""
        edges = None
        for note in notes:
            end = note.start + note.duration
            if self._varies and (note.start < bar.start or end > bar.start + bar.length):
                edges = edges or (self._edge(bar.number, -1, state), self._edge(bar.number, 1, state))
                start = note.start if edges[0] is None else max(note.start, edges[0])
                note = note._replace(start=start, duration=(end if edges[1] is None else min(end, edges[1])) - start)
            yield note

    def _edge(self, number: int, way: int, state: Callable[[int], object]) -> Fraction | None:
        here, others = state(number), range(number + way, number + way * (_LONGEST_RUN + 1), way)
        alike = len(list(takewhile(lambda other: other >= self.where.first_bar and state(other) == here, others)))
        return None if alike == len(others) else self.top_of(number + way * alike + (way > 0))


def steps_in(bar: Bar, length_of: Callable[[Values], Fraction]) -> Iterator[tuple[Fraction, Fraction, Values]]:
    """Yield the start, the full length and the values of each step of a bar, counted from the bar's start."""
    beat, end = bar.start, bar.start + bar.length
    while beat < end:
        step = length_of(values := bar.values_at(beat))
        number, late = divmod(beat - bar.start, step)
        if not late:
            yield beat, step, values
        beat = bar.start + (number + 1) * step


def held_at(bar: Bar, beat: Fraction) -> list[Note]:
    """Return the notes that sound at any one beat, which may lie in an earlier bar."""
    return list(takewhile(lambda note: note.start <= beat, bar.source.sounding(beat, beat + bar.length)))


class HeldNotes:
    """Finds the notes that sound at a series of rising beats within one bar."""

    def __init__(self, bar: Bar) -> None:
        self._coming = list(bar.source.sounding(bar.start, bar.start + bar.length))[::-1]
        self._held: list[tuple[Fraction, Note]] = []

    def at(self, beat: Fraction) -> list[Note]:
        """Return the notes that sound at a beat, in the order of their starts."""
        while self._coming and self._coming[-1].start <= beat:
            note = self._coming.pop()
            self._held.append((note.start + note.duration, note))
        self._held = [(end, note) for end, note in self._held if end > beat]
        return [note for _, note in self._held]
