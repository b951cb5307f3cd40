"""The main screen: lays the widgets out, hands each its keys, and moves them all from one timer."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen

from tuiseq.ui.canvas import Canvas
from tuiseq.ui.desk import Desk
from tuiseq.ui.footer import Footer
from tuiseq.ui.keys import actions_of
from tuiseq.ui.problems import Problems
from tuiseq.ui.rack.widget import Rack
from tuiseq.ui.source_view import SourceView
from tuiseq.ui.tracks import TrackList
from tuiseq.ui.transport import TransportLine

FRAME_SECONDS = 1 / 20
ACTIONS = actions_of([TransportLine, TrackList, Rack])


class Stage(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(",".join(action.key.names), f"press({number})", action.key.help)
        for number, action in enumerate(ACTIONS)
    ]

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk

    def compose(self) -> ComposeResult:
        yield TransportLine(self._desk)
        with Horizontal():
            yield TrackList(self._desk)
            yield SourceView(self._desk)
        yield Problems(self._desk)
        yield Rack(self._desk)
        yield Footer(self._desk)

    def on_mount(self) -> None:
        self._canvases = list(self.query(Canvas))
        self._owners = {type(canvas): canvas for canvas in self._canvases}
        self.set_interval(FRAME_SECONDS, self._tick)

    def action_press(self, number: int) -> None:
        action = ACTIONS[number]
        getattr(self._owners[action.owner], action.method)(*action.key.arguments)
        self._tick()

    def _tick(self) -> None:
        performance = self._desk.performance
        if performance.failure or performance.status.finished:
            self.app.exit()
        for canvas in self._canvases:
            canvas.tick()
