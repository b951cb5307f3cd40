"""Follows places from one version of a text to another."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate

from tuiseq.score import Span

_PIECE = re.compile(r"\w+|\S")
_MOST_PAIRS = 250_000  # of pieces that are compared; a larger stretch counts as changed


def shared_ends(old: str, new: str) -> tuple[int, int]:
    """How many characters two texts have in common at their start and, of the rest, at their end."""
    start = _shared_start(old, new)
    return start, _shared_start(old[start:][::-1], new[start:][::-1])


def _shared_start(a: str, b: str) -> int:
    return bisect_left(range(min(len(a), len(b))), True, key=lambda last: a[: last + 1] != b[: last + 1])


class Moves:
    """Where the parts of an old text are in a new one. Whole lines are matched first, and then the other words."""

    def __init__(self, old: str, new: str) -> None:
        start, end = shared_ends(old, new)
        top = old.rfind("\n", 0, start) + 1
        bottom = len(old[len(old) - end :].partition("\n")[2])
        kept = [(0, 0, top), (len(old) - bottom, len(new) - bottom, bottom)]
        middle = _kept_lines(old[top : len(old) - bottom], new[top : len(new) - bottom])
        self._kept = sorted(one for one in (*kept, *((top + a, top + b, n) for a, b, n in middle)) if one[2])
        self._starts = [was for was, _, _ in self._kept]

    def moved(self, span: Span) -> Span | None:
        """Where a span of the old text is now, unless one of its ends was edited."""
        first, last = self._moved(span.start), self._moved(max(span.end - 1, span.start))
        return None if first is None or last is None or last < first else Span(first, last + 1)

    def _moved(self, offset: int) -> int | None:
        if (index := bisect_right(self._starts, offset) - 1) < 0:
            return None
        was, now, size = self._kept[index]
        return now + offset - was if offset < was + size else None


@lru_cache(4)
def moves_between(old: str, new: str) -> Moves:
    """The moves between two texts. They are cached, since the screen asks in every frame."""
    return Moves(old, new)


def _kept_lines(old: str, new: str) -> Iterator[tuple[int, int, int]]:
    """Each stretch that is in both: where it was, where it is, and its size."""
    before, after = ([f"{line}\n" for line in text.split("\n")] for text in (old, new))
    was, now = _offsets(before), _offsets(after)
    changed, spare = [], defaultdict[str, list[int]](list)
    for same, i, i_end, j, j_end in _differences(before, after):
        if same:
            yield was[i], now[j], was[i_end] - was[i]
            continue
        changed.append((range(i, i_end), range(j, j_end)))
        for line in range(j, j_end):
            spare[after[line]].append(line)
    found = {i: spare[before[i]].pop(0) for olds, _ in changed for i in olds if spare[before[i]]}
    yield from ((was[i], now[j], len(before[i])) for i, j in found.items())
    taken = set(found.values())
    # What is left is compared as one, so that a line which has both moved and changed is found too.
    left = [([i for i in olds if i not in found], [j for j in news if j not in taken]) for olds, news in changed]
    lone = [pair for pair in left if not all(pair)]
    left = [*filter(all, left), ([i for olds, _ in lone for i in olds], [j for _, news in lone for j in news])]
    for olds, news in left:
        a = [(was[i] + piece.start(), piece[0]) for i in olds for piece in _PIECE.finditer(before[i])]
        b = [(now[j] + piece.start(), piece[0]) for j in news for piece in _PIECE.finditer(after[j])]
        for same, i, i_end, j, j_end in _differences([word for _, word in a], [word for _, word in b]):
            pairs = zip(a[i:i_end], b[j:j_end], strict=True) if same else ()
            yield from ((start, moved, len(word)) for (start, word), (moved, _) in pairs)


def _offsets(pieces: Sequence[str]) -> list[int]:
    return list(accumulate(map(len, pieces), initial=0))


def _differences(a: Sequence[str], b: Sequence[str]) -> Iterator[tuple[bool, int, int, int, int]]:
    """Cuts two sequences into pairs of stretches, each with whether the two are the same."""
    most = min(len(a), len(b))
    top = next((n for n in range(most) if a[n] != b[n]), most)
    end = next((n for n in range(most - top) if a[-1 - n] != b[-1 - n]), most - top)
    a_end, b_end = len(a) - end, len(b) - end
    yield from ((True, 0, top, 0, top), (True, a_end, len(a), b_end, len(b)))
    if (a_end - top) * (b_end - top) > _MOST_PAIRS:
        yield False, top, a_end, top, b_end
        return
    for tag, *places in SequenceMatcher(None, a[top:a_end], b[top:b_end], autojunk=False).get_opcodes():
        i, i_end, j, j_end = (top + place for place in places)
        yield tag == "equal", i, i_end, j, j_end
