"""Sets a voice's bars in lines of four, which follow its phrases and its repeats."""

import re
from collections.abc import Callable

from tuiseq.export.solfege.repeats import PHRASE, Passage, Row, bars_played, numbers_in


def lines_of(row: Row, spell: Callable[[int], str]) -> list[str]:
    """`spell` is asked for each bar in the order of writing, since what it writes depends on what came before."""
    joined = (" ".join(line) for line in _lines(row, spell))
    return [re.sub(r" \| \|", " |", re.sub(r"\| \[(?=\d)", "|", line)) for line in joined]


def _lines(row: Row, spell: Callable[[int], str]) -> list[list[str]]:
    lines: list[list[str]] = []
    played, is_full, label = 0, True, ""
    for one in row:
        own = _passage(one, spell) if isinstance(one, Passage) else [[f"{spell(one)} |"]]
        own[0][0], size = label + own[0][0], sum(map(len, own))
        if size <= PHRASE:
            own = [[bar for line in own for bar in line]]
        if is_full or len(lines[-1]) + size > PHRASE:
            lines += own
        else:
            lines[-1] += own[0]
        label = f"[{one.times} " if isinstance(one, Passage) and one.ending else ""
        if isinstance(one, Passage) and bars_played(one.common + one.ending) % PHRASE == 0:
            played = 0  # a phrase starts here, whatever came before
        played += bars_played((one,))
        is_full = played % PHRASE == 0 or (size > PHRASE and not label)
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
    count = f"*{passage.times}" * (passage.times > 2 and not passage.ending)
    lines[-1][-1] = f"{lines[-1][-1].removesuffix(' |')} :|{count}"
    return lines
