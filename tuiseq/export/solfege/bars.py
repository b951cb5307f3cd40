"""Cuts one voice into bars of steps: notes, chords and rests, with their ties and triplets."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from tuiseq.export.solfege.voices import Held, Ruler


class Member(NamedTuple):
    pitch: int
    degree: int | None
    short: int = 0  # its own length, if it ends before its chord


class Step(NamedTuple):
    place: int  # in its bar
    length: int
    members: tuple[Member, ...] = ()
    dynamic: str = ""  # or an accent, if anything is struck
    tied: bool = False  # to the next
    triplet: int = 0  # its place in one, from 1


Bar = tuple[Step, ...]


def bars_of(notes: list[Held], dynamics: Mapping[int, str], ruler: Ruler, finish: int) -> list[Bar]:
    """The first is short if there is a pickup, and the last if `finish` is inside it."""
    known: dict[Bar, Bar] = {}
    bars = []
    for _, steps in groupby(_steps(notes, dynamics, ruler, finish), lambda timed: timed[0] // ruler.bar):
        bar = tuple(step for _, step in steps)
        if bar not in known:
            # Slow triplets are found first, since they cross the beats.
            cut = [part for step in _with_triplets(list(bar), ruler) for part in _on_beats(step, ruler)]
            known[bar] = tuple(_with_triplets(cut, ruler))
        bars.append(known[bar])
    return bars


def _steps(notes: list[Held], dynamics: Mapping[int, str], ruler: Ruler, finish: int) -> Iterator[tuple[int, Step]]:
    struck = {start: list(own) for start, own in groupby(notes, lambda held: held.start)}
    sounding: list[Held] = []
    for start, stop in pairwise(sorted({ruler.opening, *struck, *range(ruler.bar, finish, ruler.bar), finish})):
        sounding = sorted(sounding + struck.get(start, []), key=lambda held: held.pitch)
        dynamic, following = dynamics[start] if start in struck else "", {held.pitch for held in struck.get(stop, ())}
        while start < stop:
            last = max((held.end for held in sounding), default=stop)
            end = min(last, stop)
            if last > stop:  # the tie must not catch a pitch that has ended, and is struck again
                end = min([end, *(held.end for held in sounding if held.pitch in following)])
            members = tuple(Member(h.pitch, h.degree, h.end - start if h.end < end else 0) for h in sounding)
            yield start, Step(start % ruler.bar, end - start, members, dynamic, last > end)
            start, dynamic, sounding = end, "", [held for held in sounding if held.end > end]


def _on_beats(step: Step, ruler: Ruler) -> Iterator[Step]:
    """A rest, or a length that no note value has, is cut where it would hide a beat."""
    start, end, beat = step.place, step.place + step.length, ruler.beat
    value = Fraction(step.length, ruler.quarter)
    is_value = value.numerator in (1, 3) and value.denominator % 3
    can_be_tied = len({member.pitch for member in step.members if not member.short}) == len(step.members)
    if (
        step.triplet
        or not (ruler.is_plain(start) and ruler.is_plain(end) and can_be_tied)
        or (step.members and (is_value or value.denominator == 1) and start * 2 % ruler.quarter == 0)
    ):
        cuts = set()
    else:
        cuts = {time for time in (start + -start % beat, end - end % beat) if start < time < end}
    for first, last in pairwise(sorted({start, *cuts, end})):
        tied = bool(step.members) and (last < end or step.tied)
        yield step._replace(place=first, length=last - first, tied=tied, dynamic=step.dynamic * (first == start))


def _with_triplets(steps: list[Step], ruler: Ruler) -> list[Step]:
    def is_halved(ticks: int) -> bool:
        return ruler.is_plain(ticks) and Fraction(ticks, ruler.quarter).denominator % 3 > 0

    def is_triplet(own: list[Step]) -> bool:
        thirds = all(ruler.is_plain(step.length) and not (step.triplet or is_halved(step.length)) for step in own)
        whole = is_halved(own[0].place) and is_halved(own[-1].place + own[-1].length)
        return thirds and whole and not any(member.short for step in own for member in step.members)

    done, at = list[Step](), 0
    while at < len(steps):
        own = steps[at : at + 2]
        if len(own) == 2 and is_triplet(own):
            thirds = [third for step in own for third in _halves_of_a_rest(step, sum(s.length for s in own) // 3)]
        else:
            own = thirds = steps[at : at + 3]
        if len(thirds) == 3 and is_triplet(thirds):
            done += [step._replace(triplet=place) for place, step in enumerate(thirds, 1)]
            at += len(own)
        else:
            done.append(steps[at])
            at += 1
    return done


def _halves_of_a_rest(step: Step, third: int) -> list[Step]:
    if step.members or step.length != 2 * third:
        return [step]
    return [Step(step.place, third), Step(step.place + third, third)]
