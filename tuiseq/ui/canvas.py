"""The base of the widgets that move: they describe rows of text, and only the rows that changed are redrawn."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.content import Content
from textual.geometry import Offset, Region
from textual.strip import Strip
from textual.widget import Widget

from tuiseq.ui.rows import StyledRow
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import style_of
from tuiseq.wording import printable


class Spot(NamedTuple):
    """An area that takes clicks. `press` gets the position within it, and again on each mouse move if `drags`.

    `pull` is for a control that a click must not move. It gets how far the mouse has gone since its button went down.
    """

    region: Region
    press: Callable[[int, int], object]
    drags: bool = False
    pull: Callable[[int, int], object] | None = None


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

    def __init__(self, state: ScreenState) -> None:
        super().__init__()
        self.state = state
        self.spots: list[Spot] = []  # filled by `draw`; where two overlap, the later one gets the click
        self.pointer = Offset()  # where the wheel was last turned
        self._dragged: Spot | None = None
        self._grabbed_at = Offset()  # on the screen, since a message may move the widget during a drag
        self._rows: list[StyledRow] = []
        self._drawn_for: object = None
        self._styles: dict[str, Style] = {}
        self._titles = ("", "")

    def depends_on(self) -> object:
        """Returns everything that `draw` reads. The widget is redrawn only when this changes."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[StyledRow]:
        raise NotImplementedError

    def tick(self) -> None:
        width, height = self.size
        if not (width and height and self.display):
            return
        inputs = self.depends_on(), width, height
        if inputs == self._drawn_for:
            return
        self.spots = []
        self._drawn_for, old, self._rows = inputs, self._rows, self.draw(width, height)
        changed = [y for y in range(height) if old[y : y + 1] != self._rows[y : y + 1]]
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def set_titles(self, title: str, subtitle: str = "") -> None:
        if (title, subtitle) != self._titles:
            self._titles = title, subtitle
            self.border_title, self.border_subtitle = Content(printable(title)), Content(printable(subtitle))

    def key_button(self, x: int, y: int, width: int, key: str) -> Spot:
        return button(Region(x, y, width, 1), partial(self.app.simulate_key, key))

    def spot_at(self, x: int, y: int) -> Spot | None:
        return next((spot for spot in reversed(self.spots) if spot.region.contains(x, y)), None)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        x, y = event.screen_offset - self.content_region.offset
        if spot := self.spot_at(x, y):
            spot.press(x - spot.region.x, y - spot.region.y)
            if spot.drags or spot.pull:
                self._dragged, self._grabbed_at = spot, event.screen_offset
                self.capture_mouse()
            self.tick()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if spot := self._dragged:
            if spot.pull:
                spot.pull(*(event.screen_offset - self._grabbed_at))
            else:
                spot.press(*(event.screen_offset - self.content_region.offset - spot.region.offset))
            self.tick()

    def on_mouse_up(self) -> None:
        if self._dragged:
            self._dragged = None
            self.release_mouse()

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._turn_wheel(event, 1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._turn_wheel(event, -1)

    def _turn_wheel(self, event: events.MouseEvent, up: int) -> None:
        if not self._dragged:
            self.pointer = event.screen_offset - self.content_region.offset
            self.wheel(up)
            self.tick()

    def wheel(self, up: int) -> None:
        """The mouse wheel was turned one notch up (1) or down (-1)."""

    def on_resize(self) -> None:
        self.tick()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._styles.clear()

    def render_line(self, y: int) -> Strip:
        row = self._rows[y] if y < len(self._rows) else []
        return Strip([Segment(text, self._style(words)) for text, words in row])

    def _style(self, words: str) -> Style:
        if words not in self._styles:
            self._styles[words] = Style.chain(self.rich_style, *(style_of(self, word) for word in words.split()))
        return self._styles[words]
