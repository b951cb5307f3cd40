"""What needs the musician's attention, from every file. It takes no room while all is well."""

import os
import textwrap
import time
from contextlib import suppress

from tuiseq.disk import places
from tuiseq.score import Diagnostic, Reading
from tuiseq.settings.addresses import MASTER
from tuiseq.ui.canvas import Canvas
from tuiseq.ui.rows import StyledRow, fitted
from tuiseq.ui.state import ScreenState

MAX_ROWS = 4
WARNING_SECONDS = 15  # how long a warning shows here


def _is_first_run() -> bool:
    with suppress(OSError):
        places.data_folder().mkdir(parents=True, exist_ok=True)
        (places.data_folder() / "welcomed").touch(exist_ok=False)
        return True
    return False


class Problems(Canvas):
    DEFAULT_CSS = "Problems { height: 0; background: $panel; }"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._welcoming = _is_first_run()
        self._warned_at: dict[str, float] = {}
        self._lines: list[tuple[str, str]] = []

    @property
    def rows(self) -> int:
        return len(self._lines)

    def dismiss_welcome(self) -> None:
        self._welcoming, self.state.banner = False, ""

    def tick(self) -> None:
        width = max(self.app.size.width - 2, 1)
        lines = [(line, style) for text, style in self._messages()[:MAX_ROWS] for line in textwrap.wrap(text, width)]
        rows_before, self._lines = self.rows, lines[:MAX_ROWS]
        if self.rows != rows_before:
            self.styles.height = self.rows
        super().tick()

    def depends_on(self) -> object:
        return self._lines

    def draw(self, width: int, height: int) -> list[StyledRow]:
        return [[(" " + fitted(text, width - 1), style)] for text, style in self._lines]

    def _messages(self) -> list[tuple[str, str]]:
        performance, paths = self.state.performance, self.state.liveset.paths
        lines = [(self.state.banner, "accent bold")] if self.state.banner else []
        if performance.status.input_is_shut and self.state.liveset.track_list.has_input:
            play_key = "Ctrl+Space" if self.state.editing else "Space"
            lines.append((f"Panic has shut the live input. {play_key} opens it, and starts the music.", "warning bold"))
        if compiling := performance.compiling:
            done = 24 * compiling.done // compiling.total
            lines.append((f"{'█' * done}{'░' * (24 - done)} Compiling the instruments. This happens once.", "bold"))
        if output := performance.output:
            lines += [(advice, "warning bold") for advice in output.advice]
        if gear := performance.gear:
            lines += [(problem[0].upper() + problem[1:], "warning") for problem in gear.problems]
        for reading, found in self._diagnostics():
            name = reading.source.name.removeprefix(f"{paths.home}{os.sep}")
            headline = found.headline(reading.source).replace(reading.source.name, name, 1)
            style = "error bold" if found.severity == "error" else "warning"
            lines.append((headline + (f"; {found.hint}" if found.hint else ""), style))
        lines += [(warning, "warning") for warning in self._new_warnings()]
        state = self.state
        if self._welcoming and state.liveset.parts and not (state.editing or state.banner or state.liveset.cued):
            lines.append(("Press e, change a note, and Ctrl+S: it lands on the next bar. ? shows the keys", "bold"))
            lines.append((f"Any editor works too. The scores are in {paths.home.absolute()}", ""))
        return lines

    def _diagnostics(self) -> list[tuple[Reading, Diagnostic]]:
        """The errors of all files. Those of the text in the editor come first, and replace those of its file."""
        liveset, draft, typed = self.state.liveset, self.state.editing, self.state.typed
        files = {part.identity: part.reading for part in liveset.parts.values() if not part.is_blank}
        files |= {MASTER: reading} if (reading := liveset.settings.reading) else {}
        others = [reading for identity, reading in files.items() if not (draft and identity == draft.identity)]
        own = [(typed, found) for found in (typed.errors or typed.diagnostics)[:2]] if draft and typed else []
        return own + [(reading, error) for reading in others for error in reading.errors[:MAX_ROWS]]

    def _new_warnings(self) -> list[str]:
        """Recent warnings that no score's text shows: those of tuiseq.toml, and those that the settings cause."""
        reading, now = self.state.liveset.settings.reading, time.monotonic()
        found = [one for one in reading.diagnostics if one.severity == "warning"] if reading else []
        texts = [f"{places.SET_FILE}: {one.with_hint}" for one in found]
        shown = [one for _, one in self._diagnostics()]
        advice = ((part, one) for part in self.state.liveset.parts.values() for one in part.advice if one not in shown)
        texts += [f"{part.name}: {one.with_hint}" for part, one in advice]
        self._warned_at = {text: self._warned_at.get(text, now) for text in texts}
        return [text for text, since in self._warned_at.items() if now - since < WARNING_SECONDS]
