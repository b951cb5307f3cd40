"""Refuses a score that could give too many notes in any bar. That is judged from its text, before any note is made."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.pattern.measures import FLOOD, MOST_IN_A_BAR
from tuiseq.score import Score, Span, Voice
from tuiseq.score.model import Phrase
from tuiseq.score.note_effect import Density, NoteEffect
from tuiseq.score.patterns import NotePattern

MOST_AT_ONCE = 8 * MOST_IN_A_BAR  # notes in a stretch, over all voices
_HINT = "use smaller numbers"

Chains = Sequence[Sequence[NoteEffect]]  # the note effects of each voice


class _Run(NamedTuple):
    """A pattern or a phrase at one place in a voice, with a bound on its notes."""

    start: Fraction
    duration: Fraction
    most: int  # in a bar
    span: Span


def refuse_floods(score: Score, chains: Chains) -> None:
    at_once = in_all = Fraction(0)
    for voice, effects in zip(score.voices, chains, strict=True):
        if not (voice.patterns or effects):
            continue
        estimator = _Estimator(effects, score.bar)
        most, each_pass = estimator.most_notes(voice)
        if on_all := [effect for effect in effects if effect.panel not in voice.phrase_panels]:
            most = estimator.through(on_all, Density(most, estimator.at_once(voice)), score.bar).in_a_bar
        at_once += most * score.stretch / score.bar
        in_all += each_pass * math.ceil(score.length / (voice.length or score.one_pass))
        span = span_of(voice.patterns[0].notes) if voice.patterns else effects[0].span
        if at_once > MOST_AT_ONCE:
            problem = f"together, the voices can give more than {MOST_AT_ONCE:,} notes at a time"
            raise Problem(problem, f"{_HINT}, or a lower speed", span)
        if in_all > limits.MAX_NOTES:
            raise Problem(limits.TOO_MANY_NOTES, span=span)


class _Estimator:
    def __init__(self, effects: Sequence[NoteEffect], bar: Fraction) -> None:
        self._bar, self._effects = bar, {effect.panel: effect for effect in effects}
        self._phrases: dict[Phrase, Density] = {}
        self._of_pattern = cache(_of_pattern)

    def most_notes(self, voice: Voice) -> tuple[int, int]:
        """The most notes that a voice can give in one bar, and in one pass."""
        bar, in_all = self._bar, len(voice.notes)
        rises: dict[int, list[tuple[int, Span | None]]] = defaultdict(list)
        runs = self._runs(voice)
        for start, duration, most, span in runs:
            first, last = start // bar, math.ceil((start + duration) / bar)
            rises[first].append((most, span))
            rises[last].append((-most, None))
            in_all += most * (last - first)
        fixed = Counter(note.start // bar for note in voice.notes)
        busiest = level = 0
        latest = runs[0].span if runs else next((effect.span for effect in self._effects.values()), None)
        for number in sorted({*rises, *fixed}):
            level += sum(rise for rise, _ in rises.get(number, ()))
            latest = next((span for _, span in reversed(rises.get(number, [])) if span), latest)
            if (busiest := max(busiest, level + fixed[number])) > MOST_IN_A_BAR:
                raise Problem(FLOOD, _HINT, latest)
        return busiest, in_all

    def at_once(self, voice: Voice) -> int:
        """The size of a voice's largest chord. Notes that only overlap are not counted: any excess is cut in play."""
        chords = Counter(note.start for note in voice.notes)
        for pattern in voice.patterns:
            chords[pattern.start] += pattern.notes.most_at_once
        for phrase in voice.phrases:
            chords[phrase.start] += self._of_phrase(phrase.notes).at_once
        return max(chords.values(), default=0)

    def through(self, effects: Sequence[NoteEffect], density: Density, bar: Fraction) -> Density:
        for effect in effects:
            if (density := effect.density(density, bar)).in_a_bar > MOST_IN_A_BAR:
                raise Problem(FLOOD, _HINT, effect.span)
        return density

    def _runs(self, voice: Voice) -> list[_Run]:
        bar, runs = self._bar, []
        for placed in voice.patterns:
            on_grid = placed.cycle == bar and not placed.start % bar
            cycles = Fraction(1) if on_grid else min(placed.duration, bar) / placed.cycle
            most = self._of_pattern(placed.notes, cycles, on_grid)
            runs.append(_Run(placed.start, placed.duration, most, span_of(placed.notes)))
        for phrase in voice.phrases:
            bars = math.ceil(min(phrase.duration, bar) / phrase.scale / bar)
            most = bars * self._of_phrase(phrase.notes).in_a_bar
            effect = self._effects.get(phrase.notes.panel)  # the set may have switched it off
            runs.append(_Run(phrase.start, phrase.duration, most, effect.span if effect else Span(0, 0)))
        return runs

    def _of_phrase(self, phrase: Phrase) -> Density:
        if phrase not in self._phrases:
            before = Density(self.most_notes(phrase.voice)[0], self.at_once(phrase.voice))
            effects = [self._effects[phrase.panel]] if phrase.panel in self._effects else []
            self._phrases[phrase] = self.through(effects, before, min(phrase.length, self._bar))
        return self._phrases[phrase]


def _of_pattern(notes: NotePattern, cycles: Fraction, on_grid: bool) -> int:
    with as_problem(offset=notes.offset):
        return notes.most_notes(cycles, on_grid)


def span_of(notes: NotePattern) -> Span:
    return Span(notes.offset, notes.offset + len(notes.pattern.text))
