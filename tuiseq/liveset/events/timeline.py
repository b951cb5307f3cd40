"""What a file plays at any time: for the engine, and for a display that asks many times a second."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tuiseq.catalog.levels import KEY
from tuiseq.catalog.parameters import Value
from tuiseq.dsp.jit.kernel import Records
from tuiseq.engine.loop import A_MOVE, AN_OPENING, EVENT, Stretch
from tuiseq.liveset.events.curves import DIGITS, MovingPanel, RhythmPanel
from tuiseq.liveset.events.lane_notes import ONLY_SHOWN, ROW, LaneNotes
from tuiseq.liveset.events.level_curve import Cuts, LevelCurve
from tuiseq.score import Span
from tuiseq.score.harmony import Harmony
from tuiseq.score.recent import Recent
from tuiseq.settings.addresses import GLOBALS, Panel

_MOST_STRETCHES_SHOWN = 200


class _Indexed(NamedTuple):
    rows: Records  # in the order of their starts
    starts: Records
    all_ended_by: Records


class Timeline:
    def __init__(
        self,
        step: Fraction,
        changes: bool,
        lanes: Sequence[LaneNotes],
        curves: Sequence[MovingPanel | RhythmPanel | LevelCurve | Cuts],
        lines: Sequence[MovingPanel],
        harmony: Harmony,
        sections: Sequence[str | None],
    ) -> None:
        """Unless the music `changes`, its first stretch stands for all. `lines` are only for the display."""
        self._step, self._changes, self.lanes, self._curves, self._lines = float(step), changes, lanes, curves, lines
        self.harmony, self.sections = harmony, sections  # the section of each lane
        self._stretches, self._indexes = Recent[Stretch](), Recent[_Indexed]()

    def stretch(self, number: int) -> Stretch:
        return self._stretches.get(number, self._stretch)

    def pitches_of(self, lane: int) -> frozenset[int]:
        """The pitches that a voice has been seen to play."""
        return self.lanes[lane].pitches

    def value_at(self, track: str, panel: Panel, name: str, beat: float) -> Value | None:
        """The value of a control on a beat, or None if it does not move."""
        if panel == GLOBALS:
            return self.harmony.values_at(Fraction(round(max(beat, 0) * 960), 960))[name != KEY.name]
        for moving in (*self._curves, *self._lines):
            if isinstance(moving, MovingPanel) and moving.address == (track, panel) and name in moving.movers:
                return moving.value_at(name, max(beat, 0))
        return None

    def sounding(self, beat: float, most: int) -> list[tuple[Span, int]]:
        """The spans and lanes of the latest notes that sound on a beat, each after the names that led to it."""
        if beat < 0:  # another file's pickup plays
            return []
        rows = self.between(beat, beat)[-most:][["span_start", "span_end", "lane", "uses"]].tolist()
        return [
            (span, lane)
            for start, end, lane, uses in rows
            for span in (*self.lanes[lane].uses.get(uses, ()), Span(start, end))
        ]

    def between(self, first_beat: float, last_beat: float) -> Records:
        """The notes that sound at any time from one beat to another, both included. Beats count from the very top."""
        numbers = range(math.floor(first_beat / self._step), math.floor(last_beat / self._step) + 1)
        found: list[Records] = []
        for number in numbers[:_MOST_STRETCHES_SHOWN]:
            (rows, starts, all_ended_by), top = self._indexed(number * self._changes), number * self._step
            # Those that are held over are in the stretch before, too.
            first = np.searchsorted(starts, 0) if found else np.searchsorted(all_ended_by, first_beat - top, "right")
            candidates = rows[first : np.searchsorted(starts, last_beat - top, "right")]
            found.append(candidates[candidates["end"] > first_beat - top])
            found[-1]["start"] += top
            found[-1]["end"] += top
        return _joined(found, ROW)

    def _indexed(self, number: int) -> _Indexed:
        return self._indexes.get(number, self._index)

    def _index(self, number: int) -> _Indexed:
        rows = _joined([lane.rows(number) for lane in self.lanes], ROW)
        rows = rows[np.argsort(rows["start"], kind="stable")]
        return _Indexed(rows, np.ascontiguousarray(rows["start"]), np.maximum.accumulate(rows["end"]))

    def _stretch(self, number: int) -> Stretch:
        rows = self._indexed(number).rows
        events = rows[rows["playback"] != ONLY_SHOWN][list(EVENT.names or ())].astype(EVENT)
        curves = [panel.curve(number) for panel in self._curves if number >= 0]
        if curves:
            counts = [len(moves) for _, moves in curves]
            events = _joined([events, *(moves for _, moves in curves)], EVENT)
            events["lane"][len(events) - sum(counts) :] = np.repeat(np.arange(len(counts)), counts)
            # A note starts between the arrival at one value and the departure for the next.
            turn = (events["playback"] == A_MOVE).astype(int) - (events["playback"] == AN_OPENING)
            events = events[np.lexsort((turn, events["start"].round(DIGITS - 2)))]
        return Stretch(events, tuple(curve for curve, _ in curves))


def _joined(parts: list[Records], layout: np.dtype) -> Records:
    """Joins arrays as bytes, since numpy would compare their layouts field by field."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in parts), layout)
