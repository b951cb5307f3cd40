"""The text of the selected track's file, with the sounding notes lit and its errors in place."""

import math
from itertools import groupby

from tuiseq.liveset.part import Part
from tuiseq.score import Diagnostic, Span, printable
from tuiseq.ui.canvas import Canvas, Row, fitted, voice_colour
from tuiseq.ui.desk import Desk
from tuiseq.ui.text_layout import Edit, TextRow, Wrapped

MOST_LIT = 64


class SourceView(Canvas):
    DEFAULT_CSS = "SourceView { height: 1fr; border: round $foreground 30%; }"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._wrapped: Wrapped | None = None
        self._edit = Edit("", "")
        self._lit: dict[Span, int] = {}  # the lane of each
        self._top = 0

    def depends_on(self) -> object:
        part = self.desk.shown_part
        self._lit = self._sounding(part) if part else {}
        self.set_titles(part.name if part else "", self._landing(part) if part else "")
        return part, self._lit, self.desk.selected

    def draw(self, width: int, height: int) -> list[Row]:
        if (part := self.desk.shown_part) is None:
            return []
        source = part.reading.source
        gutter = len(str(len(source.line_starts))) + 1
        if not self._wrapped or self._wrapped.source is not source or self._wrapped.width != width - gutter - 2:
            self._wrapped = Wrapped(source, width - gutter - 2)
        self._scroll(part, self._wrapped, height)
        rows: list[Row] = []
        for index, row in enumerate(self._wrapped.rows[self._top : self._top + height], self._top):
            here = [d for d in part.reading.diagnostics if self._wrapped.row_of(d.span.start) == index]
            rows.append([(f"{row.number or '':>{gutter}} ", "faint"), *self._painted(part, row, here)])
            rows += [_remark(found, gutter + 1 + found.span.start - row.start, width) for found in here[:2]]
        return rows[:height]

    def _sounding(self, part: Part) -> dict[Span, int]:
        performance = self.desk.performance
        if not (heard := performance.heard(part.name)):
            return {}
        version, beat = heard
        old, new = version.reading.source.text, part.reading.source.text
        if self._edit.old is not old or self._edit.new is not new:
            self._edit = Edit(old, new)
        notes = version.timeline.between(beat, beat)[-MOST_LIT:][["span_start", "span_end", "lane"]].tolist()
        return {span: lane for start, end, lane in notes if (span := self._edit.moved(Span(start, end)))}

    def _landing(self, part: Part) -> str:
        status = self.desk.performance.status
        if part.name not in status.landing_in or not status.lead:
            return "playing the last good save" if part.version and part.reading.errors else ""
        beats = math.ceil(status.landing_in[part.name] * status.positions.get(part.name, status.lead).bpm / 60)
        return f"change lands in {beats} beat{'s' * (beats != 1)}"

    def _scroll(self, part: Part, wrapped: Wrapped, height: int) -> None:
        """Keep the first error in sight or, with none, the selected voice's note."""
        own = [span for span, lane in self._lit.items() if lane == self.desk.selected.lane]
        spans = [error.span for error in part.reading.errors[:1]] or own[-1:]
        if spans:
            row = wrapped.row_of(spans[0].start)
            if not self._top <= row < self._top + max(height - 2, 1):
                self._top = row - height // 4
        self._top = max(0, min(self._top, len(wrapped.rows) + 2 * len(part.reading.diagnostics) - height))

    def _painted(self, part: Part, row: TextRow, diagnostics: list[Diagnostic]) -> Row:
        text = printable(part.reading.source.text[row.start : row.end])
        styles = [""] * len(text)
        first_track = next(n for n, channel in enumerate(self.desk.channels) if channel.part is part)
        marks = [(found.span, f"{found.severity} underline bold") for found in diagnostics]
        marks += [(span, f"{voice_colour(first_track + lane)} reverse bold") for span, lane in self._lit.items()]
        for span, style in marks:
            for offset in range(max(span.start, row.start), min(span.end, row.end)):
                styles[offset - row.start] = style
        runs = groupby(zip(text, styles, strict=True), lambda pair: pair[1])
        return [("".join(character for character, _ in run), style) for style, run in runs]


def _remark(found: Diagnostic, column: int, width: int) -> Row:
    message = found.message + (f"; {found.hint}" if found.hint else "")
    if column + 2 + len(message) <= width or column < len(message) + 1:
        return [(" " * column + fitted(f"^ {message}", width - column), found.severity)]
    return [(fitted(f"{message} ^", column + 1, right=True), found.severity)]
