"""Refuses a score that could give too many notes in any bar. That is judged from its text, before any note is made."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.pattern.measures import FLOOD, MOST_IN_A_BAR
from tuiseq.score import Score, Span
from tuiseq.score.music import tree
from tuiseq.score.music.patterns import NotePattern, PlacedPattern
from tuiseq.score.music.phrases import Phrase, PlacedPhrase
from tuiseq.score.music.tree import FixedNotes, Music
from tuiseq.score.note_effect import Density, NoteEffect

MOST_AT_ONCE = 8 * MOST_IN_A_BAR  # notes in a stretch, over all voices
_HINT = "use smaller numbers"

Chains = Sequence[Sequence[NoteEffect]]  # the note effects of each voice


class _Run(NamedTuple):
    """A pattern, a phrase or a bar of fixed notes at one place in a voice, with a bound on its notes."""

    start: Fraction
    duration: Fraction
    most: int  # in a bar
    span: Span | None = None


def refuse_floods(score: Score, chains: Chains) -> None:
    at_once = in_all = Fraction(0)
    for voice, effects in zip(score.voices, chains, strict=True):
        if not (voice.music.changes or effects):
            continue
        estimator = _Estimator(effects, score.bar)
        most, each_pass = estimator.most_notes(voice.music)
        if on_all := [effect for effect in effects if effect.panel not in voice.phrase_panels]:
            most = estimator.through(on_all, Density(most, estimator.at_once(voice.music)), score.bar).in_a_bar
        at_once += most * score.stretch / score.barring.shortest
        in_all += each_pass * math.ceil(score.length / (voice.length or score.one_pass))
        spans = [placed.source.span for placed in voice.music.find(PlacedPattern)] + [one.span for one in effects]
        span = spans[0] if spans else None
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

    def most_notes(self, music: Music) -> tuple[int, int]:
        """The most notes that some music can give in one bar, and in one pass."""
        bar, in_all = self._bar, 0
        rises: dict[int, list[tuple[int, Span | None]]] = defaultdict(list)
        runs = [run for node in _leaves(music) for run in self._runs(node)]
        for start, duration, most, span in runs:
            first, last = start // bar, math.ceil((start + duration) / bar)
            rises[first].append((most, span))
            rises[last].append((-most, None))
            in_all += most * (last - first)
        busiest = level = 0
        spans = [run.span for run in runs if run.span] or [effect.span for effect in self._effects.values()]
        latest = spans[0] if spans else None
        for number in sorted(rises):
            level += sum(rise for rise, _ in rises[number])
            latest = next((span for _, span in reversed(rises[number]) if span), latest)
            if (busiest := max(busiest, level)) > MOST_IN_A_BAR:
                raise Problem(FLOOD, _HINT, latest)
        return busiest, in_all

    def at_once(self, music: Music) -> int:
        """The size of the largest chord. Notes that only overlap are not counted: any excess is cut in play."""
        chords = Counter[Fraction]()
        for node in _leaves(music):
            match node:
                case FixedNotes():
                    chords.update(note.start for note in node.notes)
                case PlacedPattern():
                    chords[node.start] += node.source.most_at_once
                case PlacedPhrase():
                    chords[node.start] += self._of_phrase(node.source).at_once
        return max(chords.values(), default=0)

    def through(self, effects: Sequence[NoteEffect], density: Density, bar: Fraction) -> Density:
        for effect in effects:
            if (density := effect.density(density, bar)).in_a_bar > MOST_IN_A_BAR:
                raise Problem(FLOOD, _HINT, effect.span)
        return density

    def _runs(self, node: Music) -> Iterator[_Run]:
        bar = self._bar
        match node:
            case FixedNotes():
                for number, count in Counter(note.start // bar for note in node.notes).items():
                    yield _Run(number * bar, bar, count)
            case PlacedPattern():
                on_grid = node.cycle == bar and not node.start % bar
                cycles = Fraction(1) if on_grid else min(node.duration, bar) / node.cycle
                yield _Run(node.start, node.duration, self._of_pattern(node.source, cycles, on_grid), node.source.span)
            case PlacedPhrase():
                most = math.ceil(min(node.duration, bar) / node.scale / bar) * self._of_phrase(node.source).in_a_bar
                effect = self._effects.get(node.source.panel)  # the set may have switched it off
                yield _Run(node.start, node.duration, most, effect.span if effect else Span(0, 0))

    def _of_phrase(self, phrase: Phrase) -> Density:
        if phrase not in self._phrases:
            before = Density(self.most_notes(phrase.music)[0], self.at_once(phrase.music))
            effects = [self._effects[phrase.panel]] if phrase.panel in self._effects else []
            self._phrases[phrase] = self.through(effects, before, min(phrase.length, self._bar))
        return self._phrases[phrase]


def _leaves(music: Music) -> Iterator[Music]:
    """The nodes of one voice or phrase, with each place of a pattern or a phrase by itself."""
    for layer in music.layers:
        yield from layer.members if isinstance(layer, tree.Sequence) else [layer]


def _of_pattern(notes: NotePattern, cycles: Fraction, on_grid: bool) -> int:
    with as_problem(within=notes.written):
        return notes.most_notes(cycles, on_grid)
