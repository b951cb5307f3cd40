"""Shares a line's notes among as few voices as can hold them, with chords and ties."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from tuiseq.export.piece import Line, Piece
from tuiseq.export.staff.rhythm import Metre
from tuiseq.export.staff.staves import layers_of

_NOTES_FOR_A_TIE = 3  # with more ties than this among its chords, a line reads better in two voices
_TICKS = 96  # in a quarter, at least


class Held(NamedTuple):
    """A tone, in ticks."""

    start: int
    end: int
    pitch: int
    degree: int | None


class Ruler:
    """Counts one line's time in whole ticks, from where the pickup's bar would start."""

    def __init__(self, piece: Piece, line: Line) -> None:
        self.quarter = math.lcm(_TICKS, parts_of_a_beat(piece, line))
        self._opening = -piece.pickup % piece.bar
        self.opening, self.bar = self._ticks(self._opening), self._ticks(piece.bar)
        self.beat, self.end = self._ticks(Metre(piece.meter).beat), self.at(piece.length)

    def at(self, beat: Fraction) -> int:
        return self.opening + self._ticks(beat)

    def _ticks(self, beats: Fraction) -> int:
        return beats.numerator * self.quarter // beats.denominator

    def is_plain(self, ticks: int) -> bool:
        """Whether halvings and triplets lead to it."""
        return ticks * _TICKS % self.quarter == 0


def parts_of_a_beat(piece: Piece, line: Line) -> int:
    times = (time for tone in line.tones for time in tone[:2])
    return math.lcm(*{time.denominator for time in (piece.length, piece.pickup, piece.bar, *times)})


class _Voice:
    def __init__(self, chords: list[list[Held]], bar: int) -> None:
        self.chords, self._bar = list[list[Held]](), bar
        self._touching: dict[int, list[Held]] = defaultdict(list)  # by bar
        for chord in chords:
            self.add(chord)

    def add(self, chord: list[Held]) -> None:
        self.chords.append(chord)
        for bar in self._bars(chord):
            self._touching[bar] += chord

    def undo(self) -> None:
        chord = self.chords.pop()
        for bar in self._bars(chord):
            del self._touching[bar][-len(chord) :]

    def ties_for(self, chord: list[Held]) -> float:
        """The notes that would be written once more if the chord joined. Infinite if it cannot."""
        start, end, *_ = chord[0]
        ties, starts = 0, set()
        for bar in self._bars(chord):
            near = [held for held in self._touching[bar] if held.start <= end and held.end >= start]
            starts |= {held.start for held in near}
            ties += sum(held.start < start < held.end for held in near) * (bar == start // self._bar)
            near += chord
            for time in {bar * self._bar, *(time for held in near for time in held[:2])}:
                if start <= time <= end and time // self._bar == bar and not _can_be_cut(near, time):
                    return math.inf
        return ties * (start not in starts) + len(chord) * sum(start < time < end for time in starts)

    def _bars(self, chord: list[Held]) -> range:
        return range(chord[0].start // self._bar, chord[0].end // self._bar + 1)


def _can_be_cut(notes: list[Held], time: int) -> bool:
    """A tie joins every pitch that stands on both sides of it, so none can be struck again there."""
    pitches = [held.pitch for held in notes if held.start <= time <= held.end]
    return len(set(pitches)) == len(pitches) or not any(held.start < time < held.end for held in notes)


def voices_of(line: Line, ruler: Ruler) -> Iterator[list[Held]]:
    """Each in the order of its starts."""
    voices = []
    for layer in layers_of(line.tones):
        chords = [[Held(ruler.at(t.start), ruler.at(t.end), t.pitch, t.degree) for t in chord] for chord in layer]
        voices.append(_Voice(chords, ruler.bar))
    spare = len(line.tones) / _NOTES_FOR_A_TIE
    for voice in voices[:0:-1]:
        others = [other for other in voices if other is not voice]
        if (ties := _share_out(voice.chords, others, spare)) <= spare:
            voices, spare = others, spare - ties
    for voice in voices:
        yield sorted((held for chord in voice.chords for held in chord), key=lambda held: held[:3])


def _share_out(chords: list[list[Held]], voices: list[_Voice], most: float) -> float:
    """The ties that it takes. If those are too many, the voices are left as they were."""
    ties, given = 0.0, list[_Voice]()
    for chord in chords:
        own, number = min((voice.ties_for(chord), number) for number, voice in enumerate(voices))
        if (ties := ties + own) > most:
            for voice in given:
                voice.undo()
            break
        voices[number].add(chord)
        given.append(voices[number])
    return ties
