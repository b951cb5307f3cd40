"""The exception by which a part of a reader refuses something. Its caller reports it, and reads on."""

from tuiseq.score import Report, Span
from tuiseq.wording import HintedError


class Problem(Exception):
    """An error in a score. Its span counts from the top of the file, where a `HintedError` knows only one value."""

    def __init__(self, message: str, hint: str = "", span: Span | None = None) -> None:
        self.message, self.hint, self.span = message, hint, span

    def report(self, report: Report, span: Span) -> None:
        """Adds the error to a report. `span` is used if the error has none of its own."""
        report.error(self.span or span, self.message, self.hint)


class as_problem:
    """Turns a `HintedError` into a `Problem` at `span`, or at its own place in a text that starts at `offset`."""

    def __init__(self, span: Span | None = None, offset: int | None = None) -> None:
        self._span, self._offset = span, offset

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, HintedError):
            place = None if self._offset is None else error.moved(self._offset).place
            raise Problem(error.message, error.hint, Span(*place) if place else self._span) from error
