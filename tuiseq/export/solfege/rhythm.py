"""Decides how the lengths in a bar are written: which are triplets, and which are tied across beats."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from tuiseq.export.solfege.bars import BarEvent, SolfegeBar
from tuiseq.export.solfege.voices import Ruler


def is_triplet_unit(unit: Fraction) -> bool:
    """Whether a unit is itself a triplet value, so that triplets need no sign."""
    return unit.denominator % 3 == 0


@lru_cache(4096)
def length_text(ticks: int, quarter: int, unit: Fraction, in_triplet: bool = False) -> str:
    factor = Fraction(ticks, quarter) / unit * (Fraction(3, 2) if in_triplet else 1)
    if factor.numerator == 3 and factor.denominator in (2, 4, 8) and not is_triplet_unit(unit):
        return {2: ".", 4: "/2.", 8: "/4."}[factor.denominator]
    return f"{factor.numerator if factor.numerator > 1 else ''}{f'/{factor.denominator}' * (factor.denominator > 1)}"


def beat_of(bar: Sequence[BarEvent], ruler: Ruler) -> int:
    """The ticks by which a bar's events are grouped: a quarter or, as in 6/8, three of a shorter note."""
    assert bar[0].signs
    count, unit = bar[0].signs.meter
    return 12 * ruler.quarter // unit if count % 3 == 0 and unit > 4 else ruler.quarter


def as_written(events: SolfegeBar, ruler: Ruler, unit: Fraction) -> list[BarEvent]:
    """The events as they are written. Triplets are sought both before the cuts at the beats and after them."""
    beat = beat_of(events, ruler)
    if is_triplet_unit(unit):
        return [part for event in events for part in _on_beats(event, beat, ruler, unit)]
    parts = [part for event in with_triplets(events, ruler) for part in _on_beats(event, beat, ruler, unit)]
    return with_triplets(parts, ruler)


def _on_beats(event: BarEvent, beat: int, ruler: Ruler, unit: Fraction) -> Iterator[BarEvent]:
    """Cuts a rest at the beats, and likewise a note whose length would be an awkward fraction."""
    start, end = event.place, event.place + event.length
    cuts = sorted({time for time in (start + -start % beat, end - end % beat) if start < time < end})
    if not cuts or event.triplet or event.marks.fermata or not (ruler.is_plain(start) and ruler.is_plain(end)):
        yield event
        return
    can_be_tied = len({member.pitch for member in event.members if not member.short}) == len(event.members)
    text = length_text(event.length, ruler.quarter, unit)
    if event.members and not (can_be_tied and "/" in text[1:]):
        cuts = []
    for first, last in pairwise([start, *cuts, end]):
        tied = bool(event.members) and (last < end or event.tied)
        part = event if first == start else BarEvent(first, 0, event.members)
        yield part._replace(length=last - first, tied=tied)


def with_triplets(events: Sequence[BarEvent], ruler: Ruler) -> list[BarEvent]:
    done, at = list[BarEvent](), 0
    while at < len(events):
        own = events[at : at + 2]
        if _is_triplet(own, ruler):
            size = sum(event.length for event in own) // 3
            thirds = [third for event in own for third in _halves_of_a_rest(event, size)]
        else:
            thirds = list(own := events[at : at + 3])
        if len(thirds) == 3 and _is_triplet(thirds, ruler):
            done += [event._replace(triplet=place) for place, event in enumerate(thirds, 1)]
            at += len(own)
        else:
            done.append(events[at])
            at += 1
    return done


def _is_triplet(events: Sequence[BarEvent], ruler: Ruler) -> bool:
    """Whether events are plain note values at two thirds of their length, and fill one plain value on its grid."""
    whole = sum(event.length for event in events)
    return (
        all(_is_plain_value(3 * event.length, 2 * ruler.quarter) and not event.triplet for event in events)
        and _is_plain_value(whole, ruler.quarter)
        and events[0].place % min(whole, ruler.quarter // 2) == 0
        and not any(member.short for event in events for member in event.members)
    )


def _is_plain_value(ticks: int, quarter: int) -> bool:
    times, left = divmod(max(ticks, quarter), min(ticks, quarter))
    return not left and times.bit_count() == 1


def _halves_of_a_rest(event: BarEvent, third: int) -> list[BarEvent]:
    if event.members or event.marks.fermata or event.length != 2 * third:
        return [event]
    return [event._replace(length=third), BarEvent(event.place + third, third)]
