"""Writes the notes of one voice as lines of text."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.export.piece import Line, Piece
from tuiseq.export.solfege.bars import VoiceInTicks, bars_of
from tuiseq.export.solfege.cuts import edges_of, fermatas_in, places_of_signs
from tuiseq.export.solfege.dynamics import Loudness, loudness_of
from tuiseq.export.solfege.form import Form
from tuiseq.export.solfege.lines import Layout, WrittenBar
from tuiseq.export.solfege.lyrics import Verses, starts_of_lines, verses_of
from tuiseq.export.solfege.repeats import in_written_order
from tuiseq.export.solfege.rhythm import as_written, is_triplet_unit, length_text, with_triplets
from tuiseq.export.solfege.signs import opening_signs, signs_of
from tuiseq.export.solfege.sounds import stand_in
from tuiseq.export.solfege.voices import Ruler, voices_of
from tuiseq.export.solfege.words import BarWriter
from tuiseq.theory.barring import beats_in

_COMMAND = 30  # the characters that `faster` or `slower` must save to be worth writing
_THIRDS = 1.3  # a triplet unit is unusual, so it must make the text this much shorter, and save `_COMMAND` too


class TextLine(NamedTuple):
    text: str
    beat: Fraction | None = None  # on which its notes start, if it has any
    notes: Sequence[Verses] = ()


class VoiceWriter:
    def __init__(
        self, piece: Piece, line: Line, number: int, voice: VoiceInTicks, ruler: Ruler, loudness: Loudness
    ) -> None:
        """`number` counts the voices that one line was split into, from 0."""
        self._piece, self.line, self.number, self._ruler, self.loudness = piece, line, number, ruler, loudness
        self._edges = edges_of(piece, voice, ruler, is_first=not number and line is piece.staves[0][0])
        self._sung = {bisect_left(self._edges, tick) for tick in starts_of_lines(voice.notes, ruler)}
        self.form = Form(piece, bars_of(voice, self._edges, ruler), self._edges, ruler)
        self._bars = self.form.bars
        written = (self._bars[index] for index in in_written_order(self.form.folded))
        events = (event for bar in written for event in with_triplets(bar, ruler))
        self._lengths = Counter((event.length, bool(event.triplet)) for event in events)

    def unit_under(self, header: Fraction) -> tuple[float, Fraction]:
        """The cost in characters of the best unit that `faster` or `slower` can make of the header's, and that unit."""
        in_thirds = is_triplet_unit(header)
        choices = range(0 if in_thirds else -2, 3)  # halving a triplet unit would be shorter, but hard to read
        letters, doublings = min((self._letters(header * Fraction(2) ** n) + _COMMAND * abs(n), n) for n in choices)
        return letters * _THIRDS + _COMMAND if in_thirds else letters, header * Fraction(2) ** doublings

    def _letters(self, unit: Fraction) -> float:
        """The characters that the lengths take in a unit, plus a penalty for those that are hard to read."""
        letters = 0
        for (length, in_triplet), times in self._lengths.items():
            text = length_text(length, self._ruler.quarter, unit, in_triplet and not is_triplet_unit(unit))
            parts = int(text.partition("/")[2].rstrip(".") or 1)
            penalty = 2 * ("/" in text[1:]) + max(parts - 1, 1).bit_length() - 1
            letters += times * (len(text) + penalty + (in_triplet and is_triplet_unit(unit)))
        return letters

    def music(self, header: Fraction) -> Iterator[TextLine]:
        unit, form, ruler = self.unit_under(header)[1], self.form, self._ruler
        layout = Layout(lambda index: not self._bars[index][0].place, form.doubles)
        lines = layout.in_phrases(form.folded)
        lines = layout.as_sung(lines, self._sung) if self._sung else lines
        events = {bar.index: as_written(self._bars[bar.index], ruler, unit) for line in lines for bar in line}
        bars = [(bar, events[bar.index]) for line in lines for bar in line]
        writer = BarWriter(bars, opening_signs(self._piece), self.plays_drums, ruler, unit)
        doublings = round(math.log2(unit / header))
        if commands := ["slower"] * doublings + ["faster"] * -doublings + writer.opening():
            yield TextLine(" ".join(commands))
        following = dict(pairwise([*events, form.jump or len(self._bars)]))
        for line in lines:
            words, notes = list[str](), list[Verses]()
            for bar in line:
                self._open(bar, words)
                words += writer.bar(bar, events[bar.index]), *self._closing(bar, following[bar.index])
                notes += (verses_of(one.marks, bar.passes) for one in events[bar.index] if one.dynamic is not None)
            yield TextLine(" ".join(words), Fraction(self._edges[line[0].index], ruler.quarter), notes)

    @property
    def plays_drums(self) -> bool:
        return plays_drums(stand_in(self.line))

    def _open(self, bar: WrittenBar, words: list[str]) -> None:
        """Adds the signs before a bar. They take in a bar line, unless that is the one which shows the pickup."""
        for sign in bar.before:
            if words[-1:] == ["|"] and sign[0] == "[":
                words[-1] += sign[1:]
            elif sign[0] == "[" and not self._bars[bar.index][0].place:
                words.append(f"|{sign[1:]}")
            elif words[-1:] == ["|"] and self._edges[bar.index] != self._ruler.at(self._piece.pickup):
                words[-1] = sign
            else:
                words.append(sign)
        words += ["segno"] * (bar.index == self.form.segno)

    def _closing(self, bar: WrittenBar, following: int) -> Iterator[str]:
        """The words and the bar lines after a bar. `following` is the index of the next one that is written."""
        form, end = self.form, bar.index + 1
        if bar.after:
            yield from ["Fine"] * (end == form.fine) + ["||"] * (end in form.doubles) + bar.after
            end = following
        yield from ["Fine"] * (end == form.fine)
        if end == form.jump:
            yield f"D.{'C' if form.segno is None else 'S'}.{' al Fine' * bool(form.fine)}"
        if line := "||" if end in form.doubles else "" if bar.after else self._line_after(bar.index):
            yield line

    def _line_after(self, index: int) -> str:
        """A full bar ends with a line, and so does the last if it makes up for the pickup. A change cuts with two."""
        first, last, ruler = self._bars[index][0], self._bars[index][-1], self._ruler
        assert first.signs
        lacking = ruler.at(beats_in(first.signs.meter)) - last.place - last.length
        if not lacking:
            return "|"
        if index + 1 < (self.form.jump or len(self._bars)):
            return "" if self._bars[index + 1][0].place else "||"
        is_new = Fraction(self._edges[index], ruler.quarter) in dict(self._piece.barring.changes)  # and so an upbeat
        return "|" * (lacking == ruler.at(self._piece.pickup) and not is_new)


def voices_for(piece: Piece, line: Line) -> Iterator[VoiceWriter]:
    """The voices of a line. The piece's first voice has the signs of the tempo."""
    signs = [signs_of(piece, line, conducts) for conducts in (line is piece.staves[0][0], False)]
    holds = list(fermatas_in(piece, line))
    ruler = Ruler(piece, line, {*signs[0], *(beat for hold in holds for beat in hold), *places_of_signs(piece)})
    loudness, fermatas = loudness_of(line, ruler), [(ruler.at(start), ruler.at(end)) for start, end in holds]
    for number, notes in enumerate(voices_of(line, ruler)):
        own = {ruler.at(beat): one for beat, one in signs[bool(number)].items()}
        voice = VoiceInTicks(notes, loudness.dynamics, own, () if number else fermatas)
        yield VoiceWriter(piece, line, number, voice, ruler, loudness)
