"""Finishes a score that has patterns or moving values: which bar of a pattern plays where, its limits, and its pass."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem
from tuiseq.pattern.errors import PatternError
from tuiseq.pattern.measures import FLOOD, MOST_IN_A_BAR, common_period
from tuiseq.score import Score, Span, Voice
from tuiseq.score.patterns import NotePattern, PlacedPattern, words_in

LONGEST_PASS = 64  # bars
MOST_AT_ONCE = 8 * MOST_IN_A_BAR  # notes in a stretch, over all voices
MOST_PLACED = 50_000  # times that patterns are reached in a pass
TOO_MANY_PLACED = f"patterns are reached more than {MOST_PLACED:,} times in one pass"


def counted(reached: Iterable[tuple[Fraction, PlacedPattern]]) -> list[PlacedPattern]:
    """Gives each its next bar, in the order of these times. What is reached twice at one time plays one bar twice."""
    reached = list(reached)
    bars: dict[int, dict[Fraction, int]] = defaultdict(dict)
    for time, placed in reached:
        own = bars[placed.notes.offset]
        own[time] = max(own.get(time, 0), math.ceil(placed.duration / placed.cycle))
    firsts, totals = {}, {}
    for offset, own in bars.items():
        *before, totals[offset] = accumulate((own[time] for time in sorted(own)), initial=0)
        firsts[offset] = dict(zip(sorted(own), before, strict=True))
    return [p._replace(first=firsts[p.notes.offset][time], advance=totals[p.notes.offset]) for time, p in reached]


def with_identities(score: Score) -> Score:
    """Chance depends on what a voice holds and not on its place, so that no edit of another voice changes it."""
    seen, voices = Counter[str](), []
    for voice in score.voices:
        words = words_in(voice.patterns) or [str(note.pitch) for note in voice.notes[:8]]
        identity = " ".join([voice.instrument.partition(":")[0], *words])
        seen[identity] += 1
        voices.append(replace(voice, identity=f"{identity} {seen[identity]}"))
    return replace(score, voices=tuple(voices))


def with_its_pass(score: Score) -> Score:
    """From a score whose length is as written. Raises `Problem` if any bar of it could flood."""
    if not score.changes:
        return score
    written = score.one_pass
    voices = tuple(replace(voice, length=voice.length or written) for voice in score.voices)
    periods = [period for voice in voices for period in _periods(voice, score.bar)]
    ramps = [math.ceil(moving.period) for voice in voices for moving in voice.moving if moving.kind == "ramp"]
    bars = common_period([Fraction(1), *periods]).numerator
    bars = min(bars * math.ceil(max(ramps, default=1) / bars), LONGEST_PASS, limits.max_beats(score.bpm) // score.bar)
    score = replace(score, voices=voices, length=score.length if bars * score.bar <= written else bars * score.bar)
    _refuse_floods(score)
    return score


def _periods(voice: Voice, bar: Fraction) -> list[Fraction]:
    """In bars."""
    assert voice.length
    own = voice.length / bar
    passes = {(placed.notes.pattern.period / placed.advance).numerator for placed in voice.patterns}
    return [own, *(own * count for count in passes), *(one.period for one in voice.moving if one.kind != "ramp")]


def _refuse_floods(score: Score) -> None:
    at_once = in_all = Fraction(0)
    for voice in score.voices:
        if not voice.patterns:
            continue
        assert voice.length
        most, each_pass = _most_notes(voice, score.bar)
        at_once += most * score.stretch / score.bar
        in_all += each_pass * math.ceil(score.length / voice.length)
        if at_once > MOST_AT_ONCE:
            problem = f"together, the voices can give more than {MOST_AT_ONCE:,} notes at a time"
            raise Problem(problem, "use smaller numbers, or a lower speed", _span_of(voice.patterns[0].notes))
        if in_all > limits.MAX_NOTES:
            raise Problem(limits.TOO_MANY_NOTES, span=_span_of(voice.patterns[0].notes))


def _most_notes(voice: Voice, bar: Fraction) -> tuple[int, int]:
    """In one bar, and in one pass of the voice."""

    @cache
    def most_of(notes: NotePattern, cycles: Fraction, on_grid: bool) -> int:
        try:
            return notes.most_notes(cycles, on_grid)
        except PatternError as error:
            raise Problem.of(error, offset=notes.offset) from error

    rises: dict[int, list[tuple[int, NotePattern | None]]] = defaultdict(list)
    in_all = len(voice.notes)
    for placed in voice.patterns:
        first, last = placed.start // bar, math.ceil((placed.start + placed.duration) / bar)
        if placed.cycle == bar and not placed.start % bar:
            most = most_of(placed.notes, Fraction(1), True)
        else:
            most = most_of(placed.notes, min(placed.duration, bar) / placed.cycle, False)
        rises[first].append((most, placed.notes))
        rises[last].append((-most, None))
        in_all += most * (last - first)
    fixed = Counter(note.start // bar for note in voice.notes)
    busiest = level = 0
    latest = voice.patterns[0].notes
    for number in sorted({*rises, *fixed}):
        level += sum(rise for rise, _ in rises.get(number, ()))
        latest = next((notes for _, notes in reversed(rises.get(number, [])) if notes), latest)
        if (busiest := max(busiest, level + fixed[number])) > MOST_IN_A_BAR:
            raise Problem(FLOOD, "use smaller numbers", _span_of(latest))
    return busiest, in_all


def _span_of(notes: NotePattern) -> Span:
    return Span(notes.offset, notes.offset + len(notes.pattern.text))
