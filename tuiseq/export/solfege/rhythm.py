"""How the lengths in a bar are written, for a unit: with which triplets, and tied across which beats."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from tuiseq.export.solfege.bars import Step
from tuiseq.export.solfege.voices import Ruler


def is_swung(unit: Fraction) -> bool:
    """A unit that counts in thirds, so that triplets need no sign."""
    return unit.denominator % 3 == 0


@lru_cache(4096)
def length_text(ticks: int, quarter: int, unit: Fraction, in_triplet: bool = False) -> str:
    factor = Fraction(ticks, quarter) / unit * (Fraction(3, 2) if in_triplet else 1)
    if factor.numerator == 3 and factor.denominator in (2, 4, 8) and not is_swung(unit):
        return {2: ".", 4: "/2.", 8: "/4."}[factor.denominator]
    return f"{factor.numerator if factor.numerator > 1 else ''}{f'/{factor.denominator}' * (factor.denominator > 1)}"


def as_written(steps: Sequence[Step], ruler: Ruler, unit: Fraction) -> list[Step]:
    """Slow triplets are found before the beats cut them, and others may be what a cut leaves."""
    if is_swung(unit):
        return [part for step in steps for part in _on_beats(step, ruler, unit)]
    return with_triplets([part for step in with_triplets(steps, ruler) for part in _on_beats(step, ruler, unit)], ruler)


def _on_beats(step: Step, ruler: Ruler, unit: Fraction) -> Iterator[Step]:
    """A rest is cut to show the beats, and so is a note whose length would be a riddle."""
    start, end, beat = step.place, step.place + step.length, ruler.beat
    cuts = sorted({time for time in (start + -start % beat, end - end % beat) if start < time < end})
    if not cuts or step.triplet or not (ruler.is_plain(start) and ruler.is_plain(end)):
        yield step
        return
    can_be_tied = len({member.pitch for member in step.members if not member.short}) == len(step.members)
    text = length_text(step.length, ruler.quarter, unit)
    if step.members and not (can_be_tied and "/" in text[1:]):
        cuts = []
    for first, last in pairwise([start, *cuts, end]):
        tied = bool(step.members) and (last < end or step.tied)
        yield step._replace(place=first, length=last - first, tied=tied, dynamic=step.dynamic * (first == start))


def with_triplets(steps: Sequence[Step], ruler: Ruler) -> list[Step]:
    done, at = list[Step](), 0
    while at < len(steps):
        own = steps[at : at + 2]
        if _is_triplet(own, ruler):
            thirds = [third for step in own for third in _halves_of_a_rest(step, sum(one.length for one in own) // 3)]
        else:
            thirds = list(own := steps[at : at + 3])
        if len(thirds) == 3 and _is_triplet(thirds, ruler):
            done += [step._replace(triplet=place) for place, step in enumerate(thirds, 1)]
            at += len(own)
        else:
            done.append(steps[at])
            at += 1
    return done


def _is_triplet(steps: Sequence[Step], ruler: Ruler) -> bool:
    """Plain values at two thirds of their length, which fill a plain value from its start."""
    whole = sum(step.length for step in steps)
    return (
        all(_is_plain_value(3 * step.length, 2 * ruler.quarter) and not step.triplet for step in steps)
        and _is_plain_value(whole, ruler.quarter)
        and steps[0].place % min(whole, ruler.quarter // 2) == 0
        and not any(member.short for step in steps for member in step.members)
    )


def _is_plain_value(ticks: int, quarter: int) -> bool:
    times, left = divmod(max(ticks, quarter), min(ticks, quarter))
    return not left and times.bit_count() == 1


def _halves_of_a_rest(step: Step, third: int) -> list[Step]:
    if step.members or step.length != 2 * third:
        return [step]
    return [Step(step.place, third), Step(step.place + third, third)]
