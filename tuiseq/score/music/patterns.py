"""A pattern in a score: what its words sound like, and where it stands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from tuiseq.pattern.measures import Together, longest_hit, most_at_once, most_hits
from tuiseq.pattern.reader import Pattern
from tuiseq.pattern.tree import Layers, Part, hits_between
from tuiseq.score.music.tree import Effects, Pass, Placed
from tuiseq.score.notes import ACCENT_VELOCITY, LONGEST_NOTE, Note, Sample, velocity_of
from tuiseq.score.source import Span

_MOST_LOOKED_BACK = 4096  # notes of one layer, in search of those that are still held


@dataclass(frozen=True, eq=False)
class NotePattern:
    pattern: Pattern
    offset: int  # of its text in the source, which tells it from others that read the same
    pitches: Mapping[str, tuple[int, ...]]  # by word
    samples: Mapping[str, Sample] = field(default_factory=dict)

    @property
    def span(self) -> Span:
        return Span(self.offset, self.offset + len(self.pattern.text))

    def most_notes(self, cycles: Fraction, on_grid: bool) -> int:
        return self.pattern.most_notes(cycles, on_grid, {word: len(one) or 1 for word, one in self.pitches.items()})

    @cached_property
    def most_at_once(self) -> int:
        return most_at_once(self.pattern.top, lambda word: len(self.pitches[word.text]))

    @cached_property
    def layers(self) -> list[tuple[Part, Fraction]]:
        """The pattern's layers, each with the cycles for which its notes may last."""
        top = self.pattern.top
        return [(part, _reach(part)) for part in (top.parts if isinstance(top, Layers) else [top])]


def _reach(part: Part) -> Fraction:
    cycles = Fraction(int(min(longest_hit(part), 256) * 64) + 1, 64)
    try:
        return cycles if cycles <= 2 else min(cycles, Fraction(_MOST_LOOKED_BACK, most_hits(part)))
    except ValueError:  # it plays so slowly that one of its cycles may hold a flood
        return Fraction(1)


@dataclass(frozen=True)
class PlacedPattern(Placed[NotePattern]):
    dynamic: str = ""

    @property
    def manner(self) -> object:
        return super().manner, self.dynamic

    @property
    def offset(self) -> int:
        return self.source.offset

    def between(self, first: Fraction, last: Fraction, held: int, at: Pass) -> list[Note]:
        if not held:
            return self._notes(self.source.pattern.top, first, last, at)
        layers = ((layer, first - cycles * self.cycle * held) for layer, cycles in self.source.layers)
        return [note for layer, since in layers for note in self._notes(layer, since, last, at)]

    def reach(self, held: int, bar: Fraction, effects: Effects) -> Fraction:
        return max(cycles for _, cycles in self.source.layers) * self.cycle * held if held else Fraction(0)

    def keeps_to(self, *grid: Fraction) -> bool:
        return self.source.pattern.keeps_to_cycles and not any(time % self.cycle for time in (self.start, *grid))

    def pitches(self, effects: Effects) -> set[int]:
        return {pitch for of_word in self.source.pitches.values() for pitch in of_word}

    def velocities(self) -> set[int]:
        return {velocity_of(self.dynamic), ACCENT_VELOCITY}

    def periods(self, bar: Fraction, effects: Effects, together: Together) -> set[Fraction]:
        return {self.source.pattern.period(together) / self.advance}

    def pitches_of_word(self, offset: int) -> list[int]:
        words = (word for word in self.source.pattern.words if self.offset + word.place[0] == offset)
        return [pitch for word in words for pitch in self.source.pitches[word.text]]

    def _notes(self, part: Part, first: Fraction, last: Fraction, at: Pass) -> list[Note]:
        source, top, beats = self.source, at.top + self.start, self.cycle
        end = top + self.duration
        origin = top - (self.first + at.number * self.advance) * beats  # where its bar 0 would have started
        since, until = (max(first, top) - origin) / beats, (min(last, end) - origin) / beats
        (a, b), (c, d) = origin.as_integer_ratio(), beats.as_integer_ratio()
        pitches, offset, found = source.pitches, source.offset, []
        for start, stop, begins, _, ticks, word, accent in hits_between(part, since, until, at.loop.seeds[source]):
            if begins != start:
                continue
            beat = Fraction(a * d * ticks + start * c * b, b * d * ticks)
            length = Fraction(min((stop - start) * c, LONGEST_NOTE * d * ticks), d * ticks)
            length = min(length, end - beat) if self.cuts else length
            span = Span(offset + word.place[0], offset + word.place[1]).through(self.uses)
            dynamic = self.dynamic.rstrip(">") + ">" if accent else self.dynamic
            how = self.gain, False, velocity_of(dynamic), dynamic, 0, source.samples.get(word.text)
            found += [Note(beat, length, pitch, span, *how) for pitch in pitches[word.text]]
        return found


def words_in(patterns: Iterable[PlacedPattern]) -> list[str]:
    """The words of some patterns as they are written, each pattern once."""
    texts = {placed.source.offset: placed.source.pattern.text for placed in patterns}
    return [word for text in texts.values() for word in text.split()]
