"""Finishes a score that changes: which bar of a pattern plays where, and how long its pass is."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import TypeVar

from tuiseq.notation import limits
from tuiseq.notation.floods import Chains, refuse_floods
from tuiseq.notation.problem import Problem
from tuiseq.pattern.measures import ONE, Together, common_period, longest_period
from tuiseq.pattern.moving import Moving
from tuiseq.score import Score, Voice
from tuiseq.score.music.patterns import PlacedPattern, words_in
from tuiseq.score.music.phrases import PlacedPhrase
from tuiseq.score.music.tree import FixedNotes

Placed = TypeVar("Placed", PlacedPattern, PlacedPhrase)
LONGEST_WAIT = 64  # bars, for layers of different lengths to line up
MOST_PLACED = 50_000  # times that patterns are reached in a pass
TOO_MANY_PLACED = f"patterns are reached more than {MOST_PLACED:,} times in one pass"


def counted(reached: Iterable[tuple[Fraction, Placed]]) -> list[Placed]:
    """Tells each placed pattern or phrase which of its bars plays there: the next one, each time that it is reached.

    One that is reached twice at the same time plays the same bar twice.
    """
    reached = list(reached)
    bars: dict[object, dict[Fraction, int]] = defaultdict(dict)
    for time, placed in reached:
        own = bars[placed.source.place]
        own[time] = max(own.get(time, 0), math.ceil(placed.duration / placed.cycle))
    firsts, totals = {}, {}
    for place, own in bars.items():
        *before, totals[place] = accumulate((own[time] for time in sorted(own)), initial=0)
        firsts[place] = dict(zip(sorted(own), before, strict=True))
    found = ((placed, firsts[placed.source.place][time], totals[placed.source.place]) for time, placed in reached)
    return [p if (p.first, p.advance) == (n, step) else replace(p, first=n, advance=step) for p, n, step in found]


def with_identities(score: Score) -> Score:
    """Names each voice after what it holds, to seed its chance. So no edit of another voice changes how it plays.

    A section with notes is named in the same way, among the sections of its name.
    """
    seen = Counter[tuple[str | None, str]]()

    def identity_of(voice: Voice, section: str | None) -> str:
        words = words_in(voice.music.find(PlacedPattern))
        words = words or [str(note.pitch) for fixed in voice.music.find(FixedNotes) for note in fixed.notes[:8]]
        identity = " ".join([voice.instrument.type, *words])
        seen[section, identity] += 1
        return f"{identity} {seen[section, identity]}"

    def named(voice: Voice) -> Voice:
        own = identity_of(voice, None)
        return voice.with_each_version(lambda one, name: replace(one, identity=identity_of(one, name) if name else own))

    return replace(score, voices=tuple(map(named, score.voices)))


def with_its_pass(score: Score) -> Score:
    """Lengthens a score from its written length to one whole pass. Raises `Problem` if that is past a limit."""
    if not score.changes:
        return score
    written = score.one_pass

    def with_length(voice: Voice, section: str | None) -> Voice:
        return voice if voice.length else replace(voice, length=written)

    score = replace(score, voices=tuple(voice.with_each_version(with_length) for voice in score.voices))
    for scene in [*score.scenes, None]:
        played = in_sections(score.in_scene(scene or ""), [scene] * len(score.voices))
        effects = [voice.note_effects for voice in played.voices]
        played = replace(played, length=pass_length(played, effects, score.harmony.moving * score.has_relative_words))
        require_playable(played, effects)
    return replace(score, length=played.length)


def in_sections(score: Score, names: Sequence[str | None]) -> Score:
    """The score with each voice in one of its sections. Its length is then the longest voice's, and not yet a pass."""
    if not score.scenes:
        return score
    voices = tuple(voice.in_section(name) for voice, name in zip(score.voices, names, strict=True))
    bars = [score.bars_of(one) if one.length else 1 for one in voices if one.music.layers]
    return replace(score, voices=voices, length=score.beats_in(max(bars)) if bars else score.length)


def require_playable(score: Score, effects: Chains) -> None:
    """Raises `Problem` if, with these note effects, any bar could flood or a step would never be reached."""
    refuse_floods(score, effects)
    limit = limits.max_beats(score.bpm)
    if _bars(score, effects, longest_period) * score.bar > math.ceil(limit / score.bar) * score.bar:
        longest = max(
            (placed.source for voice in score.voices for placed in voice.music.find(PlacedPattern)),
            key=lambda notes: notes.pattern.period(longest_period),
            default=None,
        )
        raise Problem(limits.TOO_LONG, "use smaller numbers", longest.span if longest else None)


def pass_length(score: Score, effects: Chains, of_the_set: Sequence[Moving] = ()) -> Fraction:
    """The beats of one pass: until the score would repeat, or else until every written step has played.

    `of_the_set` has the set's key, chords and tempo, if they move.
    """
    if not (score.length or any(voice.music.layers for voice in score.voices)):
        return score.length  # it has only the set's lines
    bars = min(_bars(score, effects, common_period, of_the_set), limits.max_beats(score.bpm) // score.bar)
    if bars > LONGEST_WAIT:
        bars = min(bars, max(_bars(score, effects, longest_period, of_the_set), LONGEST_WAIT))
    if score.beats_in(bars) > score.one_pass:
        return score.beats_in(bars)
    voices = zip(score.voices, effects, strict=True)
    is_rearranged = any(effect.panel not in voice.phrase_panels for voice, own in voices for effect in own)
    return score.one_pass if is_rearranged else score.length  # a note may have moved into the rest of its bar


def _bars(score: Score, effects: Chains, together: Together, of_the_set: Sequence[Moving] = ()) -> int:
    """The period of a whole score, stretched until its ramps have come to rest."""
    of_the_set = [*of_the_set, *score.moving_on_buses]
    periods = [ONE, *(one.period(together) for one in of_the_set if one.kind != "ramp")]
    for voice, own in zip(score.voices, effects, strict=True):
        passes = voice.music.periods(score.bar, {effect.panel: effect for effect in own}, together)
        period = score.bars_of(voice) * together([ONE, *passes]).numerator
        for effect in (effect for effect in own if effect.panel not in voice.phrase_panels):
            period = effect.period(period, together)
        periods += [period, *(one.period(together) for one in voice.moving if one.kind != "ramp")]
    moving = [
        *of_the_set,
        *(one for voice in score.voices for one in voice.moving),
        *(m for own in effects for e in own for m in e.moving),
    ]
    ramp = max((math.ceil(one.period()) for one in moving if one.kind == "ramp"), default=1)
    bars = together(periods).numerator
    return bars * math.ceil(ramp / bars)
