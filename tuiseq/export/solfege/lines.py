"""Sets a voice's bars in lines of four, which follow its phrases and its repeats."""

from collections.abc import Callable, Iterator

from tuiseq.export.solfege.repeats import PHRASE, Passage, Row, bars_played, numbers_in


def lines_of(row: Row, spell: Callable[[int], str], numbered: bool) -> list[str]:
    """`spell` is asked for each bar in the order of writing, since what it writes depends on what came before."""
    lines, bars = _lines(row, spell), _first_played(row, 1)
    text = [" ".join(line).replace(" | |", " |") for line in lines]
    firsts = [[next(bars) for _ in line][0] for line in lines]  # noqa: RUF015 - each bar takes its number
    return [f"{line}  % {first}" if numbered else line for line, first in zip(text, firsts, strict=True)]


def _first_played(row: Row, bar: int) -> Iterator[int]:
    """For each bar that is written."""
    for one in row:
        yield from _first_played(one.common + one.ending, bar) if isinstance(one, Passage) else (bar,)
        bar += bars_played((one,))


def _lines(row: Row, spell: Callable[[int], str]) -> list[list[str]]:
    lines: list[list[str]] = []
    played, is_full = 0, True
    for one in row:
        own = _passage(one, spell) if isinstance(one, Passage) else [[f"{spell(one)} |"]]
        size = sum(map(len, own))
        if size <= PHRASE:
            own = [[bar for line in own for bar in line]]
        if is_full or len(lines[-1]) + size > PHRASE:
            lines += own
        else:
            lines[-1] += own[0]
        if isinstance(one, Passage) and bars_played(one.common + one.ending) % PHRASE == 0:
            played = 0  # a phrase starts here, whatever came before
        played += bars_played((one,))
        is_full = played % PHRASE == 0 or (size > PHRASE and not (isinstance(one, Passage) and one.ending))
    return lines


def _passage(passage: Passage, spell: Callable[[int], str]) -> list[list[str]]:
    lines = _lines(passage.common, spell)
    lines[0][0] = f"|: {lines[0][0]}"
    if passage.ending:
        ending = _lines(passage.ending, spell)
        ending[0][0] = f"|1{f'-{passage.times - 1}' * (passage.times > 2)} {ending[0][0]}"
        if len(lines[-1]) + len(list(numbers_in(passage.ending))) <= PHRASE:
            lines[-1] += ending.pop(0)
        lines += ending
    count = str(passage.times) if passage.ending else f"*{passage.times}" * (passage.times > 2)
    lines[-1][-1] = f"{lines[-1][-1].removesuffix(' |')} :|{count}"
    return lines
