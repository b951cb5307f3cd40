"""Shares a line's notes among as few voices as can hold them, with chords and ties."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from tuiseq.export.piece import Line, Piece
from tuiseq.export.staff.rhythm import TimeSignature
from tuiseq.export.staff.staves import layers_of

_NOTES_FOR_A_TIE = 3  # with more than one extra tie for this many notes, a line reads better in two voices
_TICKS = 96  # in a quarter, at least


class TickNote(NamedTuple):
    """A tone, with its times in ticks."""

    start: int
    end: int
    pitch: int
    degree: int | None


class Ruler:
    """Counts one line's time in whole ticks, from where the pickup's bar would start."""

    def __init__(self, piece: Piece, line: Line) -> None:
        self.quarter = math.lcm(_TICKS, parts_of_a_beat(piece, line))
        self.opening, self.bar = self._ticks(piece.before_pickup), self._ticks(piece.bar)
        self.beat, self.end = self._ticks(TimeSignature(piece.meter).beat), self.at(piece.length)

    def at(self, beat: Fraction) -> int:
        return self.opening + self._ticks(beat)

    def _ticks(self, beats: Fraction) -> int:
        return beats.numerator * self.quarter // beats.denominator

    def is_plain(self, ticks: int) -> bool:
        """Whether a time lies on the grid of ordinary note values and their triplets."""
        return ticks * _TICKS % self.quarter == 0


def parts_of_a_beat(piece: Piece, line: Line) -> int:
    times = (time for tone in line.tones for time in tone[:2])
    return math.lcm(*{time.denominator for time in (piece.length, piece.pickup, piece.bar, *times)})


class _VoiceBuilder:
    def __init__(self, chords: list[list[TickNote]], bar: int) -> None:
        self.chords, self._bar = list[list[TickNote]](), bar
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
            ties += sum(note.start < start < note.end for note in near) * (bar == start // self._bar)
            near += chord
            for time in {bar * self._bar, *(time for note in near for time in note[:2])}:
                if start <= time <= end and time // self._bar == bar and not _can_be_cut(near, time):
                    return math.inf
        return ties * (start not in starts) + len(chord) * sum(start < time < end for time in starts)

    def _bars(self, chord: list[TickNote]) -> range:
        return range(chord[0].start // self._bar, chord[0].end // self._bar + 1)


def _can_be_cut(notes: list[TickNote], time: int) -> bool:
    """Whether notes can be tied at this time. A tie joins every pitch on both sides, so none can restart there."""
    pitches = [note.pitch for note in notes if note.start <= time <= note.end]
    return len(set(pitches)) == len(pitches) or not any(note.start < time < note.end for note in notes)


def voices_of(line: Line, ruler: Ruler) -> Iterator[list[TickNote]]:
    """Splits a line into voices, each with its notes in the order of their starts."""
    voices = []
    for layer in layers_of(line.tones):
        chords = [[TickNote(ruler.at(t.start), ruler.at(t.end), t.pitch, t.degree) for t in chord] for chord in layer]
        voices.append(_VoiceBuilder(chords, ruler.bar))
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
