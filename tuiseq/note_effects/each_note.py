"""The base of the effects that replace each note on its own. Whether they act is decided where the note starts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice
from operator import attrgetter
from typing import NamedTuple

from tuiseq.catalog.patch import Values
from tuiseq.note_effects.stage import LEFT, RIGHT, Bar, Stage, without_doubles
from tuiseq.pattern.measures import MOST_IN_A_BAR
from tuiseq.score import Key, Note
from tuiseq.score.note_effect import NoteEffect, Notes, Surroundings
from tuiseq.score.recent import Recent


class Moment(NamedTuple):
    """What an effect may ask about the moment at which a note starts."""

    beat: Fraction
    values: Values
    bar: Bar
    pitches: Sequence[int]  # of every note that starts at this moment, from the lowest up

    @property
    def key(self) -> Key:
        return self.bar.source.key_at(self.beat)


class EachNote(NoteEffect):
    def change(self, note: Note, now: Moment) -> Iterable[Note]:
        """Return the notes that replace this one. None of them may start before the note's bar does."""
        raise NotImplementedError

    def over(self, source: Notes, where: Surroundings) -> Notes:
        return _EachNoteStage(self, source, where).switched()


class _BarResult(NamedTuple):
    """What the effect made of the notes that start in one bar."""

    starting: dict[int, list[Note]]  # the new notes, by the bar in which each starts
    crossing: list[Note]  # those among them that are held over a bar line


class _EachNoteStage(Stage):
    def __init__(self, effect: EachNote, source: Notes, where: Surroundings) -> None:
        super().__init__(effect, source, where)
        self._each, self._lag = effect, effect.lag(where.barring.longest)
        self._made = Recent[_BarResult]()

    def in_bar(self, number: int) -> Iterator[Note]:
        earliest = max(self.number_at(self.top_of(number) - self._lag), self.where.first_bar)
        since, top, end = self.top_of(earliest), self.top_of(number), self.top_of(number + 1)
        for note in self._changed(list(self.source.sounding(since, since))):
            if note.start < end and note.start + note.duration > top:
                yield note
        for before in range(earliest, number + 1):
            made = self._made.get(before, self._made_of)
            yield from (note for note in made.crossing if note.start < top < note.start + note.duration)
            yield from made.starting.get(number, ())

    def _made_of(self, number: int) -> _BarResult:
        top, end, made = self.top_of(number), self.top_of(number + 1), _BarResult(defaultdict(list), [])
        starting = (note for note in self.source.sounding(top, end) if note.start >= top)
        for note in islice(self._changed(starting), MOST_IN_A_BAR):
            own = number if note.start < end else self.number_at(note.start)
            made.starting[own].append(note)
            if note.start + note.duration > (end if own == number else self.top_of(own + 1)):
                made.crossing.append(note)
        return made

    def _changed(self, notes: Iterable[Note]) -> Iterator[Note]:
        effect, bar = self._each, None
        for start, together in groupby(notes, attrgetter("start")):
            if bar is None or start >= bar.end:
                bar = Bar(self, self.number_at(start))
            chord, made = list(together), list[Note]()
            now = Moment(start, self.values_at(start), bar, sorted({note.pitch for note in chord}))
            values = now.values if effect.by_note else bar.values
            for note in chord:
                if not bar.acts(values, note if effect.by_note else None):
                    made.append(note)
                elif now.values["layer"] == "wide":
                    made += [note._replace(side=LEFT), *(new._replace(side=RIGHT) for new in effect.change(note, now))]
                else:
                    made += [*[note] * (now.values["layer"] == "on"), *effect.change(note, now)]
            yield from without_doubles(made) if len(made) > len(chord) else made
