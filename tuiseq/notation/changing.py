"""Finishes a score that changes: which bar of a pattern plays where, and how long its pass is."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from tuiseq.notation import limits
from tuiseq.notation.floods import refuse_floods
from tuiseq.pattern.measures import common_period
from tuiseq.score import Score, Voice
from tuiseq.score.note_effect import NoteEffect
from tuiseq.score.patterns import words_in
from tuiseq.score.written import Placed

LONGEST_PASS = 64  # bars
MOST_PLACED = 50_000  # times that patterns are reached in a pass
TOO_MANY_PLACED = f"patterns are reached more than {MOST_PLACED:,} times in one pass"


def counted(reached: Iterable[tuple[Fraction, Placed]]) -> list[Placed]:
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
        inner = list(voice.with_inner())
        words = words_in(placed for one in inner for placed in one.patterns)
        words = words or [str(note.pitch) for one in inner for note in one.notes[:8]]
        identity = " ".join([voice.instrument.partition(":")[0], *words])
        seen[identity] += 1
        voices.append(replace(voice, identity=f"{identity} {seen[identity]}"))
    return replace(score, voices=tuple(voices))


def with_its_pass(score: Score) -> Score:
    """From a score whose length is as written. Raises `Problem` if any bar of it could flood."""
    if not score.changes:
        return score
    voices = tuple(replace(voice, length=voice.length or score.one_pass) for voice in score.voices)
    score = replace(score, voices=voices)
    score = replace(score, length=pass_length(score, [voice.note_effects for voice in voices]))
    refuse_floods(score)
    return score


def pass_length(score: Score, effects: Sequence[Sequence[NoteEffect]]) -> Fraction:
    """The beats until it would repeat, with these note effects on each voice."""
    periods, is_rearranged = [Fraction(1)], False
    for voice, own in zip(score.voices, effects, strict=True):
        length = voice.length or score.one_pass
        period = length / score.bar * _passes(voice, {effect.panel: effect for effect in own}, score.bar)
        for effect in (effect for effect in own if effect.panel not in voice.phrase_panels):
            period, is_rearranged = effect.period(period), True
        periods += [period, *(one.period for one in voice.moving if one.kind != "ramp")]
    moving = [
        *(one for voice in score.voices for one in voice.moving),
        *(m for own in effects for e in own for m in e.moving),
    ]
    ramp = max((math.ceil(one.period) for one in moving if one.kind == "ramp"), default=1)
    bars = common_period(periods).numerator
    bars = min(bars * math.ceil(ramp / bars), LONGEST_PASS, limits.max_beats(score.bpm) // score.bar)
    if bars * score.bar > score.one_pass:
        return bars * score.bar
    return score.one_pass if is_rearranged else score.length  # a note may have moved into the rest of its bar


def _passes(voice: Voice, effects: Mapping[str, NoteEffect], bar: Fraction) -> int:
    """Of a voice, until its patterns and phrases all repeat."""
    periods = {placed.notes.pattern.period / placed.advance for placed in voice.patterns}
    for phrase, advance in {(placed.notes, placed.advance) for placed in voice.phrases}:
        bars = math.ceil(phrase.length / bar)
        period = Fraction(bars * _passes(phrase.voice, effects, bar))
        periods.add((effect.period(period) if (effect := effects.get(phrase.panel)) else period) / bars / advance)
    return common_period([Fraction(1), *periods]).numerator
