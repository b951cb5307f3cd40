"""A pattern in a score: what its words sound like, and where it stands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from tuiseq.pattern.measures import longest_hit, most_at_once, most_hits
from tuiseq.pattern.reader import Pattern
from tuiseq.pattern.tree import Layers, Part
from tuiseq.score.source import Span

if TYPE_CHECKING:
    from tuiseq.score.model import Sample

_MOST_LOOKED_BACK = 4096  # notes of one layer, in search of those that are still held


@dataclass(frozen=True, eq=False)
class NotePattern:
    pattern: Pattern
    offset: int  # of its text in the source, which tells it from others that read the same
    pitches: Mapping[str, tuple[int, ...]]  # by word
    samples: "Mapping[str, Sample]" = field(default_factory=dict)

    def most_notes(self, cycles: Fraction, on_grid: bool) -> int:
        return self.pattern.most_notes(cycles, on_grid, {word: len(one) or 1 for word, one in self.pitches.items()})

    @cached_property
    def most_at_once(self) -> int:
        return most_at_once(self.pattern.top, lambda word: len(self.pitches[word.text]))

    @cached_property
    def layers(self) -> list[tuple[Part, Fraction]]:
        """Each with the cycles for which its notes may last."""
        top = self.pattern.top
        return [(part, _reach(part)) for part in (top.parts if isinstance(top, Layers) else [top])]


def _reach(part: Part) -> Fraction:
    cycles = Fraction(int(min(longest_hit(part), 256) * 64) + 1, 64)
    try:
        return cycles if cycles <= 2 else min(cycles, Fraction(_MOST_LOOKED_BACK, most_hits(part)))
    except ValueError:  # it plays so slowly that one of its cycles may hold a flood
        return Fraction(1)


class PlacedPattern(NamedTuple):
    """One time that a pattern is reached in a pass of its voice."""

    start: Fraction
    duration: Fraction
    notes: NotePattern
    cycle: Fraction  # the beats that a bar of the pattern lasts
    first: int = 0  # the bar of it that plays here, in the first pass
    advance: int = 1  # the bars that it moves on by in each pass
    gain: float = 1.0
    dynamic: str = ""
    cuts: bool = False  # its notes end with it
    uses: tuple[Span, ...] = ()


def words_in(patterns: Iterable[PlacedPattern]) -> list[str]:
    """As they are written, each pattern once."""
    texts = {placed.notes.offset: placed.notes.pattern.text for placed in patterns}
    return [word for text in texts.values() for word in text.split()]
