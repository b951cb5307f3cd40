"""What the editor pane shows about the word at the cursor: a line of help, and the list of completions."""

from functools import partial

from rich.cells import cell_len
from textual.geometry import Region

from tuiseq.ui.canvas import Canvas, button
from tuiseq.ui.rows import StyledRow, clipped, fitted
from tuiseq.ui.source.code_area import CodeArea
from tuiseq.ui.state import ScreenState

MOST_ROWS, WIDEST = 8, 32


class HelpLine(Canvas):
    DEFAULT_CSS = "HelpLine { height: 1; }"

    def __init__(self, state: ScreenState, area: CodeArea) -> None:
        super().__init__(state)
        self._area = area

    def depends_on(self) -> object:
        return self._area.code, self._area.code.reading is None, self._area.selection, self._area.offer

    def draw(self, width: int, height: int) -> list[StyledRow]:
        area = self._area
        word = area.offer and area.offer.words[area.offer.chosen]
        name, about = (word.text, word.help) if word else area.code.help(area.at)[1:]
        lead = f" {clipped(name, width // 3)}  " if name else " "
        return [[(lead, "accent bold"), (fitted(about, width - cell_len(lead)), "")]]


class Completions(Canvas):
    """The list of completions, which floats under the word or, where there is no room, above it."""

    DEFAULT_CSS = "Completions { position: absolute; layer: above; background: $panel; }"

    def __init__(self, state: ScreenState, area: CodeArea) -> None:
        super().__init__(state)
        self._area, self.display = area, False
        self._placed: object = None

    def tick(self) -> None:
        area = self._area
        offer = area.offer if self.state.editing else None
        self.display = offer is not None
        if offer:
            room, (x, y) = area.region, area.cursor_screen_offset
            width = min(max(cell_len(word.text) for word in offer.words) + 2, WIDEST) + 1
            below, above = room.bottom - y - 1, y - room.y
            height = max(min(len(offer.words), MOST_ROWS, max(below, above)), 1)
            left = x - cell_len(area.code.text[offer.span.start : area.at]) - 1
            place = max(min(left, room.right - width), 0), y + 1 if height <= below else y - height
            if (place, width, height) != self._placed:
                self._placed = place, width, height
                self.styles.offset, self.styles.width, self.styles.height = place, width, height
        super().tick()

    def depends_on(self) -> object:
        return self._area.offer

    def draw(self, width: int, height: int) -> list[StyledRow]:
        if not (offer := self._area.offer):
            return []
        top, rows = max(min(offer.chosen - height // 2, len(offer.words) - height), 0), []
        for y, word in enumerate(offer.words[top : top + height]):
            more = "↑" if top and not y else "↓" if y == height - 1 and top + height < len(offer.words) else " "
            style = "accent reverse bold" if top + y == offer.chosen else ""
            rows.append([(f" {fitted(word.text, width - 2)}{more}", style)])
            self.spots.append(button(Region(0, y, width, 1), partial(self._area.accept, top + y)))
        return rows
