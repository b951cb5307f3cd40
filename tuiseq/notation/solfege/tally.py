"""Counts the elements of all the voices of a file, and ends the reading at a limit."""

from collections.abc import Sequence

from tuiseq.notation import limits
from tuiseq.notation.changing import MOST_PLACED, TOO_MANY_PLACED
from tuiseq.notation.solfege.elements import Element
from tuiseq.score import Report, Span, TooManyErrors


class Tally:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._notes = self._rests = self._patterns = 0

    def count(self, elements: Sequence[Element], times: int, span: Span) -> None:
        for element in elements:
            if element.notes:
                self._notes += times * len(element.notes)
            else:
                self._rests += times
                self._patterns += times * (element.pattern is not None)
        if self._notes > limits.MAX_NOTES or self._rests > limits.MAX_NOTES or self._patterns > MOST_PLACED:
            self._report.error(span, TOO_MANY_PLACED if self._patterns > MOST_PLACED else limits.TOO_MANY_NOTES)
            raise TooManyErrors
