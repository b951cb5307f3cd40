"""A row of styled text, as the moving widgets describe it."""

from itertools import groupby
from typing import TypeAlias

from rich.cells import cell_len, set_cell_size

from tuiseq.wording import printable

# Pieces of text, each with the words of its style. The text is never read as markup.
StyledRow: TypeAlias = list[tuple[str, str]]


def fitted(text: str, width: int, right: bool = False) -> str:
    """A user's text, made safe and exactly this wide."""
    text, width = printable(text), max(width, 0)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width else ""
    return " " * spare + text if right else text + " " * spare


def clipped(text: str, width: int) -> str:
    """A user's text, made safe and at most this wide."""
    return fitted(text, min(cell_len(text), width))


def width_of(row: StyledRow) -> int:
    return sum(cell_len(text) for text, _ in row)


def runs(characters: str | list[str], styles: list[str]) -> StyledRow:
    """Makes a row from characters that each have a style, by joining neighbours of the same style."""
    row, start = [], 0
    for style, run in groupby(styles):
        end = start + len(list(run))
        row.append(("".join(characters[start:end]), style))
        start = end
    return row
