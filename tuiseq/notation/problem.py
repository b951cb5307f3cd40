"""How a part of a reader refuses something, and leaves it to its caller to read on."""

from tuiseq.score import Report, Span
from tuiseq.wording import HintedError


class Problem(Exception):
    def __init__(self, message: str, hint: str = "", span: Span | None = None) -> None:
        self.message, self.hint, self.span = message, hint, span

    @classmethod
    def of(cls, refusal: HintedError, span: Span | None = None, offset: int | None = None) -> "Problem":
        """A refusal may know its place in the text that was read, which stands at `offset`."""
        if offset is not None and (place := refusal.moved(offset).place):
            span = Span(*place)
        return cls(refusal.message, refusal.hint, span)

    def report(self, report: Report, span: Span) -> None:
        """At its own place if it knows one, else at this one."""
        report.error(self.span or span, self.message, self.hint)
