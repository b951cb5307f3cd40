"""Gathers the changes of metre, key and tempo that the voices write. A repeat goes back to what held at its start."""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, starmap
from operator import itemgetter
from typing import Generic, NamedTuple, TypeVar

from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.elements import Row, Sign, SignKind
from tuiseq.score import Key, Report, Span
from tuiseq.theory.barring import Barring, beats_in, real_changes
from tuiseq.theory.timing import Direction, KeyChange, Meter, MeterChange, TempoChange

T = TypeVar("T")

OF_TEMPO: tuple[SignKind, ...] = ("bpm", "a tempo", "rit.", "accel.")
GRADUAL: dict[SignKind, Fraction] = {"rit.": Fraction(2, 3), "accel.": Fraction(3, 2)}  # unless a speed follows
HELD = 2  # times as long, under a fermata
MOST_CHANGES, WIDEST_RATIO = 100_000, Fraction(50)
_TOO_MANY = f"the metre or the tempo changes more than {MOST_CHANGES:,} times"
_STEP, _MOST_STEPS = Fraction(1, 4), 64  # of a gradual change


class _Change(NamedTuple):
    beat: Fraction
    sign: Sign
    span: Span
    row: Row
    back_to: Fraction | None  # the beat whose value holds again, if the sign is a repeat's or a jump's


class _Held(Generic[T]):
    """A value that holds from each of some beats until the next."""

    def __init__(self, beat: Fraction, value: T) -> None:
        self.steps = [(beat, value)]

    def step_at(self, beat: Fraction) -> tuple[Fraction, T]:
        return self.steps[max(bisect_right(self.steps, beat, key=itemgetter(0)) - 1, 0)]

    def at(self, beat: Fraction) -> T:
        return self.step_at(beat)[1]

    def set(self, beat: Fraction, value: T) -> None:
        while len(self.steps) > 1 and self.steps[-1][0] >= beat:
            self.steps.pop()
        self.steps.append((beat, value))

    def changes(self) -> list[tuple[Fraction, T]]:
        """The steps after the first that give another value."""
        return [next(run) for _, run in groupby(self.steps, itemgetter(1))][1:]


def keys_of(row: Row, barring: Barring, opening: Key) -> tuple[KeyChange, ...]:
    keys = _Held(Fraction(0), opening)
    for beat, sign, _, _, back_to in _changes(row, barring, ["key"]):
        keys.set(beat, sign.value if back_to is None else keys.at(back_to))
    return tuple(KeyChange(beat, key) for beat, key in keys.changes() if beat < row.beats(barring)[-1])


def meters_of(rows: Sequence[Row], opening: Barring, report: Report) -> list[MeterChange]:
    meters, written = _Held(opening.pickup, opening.meter), list[_Change]()
    walks = (_walk(row, opening, meters) for row in rows if "meter" in row.kinds)
    for count, (_, change) in enumerate(heapq.merge(*walks, key=lambda step: (step[0], not step[1]))):
        if count > MOST_CHANGES:
            raise Problem(_TOO_MANY, span=change.span if change else None)
        if change is None:
            continue
        if change.back_to is None:
            written.append(change)
            meters.set(max(change.beat, opening.pickup), change.sign.value)
        else:
            top, meter = meters.step_at(change.back_to)
            upbeat = (top - change.back_to) % beats_in(meter)
            meters.set(change.beat + upbeat, meters.at(change.back_to + upbeat))
    _require_agreement(written, "metre", report)
    return real_changes(starmap(MeterChange, meters.steps))[1:]


def _walk(row: Row, opening: Barring, meters: _Held[Meter]) -> Iterator[tuple[Fraction, _Change | None]]:
    """A row's changes of metre. Before each bar of a pattern it waits, since another row may change that bar's."""
    wanted = {index: (sign, first) for index, sign, first in row.changes(["meter"])}
    beats = [opening.pickup * row.skips_pickup]
    for index, element in enumerate(row.elements[: max(wanted) + 1]):
        beat, bars = beats[-1], element.length
        if index in wanted:
            sign, first = wanted[index]
            at, back_to = (beat + _upbeat(row, index, sign.value), None) if first is None else (beat, beats[first])
            yield beat, _Change(at, sign, element.span, row, back_to)
        while element.pattern and bars:
            yield beat, None
            top, meter = meters.step_at(beat)
            share = min(bars, 1 - (beat - top) / beats_in(meter) % 1)
            beat, bars = beat + share * beats_in(meter), bars - share
        beats.append(beat if element.pattern else beat + element.length)


def _upbeat(row: Row, index: int, meter: Meter) -> Fraction:
    """The beats from a time signature to its first bar, if it opens a part that starts with an upbeat."""
    beats, opens_a_part = Fraction(0), False
    for element in reversed(row.elements[max(index - 8, 0) : index]):
        if not element.sign:
            break
        opens_a_part |= element.sign.kind in ("double bar", "repeat start", "repeat end")
    for element in row.elements[index : index + 100] if opens_a_part else ():
        if element.pattern or (beats := beats + element.length) >= beats_in(meter):
            break
        if beats and element.sign and element.sign.kind in ("bar line", "meter"):
            return beats * (element.sign.kind == "bar line")
    return Fraction(0)


def changes_tempo(row: Row) -> bool:
    return bool(row.fermatas) or not row.kinds.isdisjoint(OF_TEMPO)


def tempos_of(
    rows: Sequence[Row], barring: Barring, opening: Fraction, scale: Fraction, end: Fraction, report: Report
) -> tuple[list[TempoChange], list[Direction]]:
    """The tempo as it is heard, and as it is printed. Each written speed is multiplied by `scale`."""
    changes = [change for row in rows for change in _changes(row, barring, OF_TEMPO)]
    changes.sort(key=lambda change: (change.beat, change.sign.kind in GRADUAL))
    _require_agreement((change for change in changes if change.sign.kind == "bpm"), "speed", report)
    heard, steady = _Held(Fraction(0), opening), _Held(Fraction(0), opening)  # `a tempo` gives the steady one
    printed, gradual = dict[tuple[Fraction, bool], Direction](), None
    for change in changes:
        beat, (kind, value), span, _, back_to = change
        if kind == "bpm" and not opening / WIDEST_RATIO <= (value := value * scale) <= opening * WIDEST_RATIO:
            raise Problem(f"this speed is more than {WIDEST_RATIO} times faster or slower than the first", span=span)
        if gradual:
            _glide(heard, gradual, beat, value if kind == "bpm" else None)
        gradual = change if kind in GRADUAL else None
        if kind in ("rit.", "accel."):
            printed[beat, True] = Direction(beat, kind)
        elif kind == "a tempo":
            heard.set(beat, steady.at(beat))
            printed.setdefault((beat, False), Direction(beat, kind))
        else:
            bpm, usual = (value, value) if back_to is None else (heard.at(back_to), steady.at(back_to))
            heard.set(beat, bpm)
            steady.set(beat, usual)
            printed[beat, False] = Direction(beat, "tempo", usual)
        if len(heard.steps) > MOST_CHANGES:
            raise Problem(_TOO_MANY, span=span)
    if gradual:
        _glide(heard, gradual, end, None)
    first = Direction(Fraction(0), "tempo", opening)
    tempos = [TempoChange(beat, bpm) for beat, bpm in _with_fermatas(heard, rows, barring).changes() if beat < end]
    return tempos, [one for one in printed.values() if one.beat < end and one != first]


def _glide(heard: _Held[Fraction], change: _Change, end: Fraction, following: Fraction | None) -> None:
    """Adds the steps of a ritardando or an accelerando. It leads to the speed that follows, if that lies its way."""
    first, opening, factor = heard.at(change.beat), heard.steps[0][1], GRADUAL[change.sign.kind]
    last = following if following and (following - first) * (factor - 1) > 0 else first * factor
    length = end - change.beat
    step = _STEP * max(math.ceil(length / _STEP / _MOST_STEPS), 1)
    for number in range(math.ceil(length / step)):
        bpm = first + (last - first) * min((number + Fraction(1, 2)) * step / length, Fraction(1))
        ratio = _within_range(round(bpm / opening, 3))  # rounded, so that sums stay short
        # The first step is at the old speed, which a repeat that starts there must come back to.
        heard.set(change.beat + number * step, opening * ratio if number else first)
    heard.set(end, opening * _within_range(last / opening))


def _within_range(ratio: Fraction) -> Fraction:
    return min(max(ratio, 1 / WIDEST_RATIO), WIDEST_RATIO)


def _with_fermatas(tempo: _Held[Fraction], rows: Sequence[Row], barring: Barring) -> _Held[Fraction]:
    edges = {beat: 0 for beat, _ in tempo.steps}  # how many more fermatas hold from each beat on
    for row in rows:
        for index in row.fermatas:
            start, stop = row.beats(barring)[index : index + 2]
            edges[start] = edges.get(start, 0) + 1
            edges[stop] = edges.get(stop, 0) - 1
            if len(edges) > MOST_CHANGES:
                raise Problem(_TOO_MANY, span=row.elements[index].span)
    heard, holding = _Held(*tempo.steps[0]), 0
    for beat in sorted(edges):
        heard.set(beat, tempo.at(beat) / (HELD if (holding := holding + edges[beat]) else 1))
    return heard


def _changes(row: Row, barring: Barring, kinds: Sequence[SignKind]) -> Iterator[_Change]:
    for index, sign, first in row.changes(kinds):
        beats = row.beats(barring)
        yield _Change(beats[index], sign, row.elements[index].span, row, None if first is None else beats[first])


def _require_agreement(changes: Iterable[_Change], what: str, report: Report) -> None:
    first = dict[Fraction, Sign]()
    for change in {(change.beat, change.row): change for change in changes}.values():
        if first.setdefault(change.beat, change.sign) != change.sign:
            report.error(change.span, f"another voice has another {what} here", f"the {what} holds for all voices")
