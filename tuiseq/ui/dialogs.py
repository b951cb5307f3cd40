"""The questions that the interface asks. The music plays on behind them, and Escape always backs out."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar, TypeVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.events import Key
from textual.notifications import SeverityLevel
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Label

from tuiseq.score import InputError
from tuiseq.wording import printable

T = TypeVar("T")
NOTE_SECONDS = 10


def plain(text: str) -> Content:
    """A user's text, which is never read as markup."""
    return Content("\n".join(map(printable, text.split("\n"))))


def complain(app: App[object], text: str, severity: SeverityLevel = "error") -> None:
    app.notify(plain(text).plain, severity=severity, timeout=NOTE_SECONDS, markup=False)


@contextmanager
def reporting(app: App[object]) -> Iterator[None]:
    """Shows any exception from the block as a notification, and carries on."""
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

    async def ask(self) -> T | None:
        """Shows the dialog and waits for its answer, which is None if the user backs out."""
        return await self.app.push_screen_wait(self)

    def action_answer(self, answer: T | None) -> None:
        if self.is_active:  # a second key may come before the screen has gone
            self.dismiss(answer)


class Question(Dialog[str]):
    """Offers answers that each have a letter, and returns the letter of the chosen one."""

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
    """Asks for a line of text until `read` accepts it without a `ValueError`, and returns what `read` made of it."""

    DEFAULT_CSS = "Prompt Input { margin: 1 0; } Prompt #problem { color: $text-error; }"

    def __init__(self, title: str, advice: str, read: Callable[[str], T], value: str = "") -> None:
        super().__init__(title)
        self._advice, self._read, self._value = advice, read, value

    def compose(self) -> ComposeResult:
        with self.box:
            yield Label(plain(self._advice))
            yield Input(printable(self._value), compact=True, max_length=500 + len(self._value))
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


def typed_path(text: str) -> Path:
    return Path(os.path.expanduser(some_text(text)))  # noqa: PTH111 - pathlib raises for an unknown user
