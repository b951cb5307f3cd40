"""The bottom line: the keys that a newcomer needs first."""

from tuiseq.ui.canvas import Canvas, Row

HINTS = (
    ("space", "play"),
    ("j k", "track"),
    ("tab", "panel"),
    ("↑↓", "select"),
    ("←→", "adjust"),
    ("b", "bypass"),
    ("q", "quit"),
)


class Footer(Canvas):
    DEFAULT_CSS = "Footer { height: 1; background: $panel; }"

    def depends_on(self) -> object:
        return None

    def draw(self, width: int, height: int) -> list[Row]:
        return [[piece for keys, word in HINTS for piece in ((f" {keys} ", "accent bold"), (f"{word} ", ""))]]
