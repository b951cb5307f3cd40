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
        """A click names the row that was drawn, which a letter typed just before may have taken away."""
        if event.style.meta.get("option", -1) >= self.option_count:
            event.prevent_default()


class Listing(Dialog[T]):
    """A search line that keeps the focus, over a list that the arrows move in."""

    DEFAULT_CSS = """
    Listing > Vertical { width: 100; height: 32; }
    Listing Input { margin-bottom: 1; }
    Listing OptionList {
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


class Picker(Listing[T]):
    HINTS: ClassVar[tuple[tuple[str, str], ...]] = (("↑↓", "move"), ("enter", "choose"), ("esc", "cancel"))

    def __init__(self, title: str, items: Sequence[Item[T]], current: T | None = None) -> None:
        super().__init__(title)
        self._items, self._current = items, current
        self._values: list[T | None] = []  # None for a heading
        self.wish: str | None = None  # `choose`, or what another key of a subclass asks to be done with the answer

    @property
    def highlighted(self) -> T | None:
        index = self.options.highlighted
        return None if index is None else self._values[index]

    def compose(self) -> ComposeResult:
        with self.box:
            yield from (self.search, self.options, Label(hints(*self.HINTS), classes="hints"))

    def on_input_submitted(self) -> None:
        if self.highlighted is not None:
            self.action_wish("choose")

    def on_option_list_option_selected(self) -> None:
        self.on_input_submitted()

    def action_wish(self, wish: str) -> None:
        self.wish = wish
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
            best = max(found, key=lambda item: _fit(item, words) if words else (item.value == self._current,))
            self.options.highlighted = self._values.index(best.value)


def wishes(*names: str) -> list[BindingType]:
    """A picker's own keys: Ctrl and the first letter of each."""
    return [Binding(f"ctrl+{name[0]}", f"wish('{name}')", priority=True) for name in names]


class ShortPicker(Picker[T]):
    """It leaves the tracks in sight."""

    DEFAULT_CSS = "ShortPicker > Vertical { width: 64; height: 16; }"


def _fit(item: Item[T], words: list[str]) -> tuple[int, ...]:
    """A name that matches counts for more than a description that does."""
    name = folded(item.name)
    parts = [*name.split(), folded(item.group)]
    return (
        name == " ".join(words),
        sum(any(part.startswith(word) for part in parts) for word in words),
        name.startswith(words[-1]),
    )
