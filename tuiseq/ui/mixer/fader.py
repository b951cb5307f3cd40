"""A fader with a meter beside it. Both stand on one scale in dB, which gives more room to the levels around 0."""

from functools import lru_cache

from tuiseq.catalog.levels import GAIN
from tuiseq.pattern.moving import Moving
from tuiseq.ui.controls.control import Control
from tuiseq.ui.meters import meter_colour

_TAPER = 1.7
_MARKS = (0, -12, -24, -48, 12, -6, 6, -36)  # dB; where two meet on a row, the earlier one stands
_EIGHTHS = " ▁▂▃▄▅▆▇█"

Piece = tuple[str, str]  # a text and its style


def share_of(decibels: float) -> float:
    """How far up the scale a level lies, from 0 to 1."""
    return float(min(max((decibels - GAIN.low) / (GAIN.high - GAIN.low), 0), 1) ** _TAPER)


def decibels_at(share: float) -> float:
    return float(GAIN.low + (GAIN.high - GAIN.low) * max(share, 0) ** (1 / _TAPER))


def row_of(decibels: float, height: int) -> int:
    """The row that holds a level, counted from the top."""
    return height - 1 - min(int(share_of(decibels) * height), height - 1)


def eighths_of(decibels: float, height: int) -> int:
    return round(share_of(decibels) * height * 8)


@lru_cache(16)
def scale(height: int) -> list[str]:
    """The label of each row. Most are empty."""
    marks = {row_of(mark, height): f"{mark:+}" if mark else "0" for mark in reversed(_MARKS)}
    return [marks.get(y, "") for y in range(height)]


def fader(control: Control | None, height: int, colour: str) -> list[Piece]:
    """Draws a fader, three columns wide. A moving value shows its range."""
    if control is None:
        return [("   ", "")] * height
    rows = [("╶┼╴" if y == row_of(0, height) else " │ ", "faint") for y in range(height)]
    if isinstance(control.value, Moving):
        ends = [row_of(float(end), height) for end in control.value.extremes]
        for y in range(min(ends, default=0), max(ends, default=-1) + 1):
            rows[y] = " ~ ", "success"
    # The cap is drawn in halves of a row, so that a step or two of a key can be seen.
    half = min(int(share_of(float(control.now)) * height * 2), 2 * height - 1)
    rows[height - 1 - half // 2] = "▀▀▀" if half % 2 else "▄▄▄", "success" if control.moves else colour
    return rows


@lru_cache(4096)
def meter(eighths: int, held_row: int | None, width: int, height: int) -> list[Piece]:
    """Draws a meter that is filled to some eighths of a row, with a line on the row of its highest peak."""
    rows = []
    for y in range(height):
        filled = min(max(eighths - 8 * (height - 1 - y), 0), 8)
        colour = meter_colour(decibels_at((height - y - 0.5) / height))
        is_marked = y == held_row and not filled
        rows.append((("─" if is_marked else _EIGHTHS[filled]) * width, colour if filled or is_marked else ""))
    return rows
