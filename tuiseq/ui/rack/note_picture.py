"""A small roll on a note effect's panel, which shows what the effect does to a simple bar."""

from tuiseq.note_effects.picture import Picture
from tuiseq.ui.rows import StyledRow, runs

WIDTH = 16
HIT, HELD, REST, EDGE = "●", "━", "·", "┊"


def draw_picture(picture: Picture, height: int, style: str) -> list[StyledRow]:
    """Draws a row for each pitch. A short pattern is spaced out, and a long one wraps onto more rows."""
    pitches = sorted({pitch for *_, pitch in picture.notes}, reverse=True)
    count = min(max(len(pitches), 1), height)
    grid = [[REST] * picture.cells for _ in range(count)]
    for first, last, pitch in picture.notes:
        cells = grid[pitches.index(pitch) * count // len(pitches)]
        cells[first:last] = [HIT if cell == HIT else HELD for cell in cells[first:last]]
        cells[first] = HIT
    gap = " " * (2 * picture.cells <= WIDTH)
    lines = [gap.join(cells[start : start + WIDTH]) for cells in grid for start in range(0, picture.cells, WIDTH)]
    lines = ([""] * ((height - len(lines)) // 2) + lines + [""] * height)[:height]
    texts = (f" {line:<{WIDTH}} {EDGE}" for line in lines)
    return [runs(text, ["faint" if cell in (REST, EDGE) else style for cell in text]) for text in texts]
