"""The frame that shows one of the views."""

import time

from tuiseq.ui.canvas import Canvas
from tuiseq.ui.rows import StyledRow
from tuiseq.ui.views import roll, signal

VIEWS = ("Roll", "Scope", "Spectrum")
SIGNAL_FRAMES_PER_SECOND = 10


class Viewer(Canvas):
    DEFAULT_CLASSES = "framed"
    DEFAULT_CSS = "Viewer { height: 1fr; }"
    view = VIEWS[0]

    def depends_on(self) -> object:
        self.set_titles(self.view)
        if self.view == "Roll":
            self._voices = roll.shown_voices(self.state, self.size.width)
            return self._voices, self.state.selected
        audible = any(status.output_peak > 1e-4 for status in list(self.state.performance.recent)[-3:])
        return self.view, audible and int(time.monotonic() * SIGNAL_FRAMES_PER_SECOND)

    def draw(self, width: int, height: int) -> list[StyledRow]:
        self.spots += [self.key_button(0, y, width, "v") for y in range(height)]
        if self.view == "Roll":
            return roll.draw(self._voices, width, height)
        samples, rate = signal.latest(self.state.performance)
        return (signal.scope if self.view == "Scope" else signal.spectrum)(samples, rate, width, height)
