from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog import rhythms
from tuiseq.note_effects.stage import Bar
from tuiseq.note_effects.whole_bar import HeldNotes, WholeBar, held_at
from tuiseq.pattern.measures import Together, most_hits
from tuiseq.pattern.reader import Pattern
from tuiseq.pattern.tree import hits_between
from tuiseq.score.note_effect import ONE_NOTE, Density, Example
from tuiseq.score.notes import ACCENT_VELOCITY, LONGEST_NOTE, Note


class Rhythm(WholeBar):
    name = "rhythm"
    summary = "Strikes what is held, on any pattern of x"
    own = (rhythms.Rhythm("pattern", "X is an accent", "x ~ [~ x] x"),)

    @property
    def _pattern(self) -> Pattern:
        return rhythms.rhythm_of(str(self.values["pattern"]))

    def play(self, bar: Bar) -> Iterator[Note]:
        held, hits = HeldNotes(bar), hits_between(self._pattern.top, bar.number, bar.number + 1, bar.seed)
        for hit in sorted(hits, key=lambda hit: hit.start / hit.ticks_per_bar):
            beat = bar.start + (Fraction(hit.start, hit.ticks_per_bar) - bar.number) * bar.length
            duration = min(Fraction(hit.end - hit.start, hit.ticks_per_bar) * bar.length, Fraction(LONGEST_NOTE))
            is_held_over = bar.where.top <= beat < bar.start < beat + duration
            if not is_held_over and hit.first != hit.start:
                continue
            for note in held_at(bar, beat) if is_held_over else held.at(beat):
                if hit.accent or hit.word.text == "X":
                    note = note._replace(velocity=ACCENT_VELOCITY, dynamic=note.dynamic.rstrip(">") + ">")
                yield note._replace(start=beat, duration=duration)

    def own_period(self, bars: Fraction, together: Together) -> Fraction:
        return together([bars, self._pattern.period(together)])

    def own_density(self, before: Density, bar: Fraction) -> Density:
        return Density(most_hits(self._pattern.top) * before.at_once, before.at_once)

    def example(self) -> Example:
        return Example(ONE_NOTE)
