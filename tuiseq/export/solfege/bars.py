"""Cuts one voice into bars of events: notes, chords and rests, with their ties, marks and signs."""

from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import groupby, pairwise
from typing import NamedTuple

from tuiseq.export.solfege.signs import Signs
from tuiseq.export.solfege.voices import Ruler, TickNote
from tuiseq.score.marks import Marks

NO_MARKS = Marks()


class ChordNote(NamedTuple):
    pitch: int
    degree: int | None
    short: int = 0  # its own length in ticks, if it ends before its chord does


class BarEvent(NamedTuple):
    place: int  # ticks from the start of its bar
    length: int
    members: tuple[ChordNote, ...] = ()
    dynamic: str | None = None  # with any accent; None unless a note starts here
    tied: bool = False  # to the next event
    marks: Marks = NO_MARKS
    signs: Signs | None = None  # at the start of a bar, and wherever they change
    triplet: int = 0  # its position in a triplet, from 1, or else 0


SolfegeBar = tuple[BarEvent, ...]  # a bar, or a part of one where a repeat sign or the like stands inside it


class VoiceInTicks(NamedTuple):
    notes: list[TickNote]
    dynamics: Mapping[int, str]
    signs: Mapping[int, Signs]
    fermatas: Sequence[tuple[int, int]]  # the start and the end of each


def bars_of(voice: VoiceInTicks, edges: list[int], ruler: Ruler) -> list[SolfegeBar]:
    """A voice's bars, which lie between the `edges`."""
    bars, starts = list[list[BarEvent]](), set(edges)
    for start, event in _events(voice, starts, ruler):
        if start in starts:
            bars.append([])
        bars[-1].append(event)
    return [*map(tuple, bars)]


def _events(voice: VoiceInTicks, edges: Set[int], ruler: Ruler) -> Iterator[tuple[int, BarEvent]]:
    struck = {start: list(own) for start, own in groupby(voice.notes, lambda note: note.start)}
    sounding, standing, finish = list[TickNote](), voice.signs[0], max(edges)
    fermatas, held_until = dict(sorted(voice.fermatas)), 0
    cuts = {*edges, *struck, *voice.signs, *fermatas, *fermatas.values()}
    for start, stop in pairwise(sorted(cut for cut in cuts if cut <= finish)):
        sounding = sorted(sounding + struck.get(start, []), key=lambda note: note.pitch)
        dynamic, following = voice.dynamics[start] if start in struck else None, struck.get(stop, ())
        marks, top = _marks_of(struck[start]) if start in struck else NO_MARKS, ruler.top_at(start)
        held_until = max(held_until, fermatas.get(start, 0))
        if signs := voice.signs.get(start, standing if start in edges else None):
            standing = signs.lasting
        while start < stop:
            last = max((note.end for note in sounding), default=stop)
            end = min(last, stop)
            if last > stop:  # the tie must not catch a pitch that has ended, and is struck again
                again = {note.pitch for note in following}
                end = min([end, *(note.end for note in sounding if note.pitch in again)])
            members = tuple(ChordNote(n.pitch, n.degree, n.end - start if n.end < end else 0) for n in sounding)
            if marks.fermata != (start < held_until):
                marks = marks._replace(fermata=not marks.fermata)
            yield start, BarEvent(start - top, end - start, members, dynamic, last > end, marks, signs)
            start, sounding = end, [note for note in sounding if note.end > end]
            dynamic, marks, signs = None, NO_MARKS, None


def _marks_of(chord: list[TickNote]) -> Marks:
    """The marks of notes that start together. One of them has the grace notes and the lyrics."""
    return max(chord, key=lambda note: (bool(note.marks.lyrics or note.marks.graces), note.pitch)).marks
