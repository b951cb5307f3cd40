"""How a part of a reader refuses something, and leaves it to its caller to read on."""

from tuiseq.score import Report, Span


class Problem(Exception):
    def __init__(self, message: str, hint: str = "", span: Span | None = None) -> None:
        self.message, self.hint, self.span = message, hint, span

    @classmethod
    def of(cls, refusal: ValueError, span: Span | None = None, offset: int | None = None) -> "Problem":
        """A refusal may know its place in the text that was read, which stands at `offset`."""
        message, _, hint = str(refusal).partition("; ")
        if offset is not None and (place := getattr(refusal, "place", None)):
            span = Span(offset + place[0], offset + place[1])
        return cls(message, hint, span)

    def report(self, report: Report, span: Span) -> None:
        """At its own place if it knows one, else at this one."""
        report.error(self.span or span, self.message, self.hint)
