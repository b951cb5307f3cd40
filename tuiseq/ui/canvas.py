"""The base of the widgets that move: they describe rows of text, and only the rows that changed are redrawn."""

from collections.abc import Hashable
from typing import TypeAlias

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tuiseq.score import printable
from tuiseq.ui.desk import Desk

# Pieces of text, each with the words of its style. The text is never read as markup.
Row: TypeAlias = list[tuple[str, str]]

_THEME_COLOURS = ("primary", "secondary", "accent", "success", "warning", "error")
_VOICE_HUES = (0.55, 0.09, 0.36, 0.85, 0.15, 0.68, 0.46, 0.98)


def fitted(text: str, width: int, right: bool = False) -> str:
    """A user's text, made safe and exactly this wide."""
    text, width = printable(text), max(width, 0)
    spare = width - cell_len(text)
    if spare < 0:
        return set_cell_size(text, width - 1) + "…" if width else ""
    return " " * spare + text if right else text + " " * spare


def width_of(row: Row) -> int:
    return sum(cell_len(text) for text, _ in row)


def voice_colour(index: int) -> str:
    return f"voice{index % len(_VOICE_HUES)}"


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self._rows: list[Row] = []
        self._drawn_for: object = None
        self._styles: dict[str, Style] = {}
        self._titles = ("", "")

    def depends_on(self) -> Hashable | object:
        """Everything that `draw` reads. While it stays equal, nothing is drawn."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Row]:
        raise NotImplementedError

    def tick(self) -> None:
        width, height = self.size
        state = self.depends_on(), width, height
        if state == self._drawn_for or not width:
            return
        self._drawn_for, old, self._rows = state, self._rows, self.draw(width, height)
        changed = [y for y in range(height) if old[y : y + 1] != self._rows[y : y + 1]]
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def set_titles(self, title: str, subtitle: str = "") -> None:
        if (title, subtitle) != self._titles:
            self._titles = title, subtitle
            self.border_title, self.border_subtitle = Content(printable(title)), Content(printable(subtitle))

    def on_resize(self) -> None:
        self.tick()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._styles.clear()

    def render_line(self, y: int) -> Strip:
        row = self._rows[y] if y < len(self._rows) else []
        strip = Strip([Segment(text, self._style(words)) for text, words in row])
        return strip.adjust_cell_length(self.size.width, self._style(""))

    def _style(self, words: str) -> Style:
        if words not in self._styles:
            self._styles[words] = Style.chain(self.rich_style, *map(self._style_of_word, words.split()))
        return self._styles[words]

    def _style_of_word(self, word: str) -> Style:
        background, foreground = self.background_colors[1], self.colors[3]
        if word in _THEME_COLOURS:
            return Style(color=Color.parse(self.app.theme_variables[f"text-{word}"]).rich_color)
        if word.startswith("voice"):
            lightness = 0.65 if self.app.current_theme.dark else 0.36
            return Style(color=Color.from_hsl(_VOICE_HUES[int(word[5:])], 0.7, lightness).rich_color)
        if word in ("muted", "faint"):
            if self.app.native_ansi_color:
                return Style(dim=True)
            return Style(color=background.blend(foreground, 0.68 if word == "muted" else 0.3).rich_color)
        if word == "band":
            return (
                Style() if self.app.native_ansi_color else Style(bgcolor=background.blend(foreground, 0.1).rich_color)
            )
        return Style.parse(word)
