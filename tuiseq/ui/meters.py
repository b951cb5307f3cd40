"""Peak meters and sliders, in text."""

import math
import time

from tuiseq.playback.performance import Performance
from tuiseq.settings.addresses import MASTER
from tuiseq.ui.rows import StyledRow

MASTER_INPUT = "<master input>"
FLOOR_DB = -48
FALL_DB_PER_SECOND = 40


class MeterLevels:
    """The levels of the peak meters, from 0 to 1. Each jumps up to a peak, and falls back at a steady rate."""

    def __init__(self, performance: Performance) -> None:
        self._performance, self._time = performance, time.monotonic()
        self.levels: dict[str, float] = {}

    def follow(self) -> dict[str, float]:
        now, peaks = time.monotonic(), dict[str, float]()
        fall, self._time = (now - self._time) * FALL_DB_PER_SECOND / -FLOOR_DB, now
        # Statuses come faster than frames, and a drum's peak is in only one of them.
        for status in list(self._performance.recent)[-2:]:
            for name, peak in {**status.peaks, MASTER: status.output_peak, MASTER_INPUT: status.input_peak}.items():
                peaks[name] = max(peak, peaks.get(name, 0))
        self.levels = {name: max(_height(peak), self.levels.get(name, 0) - fall) for name, peak in peaks.items()}
        return self.levels


def _height(peak: float) -> float:
    return min(max(1 - 20 * math.log10(max(peak, 1e-9)) / FLOOR_DB, 0), 1)


def meter(level: float, width: int) -> StyledRow:
    halves = round(level * width * 2)
    colour = "error" if level >= 0.99 else "warning" if level > 1 - 6 / -FLOOR_DB else "success"
    bar = "━" * (halves // 2) + "╸" * (halves % 2)
    return [(bar, f"{colour} bold"), ("·" * (width - len(bar)), "faint")]


def slider(fraction: float, width: int, style: str) -> StyledRow:
    filled = round(fraction * (width - 1))
    return [("━" * filled + "●", style), ("─" * (width - 1 - filled), "faint")]
