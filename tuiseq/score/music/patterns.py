"""A pattern in a score: what its words sound like, and where it stands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from tuiseq.pattern.measures import Together, longest_hit, most_at_once, most_hits
from tuiseq.pattern.reader import Pattern
from tuiseq.pattern.tree import Layers, Part, Word, hits_between
from tuiseq.score.harmony import Tuner
from tuiseq.score.music.tree import Effects, Pass, Placed
from tuiseq.score.notes import ACCENT_VELOCITY, LONGEST_NOTE, Note, Relative, Sample, velocity_of
from tuiseq.score.source import Span, Spliced
from tuiseq.theory.chords import MOST_TONES

_MOST_LOOKED_BACK = 4096  # notes of one layer, in search of those that are still held


@dataclass(frozen=True, eq=False)
class NotePattern:
    pattern: Pattern
    written: Spliced
    pitches: Mapping[str, tuple[int, ...]]  # by word, in the score's own key
    samples: Mapping[str, Sample] = field(default_factory=dict)
    relatives: Mapping[str, Relative] = field(default_factory=dict)
    follows_chords: bool = False  # its voice has `numbers: chords`, so `x` may be any chord

    @property
    def span(self) -> Span:
        return self.written.span

    @property
    def offset(self) -> int:
        return self.span.start

    @property
    def place(self) -> object:
        """A value that tells the pattern from others that read the same, and from other uses of its name."""
        return self.span.start, self.span.uses

    @cached_property
    def spans(self) -> dict[Word, Span]:
        return {word: self.written.locate(word.place) for word in self.pattern.words}

    @cached_property
    def _weights(self) -> dict[str, int]:
        weights = {word: len(one) or 1 for word, one in self.pitches.items()}
        return weights | ({"x": MOST_TONES} if self.follows_chords and "x" in self.relatives else {})

    def most_notes(self, cycles: Fraction, on_grid: bool) -> int:
        return self.pattern.most_notes(cycles, on_grid, self._weights)

    @cached_property
    def most_at_once(self) -> int:
        return most_at_once(self.pattern.top, lambda word: self._weights[word.text])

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

    def pitches(self, effects: Effects, tuner: Tuner) -> set[int]:
        source, relatives = self.source, {} if tuner.is_plain else self.source.relatives
        written = (own for word, own in source.pitches.items() if word not in relatives or word in source.samples)
        return set[int]().union(*written, *map(tuner.possible_pitches, relatives.values()))

    def velocities(self) -> set[int]:
        return {velocity_of(self.dynamic), ACCENT_VELOCITY}

    def periods(self, bar: Fraction, effects: Effects, together: Together) -> set[Fraction]:
        period = self.source.pattern.period(together)
        return {period if self.advance == 1 else period / self.advance}

    def pitches_of_word(self, offset: int, tuner: Tuner) -> list[int]:
        words = ((word.text, span) for word, span in self.source.spans.items() if span.start == offset)
        return [note.pitch for word in words for note in self._of_word(*word, self.start, self.duration, False, tuner)]

    def _of_word(
        self, word: str, span: Span, start: Fraction, length: Fraction, accent: bool, tuner: Tuner
    ) -> list[Note]:
        source, dynamic = self.source, self.dynamic.rstrip(">") + ">" if accent else self.dynamic
        how = span.through(self.uses), self.gain, False, velocity_of(dynamic), dynamic, 0, source.samples.get(word)
        if not tuner.is_plain and (relative := source.relatives.get(word)):
            return tuner.tuned(Note(start, length, source.pitches[word][0], *how), relative)
        return [Note(start, length, pitch, *how) for pitch in source.pitches[word]]

    def _notes(self, part: Part, first: Fraction, last: Fraction, at: Pass) -> list[Note]:
        source, top, beats = self.source, at.top + self.start, self.cycle
        end = top + self.duration
        origin = top - (self.first + at.number * self.advance) * beats  # where its bar 0 would have started
        since, until = (max(first, top) - origin) / beats, (min(last, end) - origin) / beats
        (a, b), (c, d) = origin.as_integer_ratio(), beats.as_integer_ratio()
        spans, tuner, found = source.spans, at.loop.where.tuner, []
        for start, stop, begins, _, ticks, word, accent in hits_between(part, since, until, at.loop.seeds[source]):
            if begins != start:
                continue
            beat = Fraction(a * d * ticks + start * c * b, b * d * ticks)
            length = Fraction(min((stop - start) * c, LONGEST_NOTE * d * ticks), d * ticks)
            length = min(length, end - beat) if self.cuts else length
            found += self._of_word(word.text, spans[word], beat, length, accent, tuner)
        return found


def words_in(patterns: Iterable[PlacedPattern]) -> list[str]:
    """The words of some patterns as they are written, each pattern once."""
    texts = {placed.source.place: placed.source.pattern.text for placed in patterns}
    return [word for text in texts.values() for word in text.split()]
