"""The Textual app."""

from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from tuiseq.playback.performance import Performance
from tuiseq.ui.desk import Desk
from tuiseq.ui.help import Help
from tuiseq.ui.stage import ACTIONS, Stage


class TuiseqApp(App[None]):
    TITLE = "tuiseq"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit"), Binding("f1", "help")]

    def __init__(self, performance: Performance) -> None:
        super().__init__()
        self.desk = Desk(performance)
        self.stage = Stage(self.desk)

    def get_default_screen(self) -> Stage:
        return self.stage

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        yield SystemCommand("Theme", "Choose the colours", self.action_change_theme)
        for action in ACTIONS if screen is self.stage else ():
            if action.key.listed and not action.key.shown_as:
                press = partial(self.stage.press, action)
                yield SystemCommand(action.key.help, f"{action.group}: {action.key.label}", press)

    def action_help(self) -> None:
        if not isinstance(self.screen, Help):
            self.push_screen(Help(ACTIONS))

    async def action_quit(self) -> None:
        self.stage.press(next(action for action in ACTIONS if action.method == "quit"))

    def _handle_exception(self, error: Exception) -> None:
        """Textual would print a traceback. The command line reports a fault in its own way."""
        self._exception, self._return_code = self._exception or error, 1
        self._exception_event.set()
        self._close_messages_no_wait()


def perform(performance: Performance) -> None:
    app = TuiseqApp(performance)
    app.run()
    if app._exception:
        raise app._exception
