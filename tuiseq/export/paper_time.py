"""Gathers what a piece says of time, scene after scene: its bars, its tempo marks, its repeats and its chords."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, starmap
from operator import attrgetter
from typing import NamedTuple

from tuiseq.export.piece import ChordSymbol, Piece
from tuiseq.export.transposing import Transposition
from tuiseq.score import Key, Score
from tuiseq.score.harmony import Harmony
from tuiseq.score.model import SOLFEGE
from tuiseq.settings.schedule import FileInPassage, Passage
from tuiseq.theory.barring import Barring, real_changes
from tuiseq.theory.timing import Direction, MeterChange, TempoChange


class LeadInPassage(NamedTuple):
    """The score whose bars and signs a piece has, as it plays in one passage."""

    score: Score
    passage: Passage
    place: FileInPassage
    harmony: Harmony
    moved: Transposition  # by the master
    is_as_written: bool  # the tempo changes only where this score says so

    @property
    def key(self) -> Key:
        """The set's key as the passage opens, or else the score's."""
        return self.harmony.at(Fraction(0))[0] or self.score.key


def with_time(piece: Piece, leads: Sequence[LeadInPassage]) -> Piece:
    """The piece with its barring, directions, repeats and chords."""
    (score, _, place, *_), *later = leads
    pickup = place.on_grid(score.pickup)
    meters = {pickup: score.meter} | {change.beat: change.meter for lead in leads for change in _meters(lead)}
    opening, *changes = real_changes(starmap(MeterChange, meters.items()))
    barring = Barring(opening.meter, pickup, tuple(changes))
    if pickup >= barring.bar:  # another file has a longer pickup, in longer bars
        barring = replace(barring, pickup=pickup % barring.bar)
    chords = (next(run) for _, run in groupby((one for lead in leads for one in _chords(lead)), attrgetter("chord")))
    piece = replace(piece, chords=tuple(one for number, one in enumerate(chords) if number or one.chord))
    if not later:
        barring = replace(barring, replays=score.barring.with_pickup(pickup).replays)
        repeats = tuple(repeat._replace(start=place.on_grid(repeat.start)) for repeat in score.timing.repeats)
        jump = score.timing.jump and score.timing.jump.delayed(place.origin)
        piece = replace(piece, repeats=repeats, jump=jump if jump and jump.end <= piece.length else None)
    piece = replace(
        piece, is_paced_as_printed=all(one.is_as_written and one.score.notation == SOLFEGE for one in leads)
    )
    return replace(piece, barring=barring, directions=tuple(_directions(replace(piece, barring=barring), leads)))


def _meters(lead: LeadInPassage) -> Iterator[MeterChange]:
    barring, place = lead.score.barring, lead.place
    yield MeterChange(lead.passage.top, barring.meter)
    for top in _tops(barring.period, place) if barring.changes else ():
        for beat, meter in (MeterChange(barring.pickup, barring.meter), *barring.changes):
            if top + beat < place.last:
                yield MeterChange(place.on_grid(top + beat), meter)


def _tops(period: Fraction, place: FileInPassage) -> list[Fraction]:
    return [number * period for number in range(math.ceil(place.last / period))] if period else [Fraction(0)]


def _chords(lead: LeadInPassage) -> Iterator[ChordSymbol]:
    for beat in lead.harmony.changes_until(lead.place.last) if lead.harmony.moving else [lead.score.pickup]:
        chord = lead.harmony.at(beat)[1]
        yield ChordSymbol(lead.place.on_grid(beat), chord and lead.moved.chord(chord, lead.key))


def _directions(piece: Piece, leads: Sequence[LeadInPassage]) -> Iterator[Direction]:
    """The signs that a score wrote, and a metronome mark wherever the tempo changes for another reason."""
    steady, shown = piece.steady, None
    for score, passage, place, _, _, is_as_written in leads:
        tempos = [TempoChange(passage.start, piece.tempo_at(passage.start))]
        tempos += (change for change in piece.tempos if passage.start < change.beat < passage.end)
        written = [
            one._replace(beat=place.on_grid(top + one.beat))
            for top in _tops(score.period, place)
            for one in (*[Direction(score.timing.top, "tempo", score.bpm)] * bool(top), *score.timing.directions)
            if place.first <= top + one.beat < place.last
        ]
        if is_as_written and score.notation == SOLFEGE:
            # The set's tempo scales what was written.
            scale = tempos[0].bpm / score.tempo_at(place.first)
            found = [Direction(passage.start, "tempo", score.bpm * scale)]
            found += (one._replace(bpm=one.bpm * scale) for one in written)
        else:
            found = [*_marks(tempos, passage, piece, steady), *(one for one in written if one.kind != "tempo")]
        for one in sorted(found, key=attrgetter("beat")):
            if one.kind != "tempo" or one.bpm != shown:
                yield one
            shown = one.bpm if one.kind == "tempo" else shown if one.kind == "double bar" else None


def _marks(
    tempos: Sequence[TempoChange], passage: Passage, piece: Piece, steady: Callable[[Fraction], Fraction]
) -> Iterator[Direction]:
    """A mark for each change of tempo. A bar with several gets one, which is its mean as a whole number."""
    in_bars = {number: [*own] for number, own in groupby(tempos, lambda one: piece.barring.number_at(one.beat))}
    for number, own in in_bars.items():
        if len(own) == 1:
            yield Direction(own[0].beat, "tempo", own[0].bpm)
            continue
        top, end = max(piece.barring.top_of(number), passage.start), min(piece.barring.top_of(number + 1), passage.end)
        mean = piece.tempos[0].bpm * (end - top) / (steady(end) - steady(top))
        yield Direction(top, "tempo", Fraction(max(round(mean), 1)))
        following = in_bars.get(number + 1, ())
        if end < passage.end and (not following or (len(following) == 1 and following[0].beat > end)):
            yield Direction(end, "tempo", own[-1].bpm)
