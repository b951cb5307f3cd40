"""Cuts one voice into bars of events: notes, chords and rests, with their ties."""

from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from tuiseq.export.solfege.voices import Ruler, TickNote


class ChordNote(NamedTuple):
    pitch: int
    degree: int | None
    short: int = 0  # its own length in ticks, if it ends before its chord does


class BarEvent(NamedTuple):
    place: int  # ticks from the start of its bar
    length: int
    members: tuple[ChordNote, ...] = ()
    dynamic: str = ""  # a dynamic or an accent; empty unless a note starts here
    tied: bool = False  # to the next event
    triplet: int = 0  # its position in a triplet, from 1, or else 0


SolfegeBar = tuple[BarEvent, ...]
_Timed = tuple[int, BarEvent]  # an event, with the tick on which it starts


def bars_of(notes: list[TickNote], dynamics: Mapping[int, str], ruler: Ruler, finish: int) -> list[SolfegeBar]:
    """A voice's bars. The first is short if there is a pickup, and the last if `finish` falls inside it."""
    bars = groupby(_events(notes, dynamics, ruler, finish), lambda timed: timed[0] // ruler.bar)
    return [tuple(event for _, event in events) for _, events in bars]


def _events(notes: list[TickNote], dynamics: Mapping[int, str], ruler: Ruler, finish: int) -> Iterator[_Timed]:
    struck = {start: list(own) for start, own in groupby(notes, lambda note: note.start)}
    sounding: list[TickNote] = []
    for start, stop in pairwise(sorted({ruler.opening, *struck, *range(ruler.bar, finish, ruler.bar), finish})):
        sounding = sorted(sounding + struck.get(start, []), key=lambda note: note.pitch)
        dynamic, following = dynamics[start] if start in struck else "", {note.pitch for note in struck.get(stop, ())}
        while start < stop:
            last = max((note.end for note in sounding), default=stop)
            end = min(last, stop)
            if last > stop:  # the tie must not catch a pitch that has ended, and is struck again
                end = min([end, *(note.end for note in sounding if note.pitch in following)])
            members = tuple(ChordNote(n.pitch, n.degree, n.end - start if n.end < end else 0) for n in sounding)
            yield start, BarEvent(start % ruler.bar, end - start, members, dynamic, last > end)
            start, dynamic, sounding = end, "", [note for note in sounding if note.end > end]
