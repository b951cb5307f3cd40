"""Bars and curves, in text. Values run from 0 at the bottom to 1 at the top."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_EIGHTHS = np.array([ord(block) for block in " ▁▂▃▄▅▆▇█"])
_BRAILLE_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_BRAILLE = 0x2800


def bars(values: NDArray[Any], height: int) -> list[str]:
    """The lines of a bar chart, with a column for each value."""
    eighths = np.rint(values * height * 8).astype(int) - 8 * np.arange(height)[::-1, None]
    return _text(_EIGHTHS[eighths.clip(0, 8)])


def curve(values: NDArray[Any], height: int) -> list[str]:
    """The lines of an unbroken curve in Braille dots, with two values to a column. Values below 0 are left out."""
    rows = np.rint((1 - np.minimum(values, 1)) * (4 * height - 1))
    before = np.r_[rows[0], rows[:-1]]
    ys = np.arange(4 * height)[:, None]
    dots = (ys == rows) | ((ys > np.minimum(rows, before)) & (ys < np.maximum(rows, before)))
    cells = (dots.reshape(height, 4, -1, 2) * _BRAILLE_DOTS[:, None, :]).sum(axis=(1, 3))
    return _text(np.where(cells, _BRAILLE + cells, ord(" ")))


def _text(codes: NDArray[Any]) -> list[str]:
    return [row.astype("<u4").tobytes().decode("utf-32-le") for row in codes]
