"""Counts the elements of all the voices of a file, and ends the reading at a limit."""

from collections.abc import Sequence

from tuiseq.notation import limits
from tuiseq.notation.changing import MOST_PLACED, TOO_MANY_PLACED
from tuiseq.notation.solfege.elements import Element
from tuiseq.score import Report, Span, TooManyErrors

_MOST_SIGNS = 3 * limits.MAX_NOTES  # a note may have a bar line, and a repeat of its own


class Tally:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._notes = self._rests = self._patterns = self._signs = 0

    def count(self, elements: Sequence[Element], times: int, span: Span) -> None:
        for element in elements:
            if element.notes:
                self._notes += times * len(element.notes)
            elif element.sign:
                self._signs += times
            else:
                self._rests += times
                self._patterns += times * (element.pattern is not None)
        is_too_many = self._notes > limits.MAX_NOTES or self._rests > limits.MAX_NOTES or self._signs > _MOST_SIGNS
        if is_too_many or self._patterns > MOST_PLACED:
            self._report.error(span, limits.TOO_MANY_NOTES if is_too_many else TOO_MANY_PLACED)
            raise TooManyErrors
