"""Finds the errors of a text while it is typed, on a thread, so that no key waits for them."""

import logging
import threading
import time

from tuiseq.language.document import Document
from tuiseq.language.moves import moves_between
from tuiseq.score import Reading, Span

PAUSE_SECONDS = 0.3  # the pause in the typing after which the text is checked


class Checker:
    def __init__(self) -> None:
        self.reading: Reading | None = None  # the latest reading of this file, which may be a few keystrokes old
        self._code: Document | None = None
        self._changed_at = 0.0
        self._tried: Document | None = None
        self._thread: threading.Thread | None = None

    def follow(self, code: Document, saved: Reading | None, waits: bool) -> None:
        """Checks the text once the typing pauses, unless `waits`. The `saved` reading serves if it is of that text."""
        if self._code is None or code.path != self._code.path:
            self.reading = None
        if code is not self._code:
            self._code, self._changed_at = code, time.monotonic()
        if saved and saved.source.text == code.text:
            code.reading = saved
        self.reading = code.reading or self.reading
        is_due = not waits and time.monotonic() > self._changed_at + PAUSE_SECONDS
        if is_due and not code.reading and code is not self._tried and not (self._thread and self._thread.is_alive()):
            self._tried, self._thread = code, threading.Thread(target=_check, args=[code], daemon=True)
            self._thread.start()

    def marks(self, text: str) -> list[tuple[Span, str]]:
        if not (self.reading and self.reading.diagnostics):
            return []
        old = self.reading.source.text
        moves = moves_between(old, text)
        found = ((moves.moved(_visible(one.span, old)), one.severity) for one in self.reading.diagnostics)
        return [(span, f"{severity} underline bold") for span, severity in found if span]


def _check(code: Document) -> None:
    try:
        code.check()
    except Exception:  # a fault of ours in a reader must not end the typing
        logging.getLogger(__name__).exception("checking failed")


def _visible(span: Span, text: str) -> Span:
    """A span that can be underlined. One at the end of a line takes the character before it."""
    return span if text[span.start : span.end].strip() else Span(max(span.start - 1, 0), max(span.start, 1))
