"""The Textual app."""

from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType

from tuiseq.playback.performance import Performance
from tuiseq.ui.desk import Desk
from tuiseq.ui.stage import Stage


class TuiseqApp(App[None]):
    TITLE = "tuiseq"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,ctrl+c", "quit", "Quit")]

    def __init__(self, performance: Performance) -> None:
        super().__init__()
        self.desk = Desk(performance)

    def get_default_screen(self) -> Stage:
        return Stage(self.desk)


def perform(performance: Performance) -> None:
    TuiseqApp(performance).run()
