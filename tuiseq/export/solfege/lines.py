"""Arranges a voice's bars in lines: of four, following its phrases and its repeats, or else those of its lyrics."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field

from tuiseq.export.solfege.repeats import PHRASE, FoldedBars, RepeatedBars, in_played_order, in_written_order

_LONGEST_SUNG = 8  # bars in a line


@dataclass
class WrittenBar:
    """A bar with the repeat signs around it."""

    index: int
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    follows: int | None = None  # in a later ending, the index of the bar that is played before it
    passes: int = 0  # in a later ending, those that are over when it is first played


class Layout:
    def __init__(self, starts_a_bar: Callable[[int], bool], doubles: Container[int]) -> None:
        """`starts_a_bar` is False for the index of an upbeat. A double bar stands before each of the `doubles`."""
        self._starts_a_bar, self._doubles = starts_a_bar, doubles
        # These are for the next bar.
        self._follows: int | None = None
        self._passes, self._is_in_last_ending = 0, False

    def in_phrases(self, folded: FoldedBars, is_whole: bool = True) -> list[list[WrittenBar]]:
        lines: list[list[WrittenBar]] = []
        played, is_full = 0, True
        for one in folded:
            own = self._repeat(one) if isinstance(one, RepeatedBars) else [[self._bar(one)]]
            size = sum(map(self._size, own))
            if size <= PHRASE:
                own = [[bar for line in own for bar in line]]
            if is_full or self._size(lines[-1]) + size > PHRASE:
                lines += own
            else:
                lines[-1] += own[0]
            has_endings = isinstance(one, RepeatedBars) and bool(one.endings)
            if isinstance(one, RepeatedBars) and self._count(in_played_order(_first_pass(one))) % PHRASE == 0:
                played = 0  # a phrase starts here, whatever came before
            played += self._count(in_played_order((one,)))
            is_full = played % PHRASE == 0 or (size > PHRASE and not has_endings)
            is_full &= bool(size) or (is_whole and one == 0)  # only the opening pickup has a line to itself
        return lines

    def as_sung(self, lines: list[list[WrittenBar]], starts: Container[int]) -> list[list[WrittenBar]]:
        """The same bars, with a new line at each of the indexes `starts`. A long stretch also keeps its old lines."""
        old, stretches = {line[0].index for line in lines}, [list[WrittenBar]()]
        for bar in (bar for line in lines for bar in line):
            stretches += [[]] * (bar.index in starts)
            stretches[-1].append(bar)
        sung = list[list[WrittenBar]]()
        for stretch in stretches:
            for bar in stretch:
                if bar is stretch[0] or (bar.index in old and self._size(stretch[: 4 * _LONGEST_SUNG]) > _LONGEST_SUNG):
                    sung.append([])
                sung[-1].append(bar)
        return sung

    def _bar(self, index: int) -> WrittenBar:
        follows, self._follows = self._follows, None
        if self._is_in_last_ending and index in self._doubles:
            self._passes, self._is_in_last_ending = 0, False
        return WrittenBar(index, follows=follows, passes=self._passes)

    def _repeat(self, repeat: RepeatedBars) -> list[list[WrittenBar]]:
        outside = 0 if self._is_in_last_ending else self._passes
        self._passes, self._is_in_last_ending = 0, False
        lines = self.in_phrases(repeat.common, is_whole=False)
        lines[0][0].before.insert(0, "|:")
        last = lines[-1][-1]
        for number, ending in enumerate(repeat.endings):
            self._passes = ending.passes[0] - 1
            own = self.in_phrases(ending.bars, is_whole=False)
            if number:
                lines[-1][-1].after[-1] += _numbers(ending.passes)
            else:
                own[0][0].before.insert(0, f"[{_numbers(ending.passes)}")
            if self._size(lines[-1]) + self._count(in_written_order(ending.bars)) <= PHRASE:
                lines[-1] += own.pop(0)
            lines += own
            lines[-1][-1].after.append(":|")
            self._follows = last.index
        self._is_in_last_ending = bool(repeat.endings) and repeat.numbers_the_last
        self._passes = repeat.times - 1 if self._is_in_last_ending else outside
        if not repeat.endings:
            last.after.append(":|" + f"*{repeat.times}" * (repeat.times > 2))
        elif repeat.numbers_the_last:
            lines[-1][-1].after[-1] += str(repeat.times)
        return lines

    def _size(self, line: list[WrittenBar]) -> int:
        return self._count(bar.index for bar in line)

    def _count(self, indexes: Iterable[int]) -> int:
        return sum(map(self._starts_a_bar, indexes))


def _first_pass(repeat: RepeatedBars) -> FoldedBars:
    return repeat.common + (repeat.endings[0].bars if repeat.endings else ())


def _numbers(passes: tuple[int, ...]) -> str:
    is_a_row = 1 < len(passes) == passes[-1] - passes[0] + 1
    return f"{passes[0]}-{passes[-1]}" if is_a_row else ",".join(map(str, passes))
