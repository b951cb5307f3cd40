"""Shares a line's notes among as few voices as can hold them, with chords and ties."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import NamedTuple

from tuiseq.export.piece import Line, Piece
from tuiseq.export.staff.staves import layers_of
from tuiseq.score.marks import Marks

_NOTES_FOR_A_TIE = 3  # with more than one extra tie for this many notes, a line reads better in two voices
_TICKS = 96  # in a quarter, at least


class TickNote(NamedTuple):
    """A tone, with its times in ticks."""

    start: int
    end: int
    pitch: int
    degree: int | None
    marks: Marks


class Ruler:
    """Counts one line's time in whole ticks."""

    def __init__(self, piece: Piece, line: Line, signs: Collection[Fraction]) -> None:
        """`signs` has the beats besides the bar lines on which a sign may stand."""
        barring = piece.barring
        tops = [*barring.lines(-piece.before_pickup, piece.length), barring.next_line(piece.length)]
        self.quarter = math.lcm(_TICKS, parts_of_a_beat(piece, line), *(beat.denominator for beat in (*tops, *signs)))
        self.tops, self.end = [*map(self.at, tops)], self.at(piece.length)
        self.stops = sorted({*self.tops, *map(self.at, signs)})  # where a note may have to be tied

    def at(self, beat: Fraction) -> int:
        return beat.numerator * self.quarter // beat.denominator

    def top_at(self, tick: int) -> int:
        """The start of a tick's bar. That of a pickup lies before tick 0."""
        return self.tops[bisect_right(self.tops, tick) - 1]

    def next_line(self, tick: int) -> int:
        return self.tops[bisect_left(self.tops, tick)]

    def is_plain(self, ticks: int) -> bool:
        """Whether a time lies on the grid of ordinary note values and their triplets."""
        return ticks * _TICKS % self.quarter == 0


def parts_of_a_beat(piece: Piece, line: Line) -> int:
    times = (time for tone in line.tones for time in tone[:2])
    return math.lcm(*{time.denominator for time in (piece.length, piece.pickup, piece.bar, *times)})


class _VoiceBuilder:
    def __init__(self, chords: list[list[TickNote]], stops: list[int]) -> None:
        """A stretch between two of the `stops` is called a bar here."""
        self.chords, self._stops = list[list[TickNote]](), stops
        self._touching: dict[int, list[TickNote]] = defaultdict(list)  # the notes that sound in each bar
        for chord in chords:
            self.add(chord)

    def add(self, chord: list[TickNote]) -> None:
        self.chords.append(chord)
        for bar in self._bars(chord):
            self._touching[bar] += chord

    def undo(self) -> None:
        chord = self.chords.pop()
        for bar in self._bars(chord):
            del self._touching[bar][-len(chord) :]

    def ties_for(self, chord: list[TickNote]) -> float:
        """How many more tied notes the voice would need to hold this chord, or infinity if it cannot."""
        start, end, *_ = chord[0]
        ties, starts = 0, set()
        for bar in self._bars(chord):
            near = [note for note in self._touching[bar] if note.start <= end and note.end >= start]
            starts |= {note.start for note in near}
            ties += sum(note.start < start < note.end for note in near) * (bar == self._bar_at(start))
            near += chord
            for time in {self._stops[bar], *(time for note in near for time in note[:2])}:
                if start <= time <= end and self._bar_at(time) == bar and not _can_be_cut(near, time):
                    return math.inf
        return ties * (start not in starts) + len(chord) * sum(start < time < end for time in starts)

    def _bars(self, chord: list[TickNote]) -> range:
        return range(self._bar_at(chord[0].start), self._bar_at(chord[0].end) + 1)

    def _bar_at(self, tick: int) -> int:
        return bisect_right(self._stops, tick) - 1


def _can_be_cut(notes: list[TickNote], time: int) -> bool:
    """Whether notes can be tied at this time. A tie joins every pitch on both sides, so none can restart there."""
    pitches = [note.pitch for note in notes if note.start <= time <= note.end]
    return len(set(pitches)) == len(pitches) or not any(note.start < time < note.end for note in notes)


def voices_of(line: Line, ruler: Ruler) -> Iterator[list[TickNote]]:
    """Splits a line into voices, each with its notes in the order of their starts."""
    voices = []
    for layer in layers_of(line.tones):
        chords = [
            [TickNote(ruler.at(one.start), ruler.at(one.end), one.pitch, one.degree, one.marks) for one in chord]
            for chord in layer
        ]
        voices.append(_VoiceBuilder(chords, ruler.stops))
    spare = len(line.tones) / _NOTES_FOR_A_TIE
    for voice in voices[:0:-1]:
        others = [other for other in voices if other is not voice]
        if (ties := _share_out(voice.chords, others, spare)) <= spare:
            voices, spare = others, spare - ties
    for voice in voices:
        yield sorted((note for chord in voice.chords for note in chord), key=lambda note: note[:3])


def _share_out(chords: list[list[TickNote]], voices: list[_VoiceBuilder], most: float) -> float:
    """Moves chords into other voices, and returns the ties that this needs. Past `most`, it undoes the moves."""
    ties, given = 0.0, list[_VoiceBuilder]()
    for chord in chords:
        own, number = min((voice.ties_for(chord), number) for number, voice in enumerate(voices))
        if (ties := ties + own) > most:
            for voice in given:
                voice.undo()
            break
        voices[number].add(chord)
        given.append(voices[number])
    return ties
