"""The notes of a score as arrays, for a display that asks many times a second which of them sound."""

import numpy as np

from tuiseq.dsp.kernel import Records, fields

SHOWN_NOTE = fields("start", "end", whole=("pitch", "lane", "span_start", "span_end"))
NO_PITCH = -1  # of a clip


class Timeline:
    def __init__(self, notes: Records) -> None:
        self.notes = notes[np.argsort(notes["start"], kind="stable")]
        self._starts = np.ascontiguousarray(self.notes["start"])
        self._all_ended_by = np.maximum.accumulate(self.notes["end"])
        self._ranges: dict[int, tuple[int, int] | None] = {}

    def range_of(self, lane: int) -> tuple[int, int] | None:
        """The lowest and the highest pitch of a voice, if it has notes."""
        if lane not in self._ranges:
            pitches = self.notes["pitch"][(self.notes["lane"] == lane) & (self.notes["pitch"] != NO_PITCH)]
            self._ranges[lane] = (int(pitches.min()), int(pitches.max())) if len(pitches) else None
        return self._ranges[lane]

    def between(self, first_beat: float, last_beat: float) -> Records:
        """The notes that sound at any time from one beat to another, both included."""
        first = np.searchsorted(self._all_ended_by, first_beat, "right")
        candidates = self.notes[first : np.searchsorted(self._starts, last_beat, "right")]
        found: Records = candidates[candidates["end"] > first_beat]
        return found
