"""Writes the set's chords as the pattern of a `Chords` line."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise

from tuiseq.catalog.musical import NO_CHORDS
from tuiseq.export.piece import Piece


def chords_text(piece: Piece) -> str:
    """A step for each bar that is played, or only as many as go round. It is empty if there are no chords."""
    bars = list(_bars(piece)) if piece.chords else []
    if set(bars) <= {NO_CHORDS}:
        return ""
    period = next(size for size in range(1, len(bars) + 1) if bars[size:] == bars[: len(bars) - size])
    runs = ((bar, len(list(own))) for bar, own in groupby(bars[:period]))
    return f'"<{" ".join(bar + f"!{times}" * (times > 1) for bar, times in runs)}>"'


def _bars(piece: Piece) -> Iterator[str]:
    places = [piece.barring.position(beat) for beat, _ in piece.chords]
    names = [NO_CHORDS, *(chord.name if chord else NO_CHORDS for _, chord in piece.chords)]
    for bar in range(max(math.ceil(piece.barring.position(piece.length)), 1)):
        first, last = bisect_right(places, bar), bisect_right(places, bar + 1)
        inside = [place for place in places[first:last] if place < bar + 1]
        shares = [end - start for start, end in pairwise([Fraction(bar), *inside, Fraction(bar + 1)])]
        parts = math.lcm(*(share.denominator for share in shares))
        steps = [
            name + f"@{share * parts}" * (share * parts > 1)
            for name, share in zip(names[first : last + 1], shares, strict=False)
        ]
        yield f"[{' '.join(steps)}]" if inside else steps[0]
