"""The notes of one voice, from its tones to its lines of text."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from tuiseq.catalog.general_midi import plays_drums
from tuiseq.export.piece import Line, Piece
from tuiseq.export.solfege.bars import Bar, bars_of
from tuiseq.export.solfege.dynamics import Levels, levels_of
from tuiseq.export.solfege.lines import lines_of
from tuiseq.export.solfege.repeats import folded, numbers_in
from tuiseq.export.solfege.rhythm import is_swung, length_text, with_triplets
from tuiseq.export.solfege.sounds import stand_in
from tuiseq.export.solfege.voices import Ruler, voices_of
from tuiseq.export.solfege.words import Speller
from tuiseq.score import Key

_UNNUMBERED = 24  # bars. In a longer piece, each line has its first bar's number
_COMMAND = 30  # the letters that `faster` or `slower` must save
_THIRDS = 1.3  # a unit of thirds is unusual, so it must be so much shorter, and save a command's letters too


class Voice:
    def __init__(self, line: Line, number: int, ruler: Ruler, bars: list[Bar], levels: Levels) -> None:
        """`number` counts those of one line."""
        self.line, self.number, self._ruler, self.bars, self.levels = line, number, ruler, bars, levels
        self._pickup = bars[: bool(ruler.opening)]
        self._row, self._numbered = folded(bars[len(self._pickup) :])
        self._written = self._pickup + [self._numbered[number] for number in numbers_in(self._row)]
        steps = (step for bar in self._written for step in with_triplets(bar, ruler))
        self._lengths = Counter((step.length, bool(step.triplet)) for step in steps)

    def unit_under(self, header: Fraction) -> tuple[float, Fraction]:
        """The letters that its lengths take, and the unit that its commands make of the header's for that."""
        choices = range(0 if is_swung(header) else -2, 3)  # halves of thirds would save strokes, and read as riddles
        letters, doublings = min((self._letters(header * Fraction(2) ** n) + _COMMAND * abs(n), n) for n in choices)
        return letters * _THIRDS + _COMMAND if is_swung(header) else letters, header * Fraction(2) ** doublings

    def _letters(self, unit: Fraction) -> float:
        """Ratios and small fractions count for more. Triplets with a sign are no reason for a unit of thirds."""
        letters = 0
        for (length, in_triplet), times in self._lengths.items():
            text = length_text(length, self._ruler.quarter, unit, in_triplet and not is_swung(unit))
            parts = int(text.partition("/")[2].rstrip(".") or 1)
            riddle = 2 * ("/" in text[1:]) + max(parts - 1, 1).bit_length() - 1
            letters += times * (len(text) + riddle + (in_triplet and is_swung(unit)))
        return letters

    def music(self, key: Key, header: Fraction) -> Iterator[str]:
        unit = self.unit_under(header)[1]
        speller = Speller(None if plays_drums(stand_in(self.line)) else key, self._ruler, unit)
        doublings = round(math.log2(unit / header))
        if commands := ["slower"] * doublings + ["faster"] * -doublings + speller.opening(self._written):
            yield " ".join(commands)
        yield from (f"{speller.bar(bar)} |" for bar in self._pickup)
        is_long = self._ruler.end > _UNNUMBERED * self._ruler.bar
        yield from lines_of(self._row, lambda number: speller.bar(self._numbered[number]), is_long)


def voices_for(piece: Piece, line: Line) -> Iterator[Voice]:
    """Each stops with its last bar, but the very first goes on to the end if no other does."""
    ruler = Ruler(piece, line)
    levels = levels_of(line, ruler)
    for number, notes in enumerate(voices_of(line, ruler)):
        last = max(held.end for held in notes)
        finish = min(last + -last % ruler.bar, ruler.end)
        if not number and line is piece.staves[0][0] and not _ends_in_its_last_bar(piece):
            finish = ruler.end
        yield Voice(line, number, ruler, bars_of(notes, levels.dynamics, ruler, finish), levels)


def _ends_in_its_last_bar(piece: Piece) -> bool:
    last = max(tone.end for line in piece.lines for tone in line.tones)
    return last + (piece.pickup - last) % piece.bar >= piece.length
