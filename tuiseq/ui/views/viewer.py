"""The frame that shows one of the views."""

import time
from collections.abc import Callable
from functools import partial

from tuiseq.score import Key
from tuiseq.settings.song import SongPosition
from tuiseq.ui.canvas import Canvas, button
from tuiseq.ui.harmony import sounding_harmony
from tuiseq.ui.rows import StyledRow
from tuiseq.ui.scenes import grid
from tuiseq.ui.scenes.sections import launch_section
from tuiseq.ui.state import ScreenState
from tuiseq.ui.views import roll, signal

SECTIONS = "Sections"
VIEWS = (SECTIONS, "Roll", "Scope", "Spectrum")
SIGNAL_FRAMES_PER_SECOND = 10


class Viewer(Canvas):
    DEFAULT_CLASSES = "framed"
    DEFAULT_CSS = "Viewer { height: 1fr; }"
    view = "Roll"

    def __init__(self, state: ScreenState, launch: Callable[[SongPosition], None]) -> None:
        super().__init__(state)
        self._launch = launch

    def depends_on(self) -> object:
        self.set_titles(self.view, grid.HINT * (self.view == SECTIONS))
        if self.view == SECTIONS:
            self._grid = grid.grid_of(self.state)
            return self._grid
        if self.view == "Roll":
            self._voices = roll.shown_voices(self.state, self.size.width)
            self._key = sounding_harmony(self.state)[0] or Key()
            return self._voices, self.state.selected, self._key
        audible = any(status.output_peak > 1e-4 for status in list(self.state.performance.recent)[-3:])
        return self.view, audible and int(time.monotonic() * SIGNAL_FRAMES_PER_SECOND)

    def draw(self, width: int, height: int) -> list[StyledRow]:
        if self.view == SECTIONS:
            rows, places = grid.draw(self._grid, width, height)
            self.spots += (button(region, partial(self._click, *target)) for region, target in places)
            return rows
        self.spots += [self.key_button(0, y, width, "v") for y in range(height)]
        if self.view == "Roll":
            return roll.draw(self._voices, width, height, self._key)
        samples, rate = signal.latest(self.state.performance)
        return (signal.scope if self.view == "Scope" else signal.spectrum)(samples, rate, width, height)

    def _click(self, scene: str | None, column: grid.Column | None) -> None:
        """Launches a scene or, from one of its cells, a track's section. A click on a track's name only selects it."""
        if column and self.state.select_track(column.track.identity):
            if scene is not None:
                launch_section(self.state, column.track, column.sections[scene])
        elif scene is not None:
            self._launch(SongPosition(scene, None))
