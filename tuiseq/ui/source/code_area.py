"""A text area that knows the notations: it colours, marks, completes, indents and closes brackets."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rich.style import Style
from rich.text import Span as TextSpan
from rich.text import Text
from textual import events
from textual.geometry import Offset
from textual.widgets import TextArea
from textual.widgets.text_area import Location, Selection

from tuiseq.language.document import Document
from tuiseq.language.moves import shared_ends
from tuiseq.language.typing_aids import INDENT, PAIRS, closer_for, indent_for, indent_of, stepped_over, toggled
from tuiseq.language.words import Word
from tuiseq.notation.decoding import plain
from tuiseq.score import Span
from tuiseq.ui.styles import SYNTAX, style_of
from tuiseq.wording import printable

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f]")


class Offer(NamedTuple):
    """The completions that are showing."""

    span: Span
    words: Sequence[Word]
    chosen: int
    made_for: object  # the text and the cursor; the offer ends when either changes


class CodeArea(TextArea):
    def __init__(self) -> None:
        self.about: tuple[Path, str | None, str | None] = Path(), None, None  # the file, its notation and its tune
        self._code: Document | None = None
        self._marks: dict[int, list[tuple[int, int, str]]] = {}  # by line
        self._offer: Offer | None = None
        self._word_styles: dict[str, Style] = {}
        super().__init__(show_line_numbers=True, highlight_cursor_line=False)  # that would take the colours away
        self.cursor_blink = False

    @property
    def code(self) -> Document:
        if self._code is None or (self._code.path, self._code.notation) != self.about[:2]:
            self._code = Document(self.about[0], list(self.document.lines), *self.about[1:])
        return self._code

    @property
    def at(self) -> int:
        return self.code.offset(self.cursor_location)

    @property
    def offer(self) -> Offer | None:
        return self._offer if self._offer and self._offer.made_for == (self.code, self.selection) else None

    def update_suggestion(self) -> None:
        """Textual calls this after every change of the text, and before it draws."""
        self._code = None

    def notify_style_update(self) -> None:
        self._word_styles.clear()
        super().notify_style_update()

    def mark(self, marks: Sequence[tuple[Span, str]]) -> None:
        """Marks stretches of the text, each with a style. A later one lies on top."""
        code, by_line = self.code, defaultdict[int, list[tuple[int, int, str]]](list)
        for span, style in marks:
            (top, start), (bottom, end) = code.place(span.start), code.place(span.end)
            for line in range(top, bottom + 1):
                by_line[line].append((start * (line == top), end if line == bottom else len(code.lines[line]), style))
        if by_line != self._marks:
            self._marks = dict(by_line)
            super().notify_style_update()  # which makes it draw the lines afresh
            self.refresh()

    def get_line(self, line_index: int) -> Text:
        line, (row, column) = self.document.get_line(line_index), self.cursor_location
        text = Text("\t".join(map(printable, line.split("\t"))), end="", no_wrap=True)
        marks = self._marks.get(line_index, ())
        syntax = [(start, end, SYNTAX[colour]) for start, end, colour in self.code.colours(line_index)]
        for words in {words for _, _, words in (*syntax, *marks)} - self._word_styles.keys():
            self._word_styles[words] = Style.chain(*(style_of(self, word) for word in words.split()))
        text.spans = [TextSpan(start, end, self._word_styles[words]) for start, end, words in syntax]
        for start, end, words in marks:
            text.stylize(self._word_styles[words], start, end)
        if row == line_index:  # the cursor is drawn in reverse, and would vanish in a lit note
            text.stylize(Style(reverse=False), column, column + 1)
        return text

    def scroll_cursor_visible(self, center: bool = False, animate: bool = False) -> Offset:
        """Guards against Textual scrolling to a cursor outside the text, as when an undo removes the scrollbar."""
        if self.cursor_location != self.clamp_visitable(self.cursor_location):
            return Offset()
        return super().scroll_cursor_visible(center, animate)

    def on_resize(self) -> None:
        self.call_later(self.scroll_cursor_visible)

    def replace_all(self, text: str) -> None:
        """Replaces the whole text by one edit, which can be undone, and which leaves the cursor on its word."""
        old = self.text
        start, end = shared_ends(old, text)
        if old != text:
            first, last = (_location(old, offset) for offset in (start, len(old) - end))
            self._edit_as_one_step(text[start : len(text) - end], first, last)

    def rewrite(self, span: Span, text: str) -> None:
        """Replaces a word. The cursor stays as far into the new one as it was into the old, or at its end."""
        (row, start), end, column = self.code.place(span.start), self.code.place(span.end), self.cursor_location[1]
        self._edit_as_one_step(text, (row, start), end)
        self.move_cursor((row, start + len(text) if column >= end[1] else min(column, start + len(text) - 1)))

    def toggle_comment(self) -> None:
        (top, _), (bottom, column) = sorted(self.selection)
        bottom -= bottom > top and column == 0
        old, selection = self.document.lines[top : bottom + 1], self.selection
        new = toggled(old, self.code.notation)
        self._edit_as_one_step("\n".join(new), (top, 0), (bottom, len(old[-1])))
        shifts = {top + n: len(now) - len(was) for n, (was, now) in enumerate(zip(old, new, strict=True))}
        ends = ((row, max(at + shifts.get(row, 0), 0) if at or selection.is_empty else 0) for row, at in selection)
        self.selection = Selection(*ends)

    def suggest(self, asked: bool = False) -> None:
        span, words = self.code.completions(self.at, asked)
        self._offer = Offer(span, words, 0, (self.code, self.selection)) if words else None

    def dismiss_offer(self) -> None:
        self._offer = None

    def accept(self, index: int | None = None) -> None:
        if not (offer := self.offer):
            return
        word = offer.words[offer.chosen if index is None else index]
        start, end = map(self.code.place, offer.span)
        self._edit_as_one_step(word.text + word.ending.strip("("), start, end, keeps_cursor=False)
        if word.ending == "(":
            self._type("(")
        if word.ending:
            self.suggest()

    def complete_or_indent(self) -> bool:
        """Does what Tab means at the cursor, and returns whether there was anything to do."""
        row, column = self.cursor_location
        is_margin = not self.document[row][:column].strip() and self.code.notation != "solfege"
        if self.offer:
            self.accept()
        elif not self.selection.is_empty:
            for line in range(min(self.selection)[0], max(self.selection)[0] + 1):
                self.insert(INDENT, (line, 0))
        elif is_margin:
            self.insert(INDENT)
        else:
            self.suggest(asked=True)
            if (offer := self._offer) is None:
                return False
            if len(offer.words) == 1:
                self.accept()
        return True

    def on_key(self, event: events.Key) -> None:
        offer = self.offer
        if offer and event.key in ("up", "down"):
            self._offer = offer._replace(chosen=(offer.chosen + (1 if event.key == "down" else -1)) % len(offer.words))
        elif event.key == "enter":
            (self.accept if offer else self._break_line)()
        elif event.key == "backspace":
            self._erase()
            if offer:
                self.suggest()
        elif event.is_printable and event.character:
            self._type(event.character)
            self.suggest()
        else:
            return
        event.prevent_default()
        event.stop()

    def on_paste(self, event: events.Paste) -> None:
        event.text = _CONTROL.sub("", plain(event.text))

    def _edit_as_one_step(self, text: str, start: Location, end: Location, keeps_cursor: bool = True) -> None:
        """Makes an edit that is one step of undo, apart from the typing around it."""
        self.history.checkpoint()
        self.replace(text, start, end, maintain_selection_offset=keeps_cursor)
        self.history.checkpoint()

    def _type(self, character: str) -> None:
        start, end = sorted(self.selection)
        line = self.document[end[0]]
        if start == end and (closed := stepped_over(line, end[1], character)):
            self.selection = Selection.cursor((end[0], end[1] + closed))
            return
        if start != end and character in PAIRS:
            self.replace(character + self.selected_text + PAIRS[character], start, end, maintain_selection_offset=False)
            return
        closer = closer_for(self.code, self.at, character) if character in PAIRS else ""
        row, column = self.replace(character + closer, start, end, maintain_selection_offset=False).end_location
        self.selection = Selection.cursor((row, column - len(closer)))
        if self.document[row].strip() in ("end", "in") and character in "d ":
            self._align(row)

    def _erase(self) -> None:
        row, column = self.cursor_location
        around = self.document[row][max(column - 1, 0) : column + 1]
        if self.selection.is_empty and column and len(around) == 2 and PAIRS.get(around[0]) == around[1]:
            self.delete((row, column - 1), (row, column + 1), maintain_selection_offset=False)
        else:
            self.action_delete_left()

    def _break_line(self) -> None:
        if self.selection.is_empty and self.document[self.cursor_location[0]].strip() == "in":
            self._align(self.cursor_location[0])
        start, end = sorted(self.selection)
        rest = self.document[end[0]][end[1] :]
        indent = indent_for(self.code, self.code.offset(start), "".join(rest.split()[:1]))
        self.replace(f"\n{indent}", start, (end[0], end[1] + len(indent_of(rest))), maintain_selection_offset=False)

    def _align(self, row: int) -> None:
        """Lines up a row that holds `in` or `end` with its `local`."""
        line = self.document[row]
        indent = indent_for(self.code, self.code.offset((row, 0)), line.strip())
        if self.code.notation == "dj" and indent != indent_of(line):
            self.replace(indent, (row, 0), (row, len(indent_of(line))))


def _location(text: str, offset: int) -> Location:
    return text.count("\n", 0, offset), offset - text.rfind("\n", 0, offset) - 1
