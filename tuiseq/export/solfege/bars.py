"""Cuts one voice into bars of steps: notes, chords and rests, with their ties."""

from collections.abc import Iterator, Mapping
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
    bars = groupby(_steps(notes, dynamics, ruler, finish), lambda timed: timed[0] // ruler.bar)
    return [tuple(step for _, step in steps) for _, steps in bars]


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
