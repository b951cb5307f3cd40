"""The help screen, which lists every key."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Label

from tuiseq.ui.dialogs import Dialog, hints
from tuiseq.ui.keys import PANE_GROUP, Action, listing

INTRODUCTION = "n adds a track. Edit its score, with e or in any editor, and save: the change lands on the next bar."
COLUMN_WIDTH, KEY_WIDTH = 60, 13
WRITING = {
    "do re mi2": "Notes. Do is an octave up; rest rests",
    '"bd ~ sd hh"': "A pattern: its steps share a bar, ~ rests",
    '"0 2 4 7"': "Degrees of the key; or c e g, or Am F",
    "[a b]  <a b>": "One step of two; the next one in each bar",
    "a*2  a?  a, b": "Faster; by chance; layers",
    "Key: Am": "The key. Tab on an empty line lists more",
    "Instrument:": "Starts a voice",
    "Effect:": "Adds an effect; under it, wet: 30",
    "sine(0 50 4)": "A value that moves, here in four bars",
}


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("?,f1,q", "answer(None)")]
    DEFAULT_CSS = """
    Help > Vertical { width: 124; height: 46; }
    Help Horizontal { height: auto; }
    Help Horizontal Label { width: 1fr; }
    """

    def __init__(self, actions: Sequence[Action], editing: bool) -> None:
        super().__init__("Keys")
        groups = {title: [(key.label, key.help) for key in keys] for title, keys in listing(actions).items()}
        pane = [(PANE_GROUP, groups.pop(PANE_GROUP)), ("Writing a score in solfège", list(WRITING.items()))]
        self._groups = [*pane, *groups.items()] if editing else [*groups.items(), *pane]

    def compose(self) -> ComposeResult:
        rows = list(accumulate(len(keys) + 2 for _, keys in self._groups))
        half = bisect(rows, rows[-1] // 2)
        is_wide = self.app.size.width >= 2 * COLUMN_WIDTH
        columns = [self._groups[:half], self._groups[half:]] if is_wide else [self._groups]
        with self.box:
            with VerticalScroll():
                yield Label(INTRODUCTION)
                with Horizontal():
                    yield from (Label(Content("\n").join(_group(*group) for group in column)) for column in columns)
            yield Label(hints(("↑↓", "scroll"), ("esc", "close")), classes="hints")


def _group(title: str, keys: list[tuple[str, str]]) -> Content:
    rows = [Content.assemble((f"{label:>{KEY_WIDTH}}  ", "bold $text-accent"), about) for label, about in keys]
    return Content("\n").join([Content(f"\n{title}").stylize("bold $text-primary"), *rows])
