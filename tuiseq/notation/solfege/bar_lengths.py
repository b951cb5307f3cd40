"""Warns of bars of the wrong length. A repeat sign or a double bar may stand inside a bar, as before an upbeat."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tuiseq.notation.solfege.elements import Element, Row
from tuiseq.score import Report, Span
from tuiseq.theory.barring import Barring, beats_in
from tuiseq.theory.timing import Meter

_LINES = ("bar line", "double bar", "repeat start", "repeat end")
_UNITS = {1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "sixteenth", 32: "32nd", 64: "64th"}
_MOST_LOOKED_AT = 200_000  # elements. Beyond them are only further passes of repeats, or a machine's notes


class _Line(NamedTuple):
    """The bar lines on one beat."""

    beat: Fraction
    index_: int
    is_plain: bool  # it must lie between two bars


def check_bars(row: Row, barring: Barring, report: Report, states_meter: bool) -> None:
    lines, end = _lines(row, barring), row.beats(barring)[-1]
    of_any_bar = "the bars after it are out of step" if states_meter else "for another metre, write a line  Meter: 3/4"
    since, is_reported = None, False  # the last plain line, and whether a bar after it has been warned of
    for before, line in pairwise(lines):
        since, is_reported = (before, False) if before.is_plain else (since, is_reported)
        length = line.beat - before.beat
        meter = barring.meter_of(barring.number_at(before.beat + length / 2)) if barring.changes else barring.meter
        bar = beats_in(meter) if barring.changes else barring.bar
        if length == bar and since is before:
            continue
        music = _music(row, before, line)
        is_long = len(music) == 1 or any(_stands_for_bars(one, bar) for one in music)
        if length > bar and (before.is_plain or line.is_plain) and not is_long:
            report.warn(_span(music), _message("this bar has", length, meter), "is a bar line missing?")
            is_reported = True
        if is_reported or not (since and line.is_plain) or not (total := line.beat - since.beat) % bar:
            continue
        bars = barring.position(line.beat) - barring.position(since.beat)
        may_be_uneven = (is_long and bars > 1) or since is not before  # it spans a change of metre, or ends a part
        if (line.beat == end and length < bar) or (bars.denominator == 1 and may_be_uneven):
            continue
        if since is before:
            report.warn(_span(music), _message("this bar has", total, meter), of_any_bar)
        else:
            hint = "to start a new bar here all the same, write [Meter: {}/{}] before it".format(*meter)
            report.warn(_span(music), _message("with the notes played before it, this bar has", total, meter), hint)


def check_first_bars(rows: Sequence[Row], barring: Barring, report: Report) -> None:
    """Warns of a pickup that is none, since it opens a section, or since other voices lack it."""
    firsts = {row: line for row in rows if (line := _first_line(row, barring))}
    own = {line.beat % barring.bar for row, line in firsts.items() if not row.skips_pickup}
    for row, line in firsts.items():
        top = row.beats(barring)[0]
        if line.beat - top >= barring.length_of(0) or (len(own) == 1 and not row.skips_pickup):
            continue
        music = [one for one in row.elements[: line.index_] if not one.sign]
        hint = "a pickup must be as long in every voice; give the others a rest"
        if row.is_section:
            hint = "a section starts on a bar line, so its pickup goes at the end of the section before"
        report.warn(_span(music), _message("this bar has", line.beat - top, barring.meter_of(0)), hint)


def check_ends(rows: Sequence[Row], barring: Barring, report: Report) -> None:
    """Warns of a voice whose last bar line comes early, as when a bar or a repeat was left out of it."""
    closed = [row for row in rows if not (row.has_patterns or row.is_section) and _is_closed(row, barring)]
    lengths = {row: math.ceil(barring.position(row.beats(barring)[-1])) for row in closed}
    for row, length in lengths.items():
        if bars := max(lengths.values()) - length:
            problem = f"this voice ends {bars} bar{'s' * (bars > 1)} before another"
            report.warn(row.elements[-1].span, problem, "is a bar or a repeat missing? A rest fills any: rest8")


def _is_closed(row: Row, barring: Barring) -> bool:
    """Whether a row ends with a last bar line. A repeat without bar lines is only a short way to write notes."""
    sign = row.elements[-1].sign if row.elements else None
    return bool(sign and (sign.kind == "double bar" or (sign.kind == "repeat end" and _first_line(row, barring))))


def _first_line(row: Row, barring: Barring) -> _Line | None:
    beats = row.beats(barring)
    return next((one for one in _signs(row, barring) if one.is_plain and beats[0] < one.beat < beats[-1]), None)


def _signs(row: Row, barring: Barring) -> Iterator[_Line]:
    beats = row.beats(barring)
    for index, element in zip(range(_MOST_LOOKED_AT), row.elements, strict=False):
        if element.sign and element.sign.kind in _LINES:
            yield _Line(beats[index], index, element.sign.kind == "bar line")


def _lines(row: Row, barring: Barring) -> list[_Line]:
    """The lines on each beat that has any. The top counts as one that a pickup may follow."""
    lines = [_Line(row.beats(barring)[0], 0, is_plain=False)]
    for line in _signs(row, barring):
        if lines[-1].beat == line.beat:
            line = line._replace(is_plain=lines.pop().is_plain and line.is_plain)
        lines.append(line)
    return lines


def _stands_for_bars(element: Element, bar: Fraction) -> bool:
    """Whether an element needs no bar lines of its own, as a pattern or a long rest does."""
    return bool(element.pattern) or element.length > bar or (element.length == bar and not element.notes)


def _music(row: Row, first: _Line, last: _Line) -> list[Element]:
    return [element for element in row.elements[first.index_ : last.index_] if not element.sign]


def _span(music: Sequence[Element]) -> Span:
    """The text of a bar. Where that is not in one piece, as with names, it is the bar's first note."""
    first, last = music[0].span, music[-1].span
    return Span(first.start, last.end).through(first.uses) if first.uses == last.uses and first <= last else first


def _message(subject: str, length: Fraction, meter: Meter) -> str:
    count = length * meter[1] / 4
    notes = f"{round(float(count), 3):g} {_UNITS[meter[1]]} note{'s' * (count != 1)}"
    return f"{subject} {notes}, but {meter[0]}/{meter[1]} has {meter[0]}"
