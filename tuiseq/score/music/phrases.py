"""A note effect around some music, as DJ writes it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

from tuiseq.pattern.measures import Together
from tuiseq.score.harmony import Tuner
from tuiseq.score.music.tree import Effects, LoopedMusic, Music, Pass, Placed
from tuiseq.score.note_effect import Notes, sped_up, with_leaps
from tuiseq.score.notes import ACCENT_VELOCITY, Note, in_range
from tuiseq.theory.barring import Barring
from tuiseq.theory.keys import Key


@dataclass(frozen=True, eq=False)
class Phrase:
    """The music that a note effect stands around. It keeps its own time."""

    music: Music
    length: Fraction
    panel: str  # of the effect, among those of the voice
    key: Key
    place: int  # tells it from the other phrases, as a pattern's place does

    @cached_property
    def depth(self) -> int:
        return 1 + max((placed.source.depth for placed in self.music.find(PlacedPhrase)), default=0)


@dataclass(frozen=True)
class PlacedPhrase(Placed[Phrase]):
    semitones: int = 0
    pitch: int | None = None  # in place of every note's own

    @property
    def parts(self) -> tuple[Music, ...]:
        return (self.source.music,)

    @property
    def manner(self) -> object:
        return super().manner, self.semitones, self.pitch

    @property
    def scale(self) -> Fraction:
        return self.cycle / self.source.length

    def between(self, first: Fraction, last: Fraction, held: int, at: Pass) -> list[Note]:
        loop, scale, top, number = at.loop, self.scale, at.top + self.start, self.first + at.number * self.advance
        origin, end, effect = top - number * self.cycle, top + self.duration, loop.effects.get(self.source.panel)
        cuts = self.cuts or (effect and effect.loops)
        since = max(first - max(held - 1, 0) * loop.where.bar, top)
        if since > (until := min(last, end if cuts else end + loop.lag)):
            return []
        # Where the harmony moves, a pass depends on when it plays, so an echo cannot share its original's.
        passes = loop.played[(self.source, self.start, self.cycle) if loop.where.tuner.moves else self.source]
        played, found = passes.get(number, partial(self._pass, loop, origin)), []
        for note in played.sounding((since - origin) / scale, (until - origin) / scale):
            start, stop = max(origin + note.start * scale, top), origin + (note.start + note.duration) * scale
            if (stop := min(stop, end) if cuts else stop) > since and start < until and (held or start >= first):
                span, gain = note.span.through(self.uses), note.gain * self.gain
                tuned = note.tuned if self.pitch is None else None
                found.append(Note(start, stop - start, self._moved(note.pitch), span, gain, *note[5:10], tuned))
        return found

    def reach(self, held: int, bar: Fraction, effects: Effects) -> Fraction:
        lag = effect.lag(bar) if (effect := effects.get(self.source.panel)) else 0
        return self.scale * (lag + super().reach(0, bar, effects)) + max(held - 1, 0) * bar

    def pitches(self, effects: Effects, tuner: Tuner) -> set[int]:
        return set(map(self._moved, with_leaps(super().pitches(effects, tuner), effects.get(self.source.panel))))

    def velocities(self) -> set[int]:
        return {1, ACCENT_VELOCITY}

    def periods(self, bar: Fraction, effects: Effects, together: Together) -> set[Fraction]:
        bars = math.ceil(self.source.length / bar)
        period = Fraction(bars * together([Fraction(1), *super().periods(bar, effects, together)]).numerator)
        period = effect.period(period, together) if (effect := effects.get(self.source.panel)) else period
        return {period / bars / self.advance}

    def _moved(self, pitch: int) -> int:
        return in_range(pitch + self.semitones if self.pitch is None else self.pitch)

    def _pass(self, loop: LoopedMusic, origin: Fraction, number: int) -> Notes:
        """One pass of the phrase under its effect, in the phrase's own time."""
        phrase, outer, effect = self.source, loop.where, loop.effects.get(self.source.panel)
        first_bar, scale = number * math.ceil(phrase.length / outer.bar), self.scale
        where = outer._replace(
            barring=Barring.of(outer.bar, number * phrase.length - first_bar * outer.bar),
            bpm=outer.bpm / self.scale,
            key=phrase.key,
            identity=f"{outer.identity} {loop.numbers[phrase]}",
            first_bar=first_bar,
            end=(number + 1) * phrase.length,
            tuner=outer.tuner.within(lambda beat: origin + beat * scale),
            loop=phrase.length,
        )
        only = None if effect and effect.loops else number
        inner = LoopedMusic(phrase.music, phrase.length, sped_up(where, [effect] if effect else []), loop.effects, only)
        return effect.over(inner, where) if effect else inner
