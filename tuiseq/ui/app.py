"""The Textual app."""

import logging
import os
import signal
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.events import Event, Key, Paste
from textual.screen import Screen
from textual.theme import ThemeProvider
from textual.widgets import TextArea

from tuiseq.playback.feeder import Notice
from tuiseq.playback.performance import Performance
from tuiseq.ui.help import Help
from tuiseq.ui.key_queue import KeyQueue
from tuiseq.ui.kitty_keys import as_typed
from tuiseq.ui.main_screen import ACTIONS, MainScreen
from tuiseq.ui.palette import Palette, save_theme, saved_theme
from tuiseq.ui.recovery import Recovery
from tuiseq.ui.state import Notification, ScreenState

SHORTEST_LIFE_SECONDS, MOST_QUICK_FAULTS = 2, 3


class TuiseqApp(App[object]):
    TITLE = "tuiseq"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "interrupt", priority=True), Binding("f1", "help")]

    def __init__(self, state: ScreenState) -> None:
        super().__init__()
        self.state = state
        self.keys = KeyQueue(self, super().on_event, self._is_ready_for_keys)
        if "TEXTUAL_THEME" not in os.environ and (theme := saved_theme()) in self.available_themes:
            self.theme = theme

    def on_mount(self) -> None:
        self.watch(self, "theme", save_theme, init=False)
        self.run_worker(self.keys.run())

    async def on_event(self, event: Event) -> None:
        if isinstance(event, Key | Paste) and not event.is_forwarded:
            if typed := as_typed(event) if isinstance(event, Key) else event:
                self.keys.put(typed)
        else:
            await super().on_event(event)

    def _is_ready_for_keys(self) -> bool:
        main = self.main_screen
        return not (main.asking or main.editor.appearing) if self.screen is main else self.focused is not None

    def notify(self, message: str, **options: Any) -> None:
        """Shows a notification in the main screen's rows for them. A dialog may hide those, so it also gets a toast."""
        until = time.monotonic() + (options.get("timeout") or self.NOTIFICATION_TIMEOUT)
        others = [one for one in self.state.notifications if one.text != message]
        self.state.notifications = [*others, Notification(message, options.get("severity", "information"), until)]
        if self.screen is not self.main_screen:
            super().notify(message, **options)

    def get_default_screen(self) -> MainScreen:
        self.main_screen = MainScreen(self.state, self.keys.has_waiting)
        return self.main_screen

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        yield SystemCommand("Theme", "Choose the colours", self.action_change_theme)
        for action in ACTIONS if screen is self.main_screen else ():
            if action.key.help and not action.key.shown_as and action.key.while_playing:
                press = partial(self.main_screen.press, action)
                yield SystemCommand(action.key.help, f"{action.group}: {action.key.label}", press)

    def action_command_palette(self) -> None:
        if not Palette.is_open(self):
            self.push_screen(Palette())

    def search_themes(self) -> None:
        self.push_screen(Palette(providers=[ThemeProvider], placeholder="Search for themes…"))

    async def action_interrupt(self) -> None:
        if isinstance(self.focused, TextArea) and self.focused.selected_text:
            self.focused.action_copy()
        else:
            await self.action_quit()

    def action_help(self) -> None:
        if not isinstance(self.screen, Help):
            self.push_screen(Help(ACTIONS, bool(self.state.editing)))

    async def action_quit(self) -> None:
        self.main_screen.press(next(action for action in ACTIONS if action.method == "quit"))

    def _handle_exception(self, error: Exception) -> None:
        """Stops the app without Textual's traceback, and leaves the exception for `perform` to deal with."""
        self._exception, self._return_code = self._exception or error, 1
        self._exception_event.set()
        self._close_messages_no_wait()


@contextmanager
def _noting_signals(state: ScreenState) -> Iterator[None]:
    """Records signals for the main screen to act on, since raising from a handler can hang Textual's tasks."""

    def note(number: int, frame: object) -> None:
        state.signal = number

    handled = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
    before = {number: signal.signal(number, note) for number in handled if signal.getsignal(number) != signal.SIG_IGN}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def perform(performance: Performance) -> None:
    """Runs the screen. A fault in it must not end a concert, so it starts again unless it keeps failing at once."""
    state, quick_faults = ScreenState(performance), 0
    with Recovery(state):
        while True:
            app, began = TuiseqApp(state), time.monotonic()
            with _noting_signals(state):
                app.run()
            if state.signal:
                raise SystemExit(128 + state.signal)
            if app._exception is None:
                return
            quick_faults = quick_faults + 1 if time.monotonic() - began < SHORTEST_LIFE_SECONDS else 0
            if quick_faults == MOST_QUICK_FAULTS:
                raise app._exception
            logging.getLogger(__name__).error("the screen failed", exc_info=app._exception)
            performance.notices.append(Notice("The screen failed, and was started again.", "error"))
