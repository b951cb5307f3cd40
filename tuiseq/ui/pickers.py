"""The dialogs that search a list as you type."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.events import Click
from textual.widgets import Input, Label, OptionList
from textual.widgets.option_list import Option

from tuiseq.ui.dialogs import Dialog, hints, plain
from tuiseq.ui.rows import fitted
from tuiseq.wording import folded, printable

T = TypeVar("T")
_MOVES = {"up": "cursor_up", "down": "cursor_down", "pageup": "page_up", "pagedown": "page_down"}


@dataclass(frozen=True)
class Item(Generic[T]):
    group: str
    name: str
    detail: str
    value: T


class ChangingList(OptionList, can_focus=False):
    def on_click(self, event: Click) -> None:
        """Ignores a click on a row that is still drawn, but that a letter typed just before has filtered out."""
        if event.style.meta.get("option", -1) >= self.option_count:
            event.prevent_default()


class SearchDialog(Dialog[T]):
    """A search line that keeps the focus, over a list that the arrows move in."""

    DEFAULT_CSS = """
    SearchDialog > Vertical { width: 100; height: 32; }
    SearchDialog Input { margin-bottom: 1; }
    SearchDialog OptionList {
        height: 1fr; max-height: 100%; background: $surface; text-wrap: nowrap; text-overflow: ellipsis;
        & > .option-list--option-highlighted { text-style: bold; color: $background; background: $text-accent; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding(key, f"move('{action}')") for key, action in _MOVES.items()]

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.search = Input(placeholder="Type to search", compact=True, max_length=200)
        self.options = ChangingList(compact=True)

    def on_mount(self) -> None:
        self._fill()

    def on_input_changed(self) -> None:
        self._fill()

    async def action_move(self, action: str) -> None:
        if self.options.option_count:
            await self.options.run_action(action)

    def _fill(self) -> None:
        raise NotImplementedError


class Picker(SearchDialog[T]):
    HINTS: ClassVar[tuple[tuple[str, str], ...]] = (("↑↓", "move"), ("enter", "choose"), ("esc", "cancel"))

    def __init__(self, title: str, items: Sequence[Item[T]], current: T | None = None) -> None:
        super().__init__(title)
        self._items, self._current = items, current
        self._values: list[T | None] = []  # None for a heading
        self.command: str | None = None  # what to do with the answer: "choose", or one of a subclass's commands

    @property
    def highlighted(self) -> T | None:
        index = self.options.highlighted
        return None if index is None else self._values[index]

    def compose(self) -> ComposeResult:
        with self.box:
            yield from (self.search, self.options, Label(hints(*self.HINTS), classes="hints"))

    def on_input_submitted(self) -> None:
        if self.highlighted is not None:
            self.action_command("choose")

    def on_option_list_option_selected(self) -> None:
        self.on_input_submitted()

    def action_command(self, command: str) -> None:
        self.command = command
        self.action_answer(self.highlighted)

    def _fill(self) -> None:
        words = folded(self.search.value).split()
        found = [i for i in self._items if all(word in folded(f"{i.group} {i.name} {i.detail}") for word in words)]
        width = min(max((len(item.name) for item in found), default=0), 40)
        options, group, self._values = [], "", []
        for item in found:
            if item.group != group:
                group = item.group
                options.append(Option(plain(group).stylize("bold $text-primary"), disabled=True))
                self._values.append(None)
            name = f"  {fitted(item.name, width)}  "
            options.append(Option(Content.assemble((name, "bold"), printable(item.detail))))
            self._values.append(item.value)
        self.options.set_options(options)
        if found:
            best = max(found, key=lambda item: _rank(item, words) if words else (item.value == self._current,))
            self.options.highlighted = self._values.index(best.value)


def command_bindings(*names: str) -> list[BindingType]:
    """Binds each of a picker's commands to Ctrl and its first letter."""
    return [Binding(f"ctrl+{name[0]}", f"command('{name}')", priority=True) for name in names]


class ShortPicker(Picker[T]):
    """A picker that is small enough to leave the tracks in sight."""

    DEFAULT_CSS = "ShortPicker > Vertical { width: 64; height: 16; }"


def _rank(item: Item[T], words: list[str]) -> tuple[int, ...]:
    """Ranks an item for a search. A match in its name counts for more than one in its description."""
    name = folded(item.name)
    parts = [*name.split(), folded(item.group)]
    return (
        name == " ".join(words),
        sum(any(part.startswith(word) for part in parts) for word in words),
        name.startswith(words[-1]),
    )
