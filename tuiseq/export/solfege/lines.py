"""Arranges a voice's bars in lines of four, following its phrases and its repeats."""

from collections.abc import Callable, Iterator

from tuiseq.export.solfege.repeats import PHRASE, FoldedBars, RepeatedBars, bars_played, numbers_in


def lines_of(folded: FoldedBars, spell: Callable[[int], str], numbered: bool) -> list[str]:
    """The lines of text. `spell` is called for each bar in written order, since it depends on the bars before."""
    lines, bars = _lines(folded, spell), _first_played(folded, 1)
    text = [" ".join(line).replace(" | |", " |") for line in lines]
    firsts = [[next(bars) for _ in line][0] for line in lines]  # noqa: RUF015 - each bar takes its number
    return [f"{line}  % {first}" if numbered else line for line, first in zip(text, firsts, strict=True)]


def _first_played(folded: FoldedBars, bar: int) -> Iterator[int]:
    """For each written bar, the number of the bar in which it is first played."""
    for one in folded:
        yield from _first_played(one.common + one.ending, bar) if isinstance(one, RepeatedBars) else (bar,)
        bar += bars_played((one,))


def _lines(folded: FoldedBars, spell: Callable[[int], str]) -> list[list[str]]:
    lines: list[list[str]] = []
    played, is_full = 0, True
    for one in folded:
        own = _repeat(one, spell) if isinstance(one, RepeatedBars) else [[f"{spell(one)} |"]]
        size = sum(map(len, own))
        if size <= PHRASE:
            own = [[bar for line in own for bar in line]]
        if is_full or len(lines[-1]) + size > PHRASE:
            lines += own
        else:
            lines[-1] += own[0]
        if isinstance(one, RepeatedBars) and bars_played(one.common + one.ending) % PHRASE == 0:
            played = 0  # a phrase starts here, whatever came before
        played += bars_played((one,))
        is_full = played % PHRASE == 0 or (size > PHRASE and not (isinstance(one, RepeatedBars) and one.ending))
    return lines


def _repeat(repeat: RepeatedBars, spell: Callable[[int], str]) -> list[list[str]]:
    lines = _lines(repeat.common, spell)
    lines[0][0] = f"|: {lines[0][0]}"
    if repeat.ending:
        ending = _lines(repeat.ending, spell)
        ending[0][0] = f"|1{f'-{repeat.times - 1}' * (repeat.times > 2)} {ending[0][0]}"
        if len(lines[-1]) + len(list(numbers_in(repeat.ending))) <= PHRASE:
            lines[-1] += ending.pop(0)
        lines += ending
    count = str(repeat.times) if repeat.ending else f"*{repeat.times}" * (repeat.times > 2)
    lines[-1][-1] = f"{lines[-1][-1].removesuffix(' |')} :|{count}"
    return lines
