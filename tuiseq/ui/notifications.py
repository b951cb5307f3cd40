"""The notifications. They have rows of their own under the score, so they never lie over its text."""

import time

from rich.console import Console
from rich.text import Text
from textual.geometry import Region

from tuiseq.ui.canvas import Canvas, button
from tuiseq.ui.rows import StyledRow, fitted
from tuiseq.ui.state import Notification, ScreenState
from tuiseq.wording import printable

_STYLES = {"information": "primary", "warning": "warning", "error": "error"}
_MARGIN = 3  # columns


class Notifications(Canvas):
    DEFAULT_CSS = "Notifications { height: 0; background: $panel; }"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._wrapped: tuple[object, list[tuple[str, Notification]]] = None, []

    @property
    def rows(self) -> int:
        return len(self._lines)

    @property
    def _lines(self) -> list[tuple[str, Notification]]:
        """The lines of as many of the newest notifications as fit in a third of the screen."""
        state, now, (width, height) = self.state, time.monotonic(), self.app.size
        state.notifications = [one for one in state.notifications if now < one.until]
        if (given := (tuple(state.notifications), width, height)) != self._wrapped[0]:
            room, lines = max(height // 3, 1), list[tuple[str, Notification]]()
            for one in reversed(state.notifications):
                own = _wrap(self.app.console, one.text, max(width - _MARGIN, 2))
                if lines and len(lines) + len(own) > room:
                    break
                own = own if len(own) <= room else [*own[: room - 1], " ".join(own[room - 1 :])]
                lines[:0] = [(line, one) for line in own]
            self._wrapped = given, lines
        return self._wrapped[1]

    def depends_on(self) -> object:
        return self._lines

    def draw(self, width: int, height: int) -> list[StyledRow]:
        self.spots.append(button(Region(0, 0, width, height), self._dismiss))
        styles = ((line, _STYLES[one.severity]) for line, one in self._lines)
        return [[("▌ ", style), (fitted(line, width - _MARGIN), f"{style} bold")] for line, style in styles]

    def _dismiss(self) -> None:
        shown = {one for _, one in self._lines}
        self.state.notifications = [one for one in self.state.notifications if one not in shown]


def _wrap(console: Console, text: str, width: int) -> list[str]:
    safe = Text("\n".join(map(printable, text.strip("\n").split("\n"))))
    return [line.plain.rstrip() for line in safe.wrap(console, width)]
