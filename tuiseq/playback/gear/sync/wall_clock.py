"""Estimates the time at which each frame is heard.

Each callback gives a reading, but those are up to milliseconds astray, and the device's clock drifts from the system's.
"""

import statistics

WINDOW_SECONDS = 0.1  # the median error over this long corrects the estimate
PULL, DRIFT_PULL = 0.2, 0.01  # the shares of that error which go into the time, and into the speed
LEAP_SECONDS = 0.004  # a larger error is a dropout, and is corrected in full
MOST_DRIFT = 0.005


class WallClock:
    def __init__(self, rate: int) -> None:
        self._rate, self._drift = rate, 0.0
        self._frame = 0
        self._time: float | None = None  # the time at which `_frame` is heard
        self._errors: list[float] = []

    def time_of(self, frame: float) -> float:
        return (self._time or 0) + (frame - self._frame) / self._rate * (1 + self._drift)

    def note(self, frame: int, reading: float) -> None:
        if self._time is None:
            self._frame, self._time = frame, reading
        self._errors.append(reading - self.time_of(frame))
        if (seconds := (frame - self._frame) / self._rate) < WINDOW_SECONDS or len(self._errors) < 3:
            return
        error, self._errors = statistics.median_low(self._errors), []
        leaps = abs(error) > LEAP_SECONDS
        self._frame, self._time = frame, self.time_of(frame) + error * (1 if leaps else PULL)
        if not leaps:
            self._drift = min(max(self._drift + DRIFT_PULL * error / seconds, -MOST_DRIFT), MOST_DRIFT)
