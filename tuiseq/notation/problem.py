"""The exception by which a part of a reader refuses something. Its caller reports it, and reads on."""

from tuiseq.score import Report, Span
from tuiseq.score.source import Spliced
from tuiseq.wording import HintedError


class Problem(Exception):
    """An error in a score. Its span counts from the top of the file, where a `HintedError` knows only one value."""

    def __init__(self, message: str, hint: str = "", span: Span | None = None) -> None:
        self.message, self.hint, self.span = message, hint, span

    def report(self, report: Report, span: Span) -> None:
        """Adds the error to a report. `span` is used if the error has none of its own.

        One without a message only follows from another error, and is left out.
        """
        if self.message:
            report.error(self.span or span, self.message, self.hint)


class as_problem:
    """Turns a `HintedError` into a `Problem` at `span`, or at its own place in a text.

    That text starts at `offset` in the score, or has been put together `within` a spliced one.
    """

    def __init__(self, span: Span | None = None, offset: int | None = None, within: Spliced | None = None) -> None:
        self._span, self._offset, self._within = span, offset, within

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, HintedError):
            span = self._span
            if error.place and self._within:
                span = self._within.locate(error.place)
            elif error.place and self._offset is not None:
                span = Span(self._offset + error.place[0], self._offset + error.place[1])
            raise Problem(error.message, error.hint, span) from error
