"""The levels that the meters show, and a meter in text."""

import math
import time

from tuiseq.dsp.metering.loudness import ABSOLUTE_GATE
from tuiseq.playback.messages import Status
from tuiseq.playback.performance import Performance
from tuiseq.settings.addresses import CUE, MASTER
from tuiseq.ui.rows import StyledRow

MASTER_INPUT = "<master input>"
SILENT_DB = -60.0  # no meter shows less
FLOOR_DB = -48  # of the small meters
LOUD_DB, CLIPPING_DB = -6, -0.5  # from which a meter is yellow, and red
FALL_DB_PER_SECOND = 40
HOLD_SECONDS = 1.5


class MeterLevels:
    """The levels of the peak meters, in dB. Each jumps up to a peak, and falls back at a steady rate."""

    def __init__(self, performance: Performance) -> None:
        self._performance, self._time = performance, time.monotonic()
        self.levels: dict[str, float] = {}
        self._held: dict[str, tuple[float, float]] = {}  # each highest peak, and when it came

    def follow(self) -> dict[str, float]:
        now, peaks = time.monotonic(), dict[str, float]()
        fall, self._time = (now - self._time) * FALL_DB_PER_SECOND, now
        # Statuses come faster than frames, and a drum's peak is in only one of them.
        for status in list(self._performance.recent)[-2:]:
            outputs = {MASTER: status.output_peak, MASTER_INPUT: status.input_peak, CUE: status.cue_peak}
            for name, peak in {**status.peaks, **outputs}.items():
                peaks[name] = max(peak, peaks.get(name, 0))
        self.levels = {
            name: max(_decibels(peak), self.levels.get(name, SILENT_DB) - fall) for name, peak in peaks.items()
        }
        return self.levels

    def held(self, name: str) -> float:
        """The highest level of a meter, which stands until a higher one comes or it has had time to be read."""
        level, (highest, since) = self.levels.get(name, SILENT_DB), self._held.get(name, (SILENT_DB, 0))
        if level >= highest or self._time - since > HOLD_SECONDS:
            self._held[name] = level, self._time
        return self._held[name][0]


def loudness_of(status: Status) -> float | None:
    """Returns the short-term loudness in LUFS to a tenth, or None for silence."""
    return round(status.loudness, 1) if status.loudness > ABSOLUTE_GATE else None


def _decibels(peak: float) -> float:
    return max(SILENT_DB, 20 * math.log10(min(peak, 1e4))) if peak > 0 else SILENT_DB


def meter_colour(decibels: float) -> str:
    return "error" if decibels >= CLIPPING_DB else "warning" if decibels > LOUD_DB else "success"


def meter(decibels: float, width: int) -> StyledRow:
    halves = round(min(max(1 - decibels / FLOOR_DB, 0), 1) * width * 2)
    bar = "━" * (halves // 2) + "╸" * (halves % 2)
    return [(bar, f"{meter_colour(decibels)} bold"), ("·" * (width - len(bar)), "faint")]
