"""The pane in which a score is edited."""

from pathlib import Path
from typing import ClassVar

from rich.style import Style
from rich.text import Text
from textual import work
from textual.binding import Binding, BindingType
from textual.geometry import Offset
from textual.widgets import TextArea

from tuiseq.disk.errors import explaining_read_errors, failure
from tuiseq.disk.places import STANDARD_STREAM
from tuiseq.disk.reading import stamp
from tuiseq.disk.scores import read_bytes
from tuiseq.disk.writing import write_whole
from tuiseq.notation.decoding import decode, encode_like
from tuiseq.score import AUDIO, InputError, Reading, printable
from tuiseq.ui.dialogs import Question, complain, plain
from tuiseq.ui.keys import key
from tuiseq.ui.source.colours import colours, lines_in_patterns
from tuiseq.ui.source.draft import Draft
from tuiseq.ui.source.external_editor import run_external_editor
from tuiseq.ui.state import MASTER, ScreenState
from tuiseq.ui.styles import style_of

LARGEST_BYTES = 2_000_000


class Editor(TextArea):
    KEY_GROUP = "Score"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "save"),
        Binding("escape", "close"),
        Binding("tab", "indent"),
    ]
    DEFAULT_CSS = """
    Editor, Editor:focus { height: 1fr; padding: 0; border: round $accent; border-title-style: bold; }
    """

    def __init__(self, state: ScreenState) -> None:
        self._notation: str | None = None
        self._in_patterns = frozenset[int]()
        super().__init__(show_line_numbers=True)
        self._state, self._path = state, Path()
        self._on_disk: bytes | None = None  # as it was when this text was read or written
        self._stamp: object = None
        self._clean_text, self._titled = "", ""
        self.display, self.cursor_blink, self.unsaved = False, False, False

    @key("e", "Edit the score (master: tuiseq.toml)")
    def open(self) -> None:
        self._path, reading = self._selected_file()
        self._notation = reading.notation
        self._load()
        if reading.errors:
            line, column = reading.source.locate(reading.errors[0].span.start)
            self.move_cursor((line - 1, column - 1))
        self.display = self._state.editing = True
        self.screen.set_focus(self)

    @key("E", "Edit it in $EDITOR; the music goes on")
    def open_externally(self) -> None:
        run_external_editor(self.app, self._selected_file()[0])

    def get_line(self, line_index: int) -> Text:
        line = self.document.get_line(line_index)
        text = Text("\t".join(map(printable, line.split("\t"))), end="", no_wrap=True)
        for start, end, words in colours(line, self._notation, line_index in self._in_patterns):
            text.stylize(Style.chain(*(style_of(self, word) for word in words.split())), start, end)
        return text

    def tick(self) -> None:
        if not self.display:
            return
        changed_outside = stamp(self._path) != self._stamp
        if changed_outside and not self.unsaved and self._path.is_file():
            cursor, self._stamp = self.cursor_location, stamp(self._path)
            try:
                self._load()
            except InputError as error:
                self._state.say(str(error))
            self.move_cursor(cursor)
        title = self._path.name + "*" * self.unsaved + " (changed outside)" * (changed_outside and self.unsaved)
        if title != self._titled:
            self._titled, self.border_title = title, plain(title)

    def scroll_cursor_visible(self, center: bool = False, animate: bool = False) -> Offset:
        """When an undo takes the scrollbar away, Textual scrolls before it has moved the cursor back into the text."""
        if self.cursor_location != self.clamp_visitable(self.cursor_location):
            return Offset()
        return super().scroll_cursor_visible(center, animate)

    def on_text_area_changed(self) -> None:
        text = self.text
        self.unsaved = text != self._clean_text
        if (lines := lines_in_patterns(text, self._notation)) != self._in_patterns:
            self._in_patterns = lines
            self.notify_style_update()  # which makes it draw the lines afresh
            self.refresh()

    def action_indent(self) -> None:
        self.insert("   ")

    @work
    async def action_save(self) -> None:
        await self.save()

    @work
    async def action_close(self) -> None:
        if await self.may_close():
            self.display = self._state.editing = self.unsaved = False
            self.screen.set_focus(None)

    async def may_close(self) -> bool:
        if not self.display or self.text == self._clean_text:
            return True
        question = Question("Unsaved text", f"{self._path.name} has changes that are not saved.", s="save", d="discard")
        answer = await self.app.push_screen_wait(question)
        if answer == "d":
            self.unsaved = False
        return answer == "d" or (answer == "s" and await self.save())

    async def save(self) -> bool:
        try:
            if self._path.exists() and self._read() != self._on_disk:
                text = f"{self._path.name} was changed outside tuiseq while you were editing it."
                question = Question("Changed outside", text, o="overwrite it", r="reload it, and lose mine")
                if (answer := await self.app.push_screen_wait(question)) != "o":
                    if answer:
                        self._load()
                    return False
            data = encode_like(self.text, self._on_disk or b"")
            write_whole(self._path, data)
        except InputError as error:
            complain(self.app, str(error))
            return False
        self._on_disk, self._stamp, self._clean_text, self.unsaved = data, stamp(self._path), self.text, False
        self._state.performance.look_again()
        return True

    def draft(self) -> Draft | None:
        about = self._path, self._notation, self._on_disk, self.text, self.cursor_location, self.unsaved
        return Draft(*about) if self._state.editing else None

    def resume(self, draft: Draft) -> None:
        self._path, self._notation, self._on_disk = draft.path, draft.notation, draft.on_disk
        self._stamp, self._clean_text = stamp(draft.path), decode(draft.on_disk or b"")
        self.load_text(draft.text)
        self.move_cursor(self.clamp_visitable(draft.cursor))
        self.display, self._state.editing, self.unsaved = True, True, draft.unsaved
        self.screen.set_focus(self)

    def _selected_file(self) -> tuple[Path, Reading]:
        settings, part = self._state.liveset.settings, self._state.shown_part
        if self._state.selected.name == MASTER and settings.reading:
            return settings.file.path, settings.reading
        if part is None or part.reading.notation == AUDIO or part.path == STANDARD_STREAM:
            raise InputError("error: this track has no score file to edit")
        return part.path, part.reading

    def _read(self) -> bytes:
        with explaining_read_errors(self._path):
            return read_bytes(self._path)

    def _load(self) -> None:
        self._stamp, data = stamp(self._path), self._read()
        if len(data) > LARGEST_BYTES:
            raise failure(self._path, "it is too large for this pane; press E for your own editor")
        self._on_disk = data
        self.load_text(decode(data))
        self._clean_text, self.unsaved = self.text, False
