"""What needs the musician's attention, from every file. It takes no room while all is well."""

from tuiseq.ui.canvas import Canvas, Row, fitted

MAX_ROWS = 4


class Problems(Canvas):
    DEFAULT_CSS = "Problems { height: 0; background: $error 15%; }"

    def tick(self) -> None:
        rows = len(self._lines())
        if self.styles.height is None or self.styles.height.value != rows:
            self.styles.height = rows
        super().tick()

    def depends_on(self) -> object:
        return self._lines()

    def draw(self, width: int, height: int) -> list[Row]:
        return [[(" " + fitted(text, width - 1), style)] for text, style in self._lines()]

    def _lines(self) -> list[tuple[str, str]]:
        performance = self.desk.performance
        lines = []
        if compiling := performance.compiling:
            done = 24 * compiling.done // compiling.total
            lines.append((f"{'█' * done}{'░' * (24 - done)} Compiling the instruments. This happens once.", "bold"))
        if performance.output and performance.output.advice:
            lines.append((performance.output.advice, "warning bold"))
        for reading in self.desk.liveset.readings:
            for error in reading.errors[:MAX_ROWS]:
                lines.append((error.headline(reading.source), "error bold"))
                if error.hint:
                    lines.append((f"  hint: {error.hint}", ""))
        return lines[:MAX_ROWS]
