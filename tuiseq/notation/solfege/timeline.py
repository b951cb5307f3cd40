"""Puts the rows that play together on common bars, and works out their `Timing`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice, takewhile
from typing import Any

from tuiseq.notation.solfege.changes import changes_tempo, meters_of, tempos_of
from tuiseq.notation.solfege.elements import Row, SignKind
from tuiseq.notation.solfege.jumps import after_jump, jump_in
from tuiseq.notation.solfege.tally import Tally
from tuiseq.score import Report
from tuiseq.theory.barring import Barring
from tuiseq.theory.timing import Direction, Meter, Repeat, Timing

_MOST_ELEMENTS_WITH_REPEAT_SIGNS = 40_000  # in the sheet music of a longer voice, repeats are written out
_LOOKED_AT = 2000  # elements, in search of a pickup


class Timeline:
    def __init__(self, rows: Sequence[Row], opening: Barring, tally: Tally, report: Report) -> None:
        self._opening, self._report = opening, report
        self._take(rows)
        self._repeats = list(dict.fromkeys(repeat for row in rows for repeat in self._repeats_of(row)))
        self._shared = self._shared_repeats()
        if jump := jump_in(rows, self.barring, self._shared, report):
            self._take([after_jump(row, self.barring, jump, tally) for row in rows])
        self._jump, self._played = jump, dict(zip(rows, self._rows, strict=True))

    def played(self, row: Row) -> Row:
        """A row with its D.C. or D.S. played out."""
        return self._played.get(row, row)

    def length_of(self, row: Row) -> Fraction:
        return self.played(row).beats(self.barring)[-1] - self.barring.pickup * row.skips_pickup

    def timing(self, bpm: Fraction, scale: Fraction, has_repeat_signs: bool) -> Timing:
        """`scale` multiplies each written speed. Without `has_repeat_signs`, repeats count as further bars."""
        rows, barring = self._rows, self.barring
        if not any(row.kinds or row.fermatas for row in rows):
            return Timing()
        tempos, directions = tempos_of(rows, barring, bpm, scale, self._end, self._report)
        lines = ((row.beats(barring), n) for row in rows for n, sign in row.signs if sign.kind == "double bar")
        directions += {Direction(beats[n], "double bar") for beats, n in lines if 0 < beats[n] < beats[-1]}
        directions.sort(key=lambda one: (one.beat, one.kind != "double bar"))
        timing = Timing(tuple(tempos), barring.changes, tuple(directions), jump=self._jump)
        if has_repeat_signs:
            replays = sorted(replay for repeat in self._shared for replay in repeat.replays)
            replays += self._jump.replays if self._jump else ()
            timing = replace(timing, repeats=tuple(self._repeats), replays=tuple(replays))
        if tempos and all(row.skips_pickup for row in rows if changes_tempo(row)):
            timing = replace(timing, top=barring.pickup)
        return timing if timing == Timing() else replace(timing, length=max(map(self.length_of, self._played)))

    def _take(self, rows: Sequence[Row]) -> None:
        changes = meters_of(rows, self._opening, self._report)
        barring = replace(self._opening, changes=tuple(changes)) if changes else self._opening
        self._rows, self._end = rows, max((row.beats(barring)[-1] for row in rows), default=Fraction(0))
        inside = tuple(change for change in changes if change.beat < self._end)
        self.barring = barring if inside == barring.changes else replace(barring, changes=inside)

    def _repeats_of(self, row: Row) -> Iterator[Repeat]:
        beats = row.beats(self.barring)
        for start, common, passes in row.repeats if len(row.elements) <= _MOST_ELEMENTS_WITH_REPEAT_SIGNS else ():
            at, endings = start, []
            for number, elements in passes:
                at += common + elements
                endings.append((number, beats[at] - beats[at - elements]))
            yield Repeat(beats[start], beats[start + common] - beats[start], tuple(endings))

    def _shared_repeats(self) -> list[Repeat]:
        """The repeats of whole bars that every voice of notes has, unless it has ended by then."""
        written = [row for row in self._rows if not row.has_patterns] if self._repeats else []
        own = [(row.beats(self.barring)[-1], set(self._repeats_of(row))) for row in written if row.has_music]
        line = self.barring.next_line
        return [
            repeat
            for repeat in self._repeats
            if own and all(repeat in repeats or end <= repeat.start for end, repeats in own)
            if any(repeat in repeats for _, repeats in own)
            if all(line(start) - start == line(first) - first for start, _, first in repeat.replays)
        ]


def opening_value(rows: Sequence[Row], kind: SignKind) -> Any:
    """The value of a sign that stands before all the music, which then counts as the header. It may be None."""
    leading = (element.sign for row in rows for element in takewhile(lambda one: one.sign, row.elements))
    return next((sign.value for sign in leading if sign and sign.kind == kind), None)


def pickup_of(rows: Sequence[Row], meter: Meter) -> Fraction:
    """The beats before the first bar line. It is 0 if the first two bar lines of the voices disagree."""
    barring, rows = Barring(meter), [row for row in rows if not row.skips_pickup]
    changes = (row.beats(barring)[n] for row in rows for n, sign in row.signs if sign.kind == "meter")
    until = min((beat for beat in changes if beat), default=None)
    lines = (line for row in rows for line in enumerate(islice(_bar_lines(row, barring), 2)))
    # A change of metre may cut a bar short, so the line before it counts only where it ends the first bar.
    counted = (
        beat for later, beat in lines if not until or beat < until or (beat == until < barring.bar and not later)
    )
    places = {beat % barring.bar for beat in counted}
    return places.pop() if len(places) == 1 else Fraction(0)


def _bar_lines(row: Row, barring: Barring) -> Iterator[Fraction]:
    """The beats of the written bar lines that have music on both sides, each the first time round."""
    beats, seen, last = row.beats(barring), set[int](), Fraction(0)
    for beat, element in zip(beats, row.elements[:_LOOKED_AT], strict=False):
        if (sign := element.sign) and sign.kind in ("bar line", "double bar") and id(element) not in seen:
            seen.add(id(element))
            if last < beat < beats[-1]:
                yield (last := beat)
