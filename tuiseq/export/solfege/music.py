"""Writes the notes of one voice as lines of text."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.export.piece import Line, Piece
from tuiseq.export.solfege.bars import SolfegeBar, bars_of
from tuiseq.export.solfege.dynamics import Loudness, loudness_of
from tuiseq.export.solfege.lines import lines_of
from tuiseq.export.solfege.repeats import fold_repeats, numbers_in
from tuiseq.export.solfege.rhythm import is_triplet_unit, length_text, with_triplets
from tuiseq.export.solfege.sounds import stand_in
from tuiseq.export.solfege.voices import Ruler, voices_of
from tuiseq.export.solfege.words import BarWriter
from tuiseq.score import Key

_UNNUMBERED = 24  # bars. In a longer piece, each line ends with the number of its first bar
_COMMAND = 30  # the characters that `faster` or `slower` must save to be worth writing
_THIRDS = 1.3  # a triplet unit is unusual, so it must make the text this much shorter, and save `_COMMAND` too


class VoiceWriter:
    def __init__(self, line: Line, number: int, ruler: Ruler, bars: list[SolfegeBar], loudness: Loudness) -> None:
        """`number` counts the voices that one line was split into, from 0."""
        self.line, self.number, self._ruler, self.bars, self.loudness = line, number, ruler, bars, loudness
        self._pickup = bars[: bool(ruler.opening)]
        self._folded, self._numbered = fold_repeats(bars[len(self._pickup) :])
        self._written = self._pickup + [self._numbered[number] for number in numbers_in(self._folded)]
        events = (event for bar in self._written for event in with_triplets(bar, ruler))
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

    def music(self, key: Key, header: Fraction) -> Iterator[str]:
        unit = self.unit_under(header)[1]
        writer = BarWriter(None if plays_drums(stand_in(self.line)) else key, self._ruler, unit)
        doublings = round(math.log2(unit / header))
        if commands := ["slower"] * doublings + ["faster"] * -doublings + writer.opening(self._written):
            yield " ".join(commands)
        yield from (f"{writer.bar(bar)} |" for bar in self._pickup)
        is_long = self._ruler.end > _UNNUMBERED * self._ruler.bar
        yield from lines_of(self._folded, lambda number: writer.bar(self._numbered[number]), is_long)


def voices_for(piece: Piece, line: Line) -> Iterator[VoiceWriter]:
    """The voices of a line. Each stops after its last note's bar, but the piece's first fills any silent bars."""
    ruler = Ruler(piece, line)
    loudness = loudness_of(line, ruler)
    for number, notes in enumerate(voices_of(line, ruler)):
        last = max(note.end for note in notes)
        finish = min(last + -last % ruler.bar, ruler.end)
        if not number and line is piece.staves[0][0] and not _ends_in_its_last_bar(piece):
            finish = ruler.end
        yield VoiceWriter(line, number, ruler, bars_of(notes, loudness.dynamics, ruler, finish), loudness)


def _ends_in_its_last_bar(piece: Piece) -> bool:
    last = max(tone.end for tone in piece.tones)
    return last + (piece.pickup - last) % piece.bar >= piece.length
