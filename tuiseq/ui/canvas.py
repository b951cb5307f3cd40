"""The base of the widgets that move: they describe rows of text, and only the rows that changed are redrawn."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.color import Color
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tuiseq.score import printable
from tuiseq.ui.desk import Desk

# Pieces of text, each with the words of its style. The text is never read as markup.
Row: TypeAlias = list[tuple[str, str]]

# The colours that a theme names, and what stands for each where the terminal's own palette is used.
_ANSI_COLOURS = {
    "primary": "blue",
    "secondary": "cyan",
    "accent": "magenta",
    "success": "green",
    "warning": "yellow",
    "error": "red",
}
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


def runs(characters: str | list[str], styles: list[str]) -> Row:
    """From a style for each character."""
    row, start = [], 0
    for style, run in groupby(styles):
        end = start + len(list(run))
        row.append(("".join(characters[start:end]), style))
        start = end
    return row


class Spot(NamedTuple):
    """A place that answers to the mouse. `press` is told where in it; if `drags`, again as the mouse moves."""

    region: Region
    press: Callable[[int, int], object]
    drags: bool = False


def button(region: Region, press: Callable[[], object]) -> Spot:
    return Spot(region, lambda x, y: press())


class Canvas(Widget):
    ALLOW_SELECT = False
    DEFAULT_CSS = """
    Canvas.framed {
        border: round $foreground 30%;
        border-title-color: $foreground;
        border-title-style: bold;
        border-subtitle-color: $text-accent;
    }
    """

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self.spots: list[Spot] = []  # `draw` fills it; a later one lies on top
        self._dragged: Spot | None = None
        self._rows: list[Row] = []
        self._drawn_for: object = None
        self._styles: dict[str, Style] = {}
        self._titles = ("", "")

    def depends_on(self) -> object:
        """Everything that `draw` reads. While it stays equal, nothing is drawn."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Row]:
        raise NotImplementedError

    def tick(self) -> None:
        width, height = self.size
        if not (width and height and self.display):
            return
        state = self.depends_on(), width, height
        if state == self._drawn_for:
            return
        self.spots = []
        self._drawn_for, old, self._rows = state, self._rows, self.draw(width, height)
        changed = [y for y in range(height) if old[y : y + 1] != self._rows[y : y + 1]]
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def set_titles(self, title: str, subtitle: str = "") -> None:
        if (title, subtitle) != self._titles:
            self._titles = title, subtitle
            self.border_title, self.border_subtitle = Content(printable(title)), Content(printable(subtitle))

    def key_button(self, x: int, y: int, width: int, key: str) -> Spot:
        return button(Region(x, y, width, 1), partial(self.app.simulate_key, key))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        x, y = event.screen_offset - self.content_region.offset
        if spot := next((spot for spot in reversed(self.spots) if spot.region.contains(x, y)), None):
            spot.press(x - spot.region.x, y - spot.region.y)
            if spot.drags:
                self._dragged = spot
                self.capture_mouse()
            self.tick()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if spot := self._dragged:
            spot.press(*(event.screen_offset - self.content_region.offset - spot.region.offset))
            self.tick()

    def on_mouse_up(self) -> None:
        if self._dragged:
            self._dragged = None
            self.release_mouse()

    def on_mouse_scroll_up(self) -> None:
        self.wheel(1)

    def on_mouse_scroll_down(self) -> None:
        self.wheel(-1)

    def wheel(self, up: int) -> None:
        """The mouse wheel was turned one notch up (1) or down (-1)."""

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
            self._styles[words] = Style.chain(self.rich_style, *(style_of(self, word) for word in words.split()))
        return self._styles[words]


def style_of(widget: Widget, word: str) -> Style:
    """One word of a row's style, in the colours of the current theme."""
    background, foreground = widget.background_colors[1], widget.colors[3]
    if widget.app.native_ansi_color and word in _ANSI_COLOURS:
        return Style(color=_ANSI_COLOURS[word])
    if word in _ANSI_COLOURS:
        return Style(color=Color.parse(widget.app.theme_variables[f"text-{word}"]).rich_color)
    if word.startswith("voice"):
        lightness = 0.65 if widget.app.current_theme.dark else 0.36
        return Style(color=Color.from_hsl(_VOICE_HUES[int(word[5:])], 0.7, lightness).rich_color)
    if word in ("muted", "faint"):
        if widget.app.native_ansi_color:
            return Style(dim=True)
        return Style(color=background.blend(foreground, 0.68 if word == "muted" else 0.3).rich_color)
    if word == "band":
        return Style() if widget.app.native_ansi_color else Style(bgcolor=background.blend(foreground, 0.1).rich_color)
    return Style.parse(word)
