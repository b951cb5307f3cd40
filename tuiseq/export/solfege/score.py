"""Puts the score together: its headers, and then each voice."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, pairwise

from tuiseq.dsp.general_midi import plays_drums
from tuiseq.export.piece import Line, Piece, tonic_of
from tuiseq.export.solfege.bars import Bar, bars_of
from tuiseq.export.solfege.dynamics import dynamics_for, velocity_with
from tuiseq.export.solfege.lines import lines_of
from tuiseq.export.solfege.repeats import folded, numbers_in
from tuiseq.export.solfege.sounds import name_of, sound_lines, stand_in
from tuiseq.export.solfege.tempo import at_one_tempo, speed_text
from tuiseq.export.solfege.voices import Ruler, voices_of
from tuiseq.export.solfege.words import SWUNG, Speller, length_text
from tuiseq.export.staff.staves import MOST_BARS
from tuiseq.notation import limits
from tuiseq.score import InputError

_UNITS = [Fraction(1), Fraction(1, 2), Fraction(1, 4), SWUNG, Fraction(1, 8)]  # of equal ones, the first is taken
_COMMAND = 30  # the letters that `faster` or `slower` must save
_SWING = 1.4  # how much shorter a text must be for counting in thirds


class _Voice:
    def __init__(self, line: Line, number: int, ruler: Ruler, bars: list[Bar], levels: "_Levels") -> None:
        """`number` counts those of one line."""
        self.line, self.number, self.ruler, self.bars, self.levels = line, number, ruler, bars, levels
        self._pickup = bars[: bool(ruler.opening)]
        self._row, self._numbered = folded(bars[len(self._pickup) :])
        self._written = self._pickup + [self._numbered[number] for number in numbers_in(self._row)]
        self._lengths = Counter((step.length, bool(step.triplet)) for bar in self._written for step in bar)

    def unit_under(self, header: Fraction) -> tuple[float, Fraction]:
        """The letters that its lengths take, and the unit that its commands make of the header's for that."""
        if header == SWUNG:
            return self._letters(header) * _SWING, header
        choices = ((self._letters(header * Fraction(2) ** n) + _COMMAND * abs(n), n) for n in range(-2, 3))
        letters, doublings = min(choices)
        return letters, header * Fraction(2) ** doublings

    def _letters(self, unit: Fraction) -> float:
        def own(length: int, in_triplet: bool) -> float:
            text = length_text(length, self.ruler.quarter, unit, in_triplet)
            return len(text) + text.count("/") + (in_triplet and unit != SWUNG) / 3

        return sum(own(*length) * times for length, times in self._lengths.items())

    def music(self, piece: Piece, header: Fraction) -> Iterator[str]:
        unit, drums = self.unit_under(header)[1], plays_drums(stand_in(self.line))
        speller, doublings = Speller(None if drums else piece.key, self.ruler, unit), round(math.log2(unit / header))
        if commands := ["slower"] * doublings + ["faster"] * -doublings + speller.opening(self._written):
            yield " ".join(commands)
        yield from (f"{speller.bar(bar)} |" for bar in self._pickup)
        yield from lines_of(self._row, lambda number: speller.bar(self._numbered[number]))


@dataclass(frozen=True)
class _Levels:
    velocity: int
    decibels: float
    dynamics: dict[int, str]  # by the tick


def to_solfege(piece: Piece, warnings: list[str]) -> bytes:
    left_out = list(piece.left_out)
    piece = at_one_tempo(piece, warnings, left_out)
    piece = replace(piece, length=max(piece.length, *(tone.end for line in piece.lines for tone in line.tones)))
    if piece.length > limits.max_beats(piece.tempos[0].bpm):
        raise InputError(f"error: at one tempo, {limits.TOO_LONG}; ask for fewer --bars")
    staves = [[voice for line in staff for voice in _voices(piece, line)] for staff in _within_bars(piece).staves]
    voices = [voice for staff in staves for voice in staff]
    unit = min(_UNITS, key=lambda header: sum(voice.unit_under(header)[0] for voice in voices))
    called = {old: name_of(line) for line in reversed(piece.lines) for old in (*line.called, line.name.lower())}
    text = list(_headers(piece, unit, staves))
    for voice in voices:
        name, levels = name_of(voice.line, voice.number), voice.levels
        text += [
            "",
            *sound_lines(voice.line, name, levels.velocity, levels.decibels, called),
            *voice.music(piece, unit),
        ]
    left_out += [f"the samples of {line.name}" for line in piece.lines if stand_in(line) != line.patch]
    if left_out:
        warnings.append(f"the score leaves out {', '.join(left_out)}")
    data = "\n".join([*text, ""]).encode()
    _check_size(voices, data)
    return data


def _within_bars(piece: Piece) -> Piece:
    if piece.length / piece.bar * len(piece.lines) > MOST_BARS:
        raise InputError(f"error: this is more than {MOST_BARS:,} bars over all voices; export it as .mid, or in parts")
    return piece


def _check_size(voices: list[_Voice], data: bytes) -> None:
    """The reader counts each part of a tied note."""
    sizes = [len(step.members) for voice in voices for bar in voice.bars for step in bar]
    problems = {
        limits.TOO_MANY_VOICES: len(voices) > limits.MAX_VOICES,
        limits.TOO_MANY_NOTES: max(sum(sizes), sizes.count(0)) > limits.MAX_NOTES,
        f"the score is larger than {limits.MAX_BYTES // 1_000_000} MB": len(data) > limits.MAX_BYTES,
    }
    for problem in (problem for problem, is_so in problems.items() if is_so):
        raise InputError(f"error: as solfège, {problem}; export it as .mid, or in parts")


def _voices(piece: Piece, line: Line) -> Iterator[_Voice]:
    """Each stops with its last bar, but the very first goes on to the end if no other does."""
    ruler = Ruler(piece, line)
    levels = _levels(line, ruler)
    for number, notes in enumerate(voices_of(line, ruler)):
        last = max(held.end for held in notes)
        finish = min(last + -last % ruler.bar, ruler.end)
        if not number and line is piece.lines[0] and not _ends_in_its_last_bar(piece):
            finish = ruler.end
        yield _Voice(line, number, ruler, bars_of(notes, levels.dynamics, ruler, finish), levels)


def _ends_in_its_last_bar(piece: Piece) -> bool:
    last = max(tone.end for line in piece.lines for tone in line.tones)
    return last + (piece.pickup - last) % piece.bar >= piece.length


def _levels(line: Line, ruler: Ruler) -> _Levels:
    """A chord has one dynamic, which is that of its loudest note."""
    loudest = max(abs(tone.gain) for tone in line.tones)
    struck: dict[int, int] = {}
    for tone in line.tones:
        tick, velocity = ruler.at(tone.start), velocity_with(tone.velocity, abs(tone.gain) / loudest if loudest else 1)
        struck[tick] = max(struck.get(tick, 0), velocity)
    opens_bar = [before // ruler.bar != tick // ruler.bar for before, tick in pairwise([-1, *struck])]
    velocity, dynamics = dynamics_for(list(struck.values()), opens_bar)
    return _Levels(velocity, 20 * math.log10(loudest or 1e-9), dict(zip(struck, dynamics, strict=True)))


def _headers(piece: Piece, unit: Fraction, staves: list[list[_Voice]]) -> Iterator[str]:
    numbers = count(1)
    together = " ".join(f"({' '.join(str(next(numbers)) for _ in staff)})" for staff in staves)
    headers = {
        "Title": piece.title.strip(),
        "Composer": piece.composer.strip(),
        "Key": piece.key.name if piece.key.scale else tonic_of(piece.key),
        "Meter": "{}/{}".format(*piece.meter),
        "Unit": str(unit / 4),
        "Speed": speed_text(piece.tempos[0].bpm, piece.pulse),
        "Together": together * any(len(staff) > 1 for staff in staves),
    }
    return (f"{name}: {value}" for name, value in headers.items() if value)
