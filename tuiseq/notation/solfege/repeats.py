"""Plays repeats out as they are read: `|: … :|`, `:|*3`, and endings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.elements import Element, PlayedRepeat
from tuiseq.score import Key, Report, Span, TooManyErrors
from tuiseq.wording import quote

MOST_ENDINGS = 99
_EXAMPLE = "endings look like: |: do |1 re :|2 mi |"


class Standing(NamedTuple):
    """What holds from note to note."""

    key: Key
    level: tuple[str, int]  # the dynamic, and the velocity to which a hairpin has moved it


@dataclass
class _Repeat:
    span: Span
    start: int
    common: list[Element] | None = None  # known from the first ending on
    passes: list[tuple[int, int]] = field(default_factory=list)  # the ending and its length, of each finished pass
    endings: dict[int, tuple[int, list[Element]]] = field(default_factory=dict)  # by pass
    numbers: list[int] = field(default_factory=list)  # of the ending that is being read
    since: int = 0  # where that started
    standing: Standing | None = None  # at the end of the common part, and so at the start of each ending

    @property
    def may_be_over(self) -> bool:
        """Whether the ending that is being read may be the last, which needs no sign to close it."""
        return bool(self.passes) and len(self.numbers) == 1 and max(self.endings) < self.numbers[0]


class Repeats:
    def __init__(
        self, elements: list[Element], report: Report, count: Callable[[list[Element], int, Span], None]
    ) -> None:
        """Repeats are appended to `elements`. `count` is told first what will be added, and how many times."""
        self._elements, self._report, self._count = elements, report, count
        self._open: list[_Repeat] = []
        self._last_end = 0
        self.played: list[PlayedRepeat] = []

    def open(self, span: Span) -> None:
        self.leave_last_ending()
        if len(self._open) == limits.MAX_NESTING:
            self._report.error(span, limits.TOO_DEEP)
            raise TooManyErrors
        self._open.append(_Repeat(span, len(self._elements)))
        self._elements.append(Element.of_sign("repeat start", span))

    @property
    def passes_done(self) -> int:
        """The passes that were played before the ending that is being read."""
        return len(self._open[-1].passes) if self._open else 0

    def close(self, span: Span, count: str | None, before_ending: bool) -> Standing | None:
        """Plays the further passes. If it closes an ending, it returns what holds again."""
        if not before_ending:
            self.leave_last_ending()
        repeat = self._innermost(span)
        if repeat.common is not None:
            self._close_ending(repeat, span)
            if not before_ending:
                self._finish(repeat, (0, 0))
            if count is not None:
                raise Problem("the endings already say how often this plays", "write |1-3 for three passes")
            return repeat.standing
        again = self._elements[repeat.start :]
        times = 2 if count is None else int(count) if count.isdecimal() and len(count) < 10 else 0
        self._open.pop()
        if not times:
            raise Problem("a repeat plays a whole number of times, from 1 up", ":|*3 plays three times")
        if any(not element.sign for element in again):
            self._count(again, times - 1, span)
            self._elements += again * (times - 1)
            self.played.append(PlayedRepeat(repeat.start, len(again), [(0, 0)] * times))
        self._last_end = len(self._elements)
        return None

    def ending(self, text: str, span: Span, standing: Standing) -> None:
        numbers = _numbers(text)
        if not self._open and numbers[0] > 1:
            raise Problem("this ending follows no first one", _EXAMPLE)
        repeat = self._innermost(span)
        if repeat.numbers:
            raise Problem("the ending before this one is not closed", _EXAMPLE)
        if repeat.common is None:
            repeat.common, repeat.standing = self._elements[repeat.start :], standing
        repeat.numbers, repeat.since, wanted = numbers, len(self._elements), len(repeat.passes) + 1
        if numbers[0] != wanted or repeat.endings.keys() & numbers:
            repeat.numbers = [wanted]
            raise Problem(f"ending {wanted} comes next, not {quote(text)}", _EXAMPLE)

    def leave_last_ending(self) -> None:
        while self._open and (repeat := self._open[-1]).may_be_over:
            self._finish(repeat, (repeat.numbers[0], 0))

    def finish(self) -> None:
        self.leave_last_ending()
        for repeat in self._open:
            self._report.error(repeat.span, "this repeat is never closed", "end it with :|")

    def _innermost(self, span: Span) -> _Repeat:
        if not self._open:
            self._report.warn(span, "this repeat has no start, so it goes back as far as it can", "start it with |:")
            self._open.append(_Repeat(span, self._last_end))
            self._elements.insert(self._last_end, Element.of_sign("repeat start", span))
        return self._open[-1]

    def _close_ending(self, repeat: _Repeat, span: Span) -> None:
        """Plays further passes, up to the first ending that has not been read yet."""
        assert repeat.common is not None
        ending = (repeat.numbers or [0])[0], self._elements[repeat.since :]
        repeat.endings |= dict.fromkeys(repeat.numbers, ending)
        repeat.numbers = []
        while True:
            repeat.passes.append((ending[0], len(ending[1])))
            later = repeat.endings.get(len(repeat.passes) + 1)
            again = repeat.common + (later[1] if later else [])
            self._count(again, 1, span)
            self._elements += again
            if later is None:
                return
            ending = later

    def _finish(self, repeat: _Repeat, last: tuple[int, int]) -> None:
        self._open.pop()
        self._last_end = len(self._elements)
        self.played.append(PlayedRepeat(repeat.start, len(repeat.common or ()), [*repeat.passes, last]))
        if skipped := [number for number in repeat.endings if number > len(repeat.passes) + 1]:
            self._report.error(repeat.span, f"this repeat has an ending {skipped[0]}, but none for a pass before it")


def _numbers(text: str) -> list[int]:
    """The passes that an ending's `1`, `1,3` or `1-3` stands for."""
    ranges = [[int(end[:9]) for end in part.split("-")] for part in text.split(",")]
    if not all(len(ends) <= 2 and 1 <= ends[0] <= ends[-1] <= MOST_ENDINGS for ends in ranges):
        raise Problem(f"{quote(text)} does not number an ending", f"write 1, 1,3 or 1-3, up to {MOST_ENDINGS}")
    return sorted({number for ends in ranges for number in range(ends[0], ends[-1] + 1)})
