"""The questions that the interface asks. The music plays on behind them, and Escape always backs out."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.events import Click, Key
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label, OptionList
from textual.widgets.option_list import Option

from tuiseq.score import InputError, folded, printable
from tuiseq.ui.canvas import fitted

T = TypeVar("T")


def plain(text: str) -> Content:
    """A user's text, which is never read as markup."""
    return Content("\n".join(map(printable, text.split("\n"))))


def complain(app: App[object], text: str) -> None:
    app.notify(plain(text).plain, severity="error", timeout=10, markup=False)


@contextmanager
def reporting(app: App[object]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        complain(app, str(error))
    except Exception as error:  # a fault of ours in one key must not end the performance
        logging.getLogger(__name__).exception("a key failed")
        complain(app, f"That failed unexpectedly: {error!r}")


def hints(*pairs: tuple[str, str]) -> Content:
    return Content("  ").join(Content.assemble((keys, "bold $text-accent"), f" {word}") for keys, word in pairs)


class Dialog(ModalScreen[T | None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "answer(None)")]
    DEFAULT_CSS = """
    Dialog { align: center middle; background: $background 50%; }
    Dialog > Vertical {
        width: 76; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        background: $surface; border: round $accent; border-title-style: bold; border-title-color: $text-accent;
    }
    Dialog Label { width: 100%; }
    Dialog .hints { margin-top: 1; color: $text-muted; }
    """

    def __init__(self, title: str) -> None:
        super().__init__()
        self.box = Vertical()
        self.box.border_title = plain(title)

    def action_answer(self, answer: T | None) -> None:
        if self.is_active:  # a second key may come before the screen has gone
            self.dismiss(answer)


class Question(Dialog[str]):
    """Each answer has a letter. Returns that."""

    DEFAULT_CSS = "Question Horizontal { height: 1; margin-top: 1; } Question Button { margin-right: 2; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("left", "app.focus_previous"), Binding("right", "app.focus_next")]
    AUTO_FOCUS = "#escape"

    def __init__(self, title: str, text: str, **answers: str) -> None:
        super().__init__(title)
        self._text, self._answers = text, answers

    def compose(self) -> ComposeResult:
        with self.box:
            yield Label(plain(self._text))
            with Horizontal():
                for letter, word in {**self._answers, "escape": "cancel"}.items():
                    yield Button(Content(f"{letter[:3]}: {word}"), id=letter, compact=True)

    def on_key(self, event: Key) -> None:
        if event.key in self._answers:
            event.stop()
            self.action_answer(event.key)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.action_answer(event.button.id if event.button.id in self._answers else None)


class Prompt(Dialog[T]):
    """Asks for a line of text until `read` takes it without a `ValueError`."""

    DEFAULT_CSS = "Prompt Input { margin: 1 0; } Prompt #problem { color: $text-error; }"

    def __init__(self, title: str, advice: str, read: Callable[[str], T], value: str = "") -> None:
        super().__init__(title)
        self._advice, self._read, self._value = advice, read, value

    def compose(self) -> ComposeResult:
        with self.box:
            yield Label(plain(self._advice))
            yield Input(printable(self._value), compact=True, max_length=500)
            yield Label(id="problem")
            yield Label(hints(("enter", "accept"), ("esc", "cancel")))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self.action_answer(self._read(event.value.strip()))
        except ValueError as error:
            self.query_one("#problem", Label).update(plain(str(error)))


def some_text(text: str) -> str:
    if not text:
        raise ValueError("it cannot be empty")
    return text


@dataclass(frozen=True)
class Item(Generic[T]):
    group: str
    name: str
    detail: str
    value: T


class _Options(OptionList, can_focus=False):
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
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"move('{action}')")
        for key, action in {
            "up": "cursor_up",
            "down": "cursor_down",
            "pageup": "page_up",
            "pagedown": "page_down",
        }.items()
    ]

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.search = Input(placeholder="Type to search", compact=True, max_length=200)
        self.options = _Options(compact=True)

    async def action_move(self, action: str) -> None:
        if self.options.option_count:
            await self.options.run_action(action)


class Picker(Listing[T]):
    HINTS: ClassVar[tuple[tuple[str, str], ...]] = (("↑↓", "move"), ("enter", "choose"), ("esc", "cancel"))

    def __init__(self, title: str, items: Sequence[Item[T]], current: T | None = None) -> None:
        super().__init__(title)
        self._items, self._current = items, current
        self._values: list[T | None] = []  # None for a heading

    @property
    def highlighted(self) -> T | None:
        index = self.options.highlighted
        return None if index is None else self._values[index]

    def compose(self) -> ComposeResult:
        with self.box:
            yield from (self.search, self.options, Label(hints(*self.HINTS), classes="hints"))

    def on_mount(self) -> None:
        self._fill()

    def on_input_changed(self) -> None:
        self._fill()

    def on_input_submitted(self) -> None:
        if (value := self.highlighted) is not None:
            self.choose(value)

    def on_option_list_option_selected(self) -> None:
        self.on_input_submitted()

    def choose(self, value: T) -> None:
        self.action_answer(value)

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
            options.append(
                Option(Content.assemble((f"  {fitted(item.name, width)}  ", "bold"), printable(item.detail)))
            )
            self._values.append(item.value)
        self.options.set_options(options)
        if found:
            best = max(found, key=lambda item: _fit(item, words) if words else (item.value == self._current,))
            self.options.highlighted = self._values.index(best.value)


def _fit(item: Item[T], words: list[str]) -> tuple[int, ...]:
    """A name that matches counts for more than a description that does."""
    name = folded(item.name)
    parts = [*name.split(), folded(item.group)]
    return (
        name == " ".join(words),
        sum(any(part.startswith(word) for part in parts) for word in words),
        name.startswith(words[-1]),
    )
