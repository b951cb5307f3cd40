"""The text of the selected track's file, with the sounding notes lit and its errors in place."""

import textwrap
import time

from tuiseq.catalog.routing import READY_MADE
from tuiseq.disk.places import SET_FILE
from tuiseq.language.colours import Colours
from tuiseq.liveset.part import Part
from tuiseq.liveset.track_list import TrackRow
from tuiseq.score import AUDIO, MIDI, Diagnostic, Span
from tuiseq.settings.addresses import is_bus
from tuiseq.ui.buses import place_of_bus
from tuiseq.ui.canvas import Canvas
from tuiseq.ui.cue import RELEASE_KEY
from tuiseq.ui.keys import key
from tuiseq.ui.rows import StyledRow, fitted, runs
from tuiseq.ui.source import midi
from tuiseq.ui.source.lights import lit_in, lit_style
from tuiseq.ui.source.wrapping import TextRow, Wrapped
from tuiseq.ui.state import ScreenState
from tuiseq.ui.styles import SYNTAX
from tuiseq.wording import printable

READING_SECONDS = 4  # how long the view stops following the music after the user scrolls


class SourceView(Canvas):
    KEY_GROUP = "Score"
    DEFAULT_CLASSES = "framed"
    DEFAULT_CSS = "SourceView { height: 1fr; }"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._part: Part | None = None
        self._wrapped: Wrapped | None = None
        self._found_bus: object = None  # the selection for which a bus's line was last brought into sight
        self._colours = Colours("", None)
        self._lit: dict[Span, TrackRow] = {}
        self._sounding: set[int] = set()  # the voices of a MIDI file that are playing a note
        self._scrolled = False  # whether the user has scrolled since the last draw
        self._top, self._follows_from = 0, 0.0

    @key("pagedown", "Scroll the score down", 1)
    @key("pageup", "Scroll the score up", -1)
    def page(self, pages: float) -> None:
        self._top += round(pages * self.size.height)
        self._follows_from = time.monotonic() + READING_SECONDS
        self._scrolled = True

    def wheel(self, up: int) -> None:
        self.page(-up * 3 / max(self.size.height, 1))

    def _shown_part(self) -> Part | None:
        """The selected channel's file. Without one, a bus shows its table in the set's, and the master the first."""
        state, track = self.state, self.state.selected
        if (part := track.file) or not is_bus(track.identity):
            return part or state.channels[0].part
        reading = state.settings.reading
        if not (reading and place_of_bus(track, reading.source.text) is not None):
            return None
        is_same = self._part and self._part.reading is reading
        return self._part if is_same else Part(SET_FILE, state.liveset.paths.set_path, None, reading)

    def depends_on(self) -> object:
        part = self._part = self._shown_part()
        self._lit = lit_in(self.state, part, part.reading.source.text) if part else {}
        self.set_titles(
            part.name if part else SET_FILE * is_bus(self.state.selected.identity), self._subtitle(part) if part else ""
        )
        self._sounding = midi.sounding_in(self.state, part) if part and part.reading.notation == MIDI else set()
        return part, self._lit, self._sounding, self.state.selected, self.state.selections, self._follows_from

    def draw(self, width: int, height: int) -> list[StyledRow]:
        if (part := self._part) is None and is_bus(self.state.selected.identity):
            return _about_bus(self.state.selected.label, width)
        if part is None:
            self.spots += [self.key_button(0, y, width, "n") for y in range(height)]
            return [[], [(" Press ", ""), ("n", "accent bold"), (" to add a track: drums, bass, chords…", "")]]
        if part.is_blank:
            return [[], [(" Press ", ""), ("e", "accent bold"), (" to write this track.", "")]]
        if part.reading.notation == AUDIO and part.reading.score:
            return [[(f" An audio file of {part.reading.score.seconds:.1f} s", "muted")]]
        if part.reading.notation == MIDI:
            return midi.summary(self.state, part, self._sounding, width, height)[:height]
        source = part.reading.source
        gutter = len(str(len(source.line_starts))) + 1
        if self._wrapped and self._wrapped.source.name != source.name:
            self._top, self._follows_from = 0, 0.0
        if not self._wrapped or self._wrapped.source is not source or self._wrapped.width != width - gutter - 2:
            self._wrapped = Wrapped(source, width - gutter - 2)
            self._colours = Colours(source.text, part.reading.notation)
        self._scroll(part, self._wrapped, height)
        remarks: dict[int, list[Diagnostic]] = {}
        for found in part.reading.diagnostics:
            remarks.setdefault(self._wrapped.row_of(found.span.start), []).append(found)
        lit = [(span, lit_style(track)) for span, track in self._lit.items()]
        rows: list[StyledRow] = []
        for index, row in enumerate(self._wrapped.rows[self._top : self._top + height], self._top):
            here = remarks.get(index, [])
            marks = [(found.span, f"{found.severity} underline bold") for found in here] + lit
            rows.append([(f"{row.number or '':>{gutter}} ", "faint"), *_painted(self._colours, row, marks)])
            rows += [_remark(found, gutter + 1 + found.span.start - row.start, width) for found in here[:2]]
        return rows[:height]

    def _subtitle(self, part: Part) -> str:
        if part.version and part.reading.errors and part.reading.score is not part.version.score:
            return "playing the last good save"
        if part.is_held:
            return f"held: {RELEASE_KEY} releases it"
        return "a change is waiting to land" * (part.identity in self.state.performance.status.landing_in)

    def _scroll(self, part: Part, wrapped: Wrapped, height: int) -> None:
        """Keeps the first error in sight or, with none, the selected voice's note or bus's line."""
        selected = self.state.selected
        is_declared = selected.declared_in or is_bus(selected.identity)
        own = [
            span for span, track in self._lit.items() if track.voice_index == selected.voice_index and not is_declared
        ]
        found, self._found_bus = self._found_bus, (selected.identity, self.state.selections, wrapped)
        if is_declared and found != self._found_bus and (at := place_of_bus(selected, wrapped.source.text)) is not None:
            self._top = wrapped.row_of(at)
        spans = [error.span for error in part.reading.errors[:1]] or own[-1:]
        if spans and time.monotonic() >= self._follows_from:
            row = wrapped.row_of(spans[0].start)
            if not self._top <= row < self._top + max(height - 1, 1):
                self._top, self.state.scrolled_to = row - height // 4, None
        self._top = max(0, min(self._top, len(wrapped.rows) + len(part.reading.diagnostics) - height))
        if self._scrolled:
            self._scrolled, self.state.scrolled_to = False, wrapped.rows[min(self._top, len(wrapped.rows) - 1)].start


def _about_bus(name: str, width: int) -> list[StyledRow]:
    what = "comes with tuiseq, and is listed while it is fed" if name in READY_MADE else "is in no score"
    text = f"The bus {name} {what}. Ctrl+S saves its settings in {SET_FILE}, which e edits."
    return [[], *([(f" {printable(line)}", "")] for line in textwrap.wrap(text, max(width - 2, 1)))]


def _painted(colours: Colours, row: TextRow, marks: list[tuple[Span, str]]) -> StyledRow:
    syntax = [(Span(start, end), SYNTAX[colour]) for start, end, colour in colours.between(row.start, row.end)]
    styles = [""] * (row.end - row.start)
    for span, style in syntax + marks:
        first, last = max(span.start, row.start) - row.start, min(span.end, row.end) - row.start
        if first < last:
            styles[first:last] = [style] * (last - first)
    return runs(printable(colours.text[row.start : row.end]), styles)


def _remark(found: Diagnostic, column: int, width: int) -> StyledRow:
    message = found.with_hint
    if column + 2 + len(message) <= width or column < len(message) + 1:
        return [(" " * column + fitted(f"^ {message}", width - column), found.severity)]
    return [(fitted(f"{message} ^", column + 1, right=True), found.severity)]
