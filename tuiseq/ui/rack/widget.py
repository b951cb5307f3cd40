"""The rack on the screen."""

from dataclasses import replace

from tuiseq.ui.canvas import Canvas, Row
from tuiseq.ui.desk import Desk
from tuiseq.ui.keys import key
from tuiseq.ui.rack.drawing import WIDTH, draw_panel
from tuiseq.ui.rack.panels import Panel, panels_of, set_effect


class Rack(Canvas):
    KEY_GROUP = "Rack"
    DEFAULT_CSS = "Rack { height: 8; }"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._panel = self._control = 0

    def _selection(self) -> Panel:
        panels = panels_of(self.desk)
        self._panel %= len(panels)
        self._control %= len(panels[self._panel].controls)
        return panels[self._panel]

    @key("tab l", "Select the next panel", 1)
    @key("shift+tab h", "Select the panel before", -1)
    def step_panel(self, by: int) -> None:
        self._panel, self._control = self._panel + by, 0

    @key("down", "Select the next control", 1)
    @key("up", "Select the control before", -1)
    def step_control(self, by: int) -> None:
        self._control += by

    @key("right", "Turn the control up", 1)
    @key("left", "Turn the control down", -1)
    def adjust(self, steps: float) -> None:
        control = self._selection().controls[self._control]
        control.set(control.parameter.nudge(control.value, steps))

    @key("b", "Bypass the effect, or switch it back on")
    def bypass(self) -> None:
        panel = self._selection()
        if panel.kind == "effect" and panel.patch:
            set_effect(self.desk, panel.slot, replace(panel.patch, enabled=not panel.patch.enabled))

    def depends_on(self) -> object:
        return self.desk.selected, self.desk.mix, self._panel, self._control

    def draw(self, width: int, height: int) -> list[Row]:
        self._selection()
        panels = list(enumerate(panels_of(self.desk)))[max(0, self._panel + 1 - max(1, width // WIDTH)) :]
        drawn = [draw_panel(panel, self._control if n == self._panel else None, height) for n, panel in panels]
        return [[piece for rows in drawn for piece in rows[y]] for y in range(height)]
