"""Every key, on one screen and in the command palette."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Label

from tuiseq.ui.dialogs import Dialog, hints
from tuiseq.ui.keys import Action, Key, listing

INTRODUCTION = "Edit a score, in any editor or with e, and save: the change lands on the next bar."
COLUMN_WIDTH = 60


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("?,f1,q", "answer(None)")]
    DEFAULT_CSS = """
    Help > Vertical { width: 124; height: 46; }
    Help Horizontal { height: auto; }
    Help Horizontal Label { width: 1fr; }
    """

    def __init__(self, actions: Sequence[Action]) -> None:
        super().__init__("Keys")
        self._groups = list(listing(actions).items())

    def compose(self) -> ComposeResult:
        half = len(self._groups) // 2
        columns = (
            [self._groups[:half], self._groups[half:]] if self.app.size.width >= 2 * COLUMN_WIDTH else [self._groups]
        )
        with self.box:
            with VerticalScroll():
                yield Label(INTRODUCTION)
                with Horizontal():
                    yield from (Label(Content("\n").join(_group(*group) for group in column)) for column in columns)
            yield Label(hints(("↑↓", "scroll"), ("esc", "close")), classes="hints")


def _group(title: str, keys: list[Key]) -> Content:
    rows = [Content.assemble((f"{key.label:>11}  ", "bold $text-accent"), key.help) for key in keys]
    return Content("\n").join([Content(f"\n{title}").stylize("bold $text-primary"), *rows])
