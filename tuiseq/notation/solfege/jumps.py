"""Plays out a D.C. or a D.S. It holds for all voices, so it is worked out in beats, after their repeats."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction

from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.elements import Element, Row, SignKind
from tuiseq.notation.solfege.tally import Tally
from tuiseq.score import Report, Span
from tuiseq.theory.barring import Barring
from tuiseq.theory.timing import Jump, Repeat, Replay

JUMPS: tuple[SignKind, ...] = ("D.C.", "D.S.")
_NOT_AGAIN = ("repeat start", "segno", "Fine", *JUMPS)
_EXAMPLE = "for example:  segno do4 Fine || re4 D.S. |]"


def jump_in(rows: Sequence[Row], barring: Barring, repeats: Sequence[Repeat], report: Report) -> Jump | None:
    """The jump that any of the rows writes. It takes none of the `repeats`, and only their last endings."""
    segnos, fines = _places(rows, barring, ["segno"]), _places(rows, barring, ["Fine"])
    jumps = _places(rows, barring, JUMPS)
    kinds = {kind for row in rows for kind in row.kinds.intersection(JUMPS)}
    for what, places, lacks in (("segno", segnos, "D.S." not in kinds), ("Fine", fines, not kinds)):
        if places and lacks:
            wanted = "D.S." if what == "segno" else "D.C. or D.S."
            report.warn(places[0][1], f"this {what} does nothing, since there is no {wanted}", _EXAMPLE)
    if not jumps:
        return None
    beat, span = max(jumps)
    if any(row.is_section for row in rows):
        raise Problem("a score with sections has no D.C. or D.S.", "its Song line gives their order", span)
    if len(kinds) > 1:
        raise Problem("a score has one D.C. or one D.S., and not both", span=span)
    for other, own in {place: at for at, place in sorted(jumps)}.items():  # in a repeat, it is taken the last time
        if own != beat:
            raise Problem("the score has another D.C. or D.S. at a later time", "one holds for all voices", other)
    if "D.S." in kinds and not (segnos and min(segnos)[0] < beat):
        raise Problem("this D.S. has no segno before it", _EXAMPLE, span)
    segno = min(segnos)[0] if "D.S." in kinds else None
    if not barring.changes and (beat - (segno or 0)) % barring.bar and any(map(_has_bar_lines, rows)):
        hint = "a last bar leaves room for the upbeat that it leads back to"
        report.warn(span, "this bar and the one that the jump leads to do not make a whole bar", hint)
    replays, at = list[Replay](), beat
    for first, last in _without_repeats(segno or Fraction(0), beat, repeats):
        fine = min((one for one, _ in fines if first <= one <= last and one > (segno or 0)), default=None)
        if length := (last if fine is None else fine) - first:
            replays.append(Replay(at, length, first))
        at += length
        if fine is not None:
            return Jump(beat, segno, fine, tuple(replays))
    if fines:
        hint = "the way back takes no repeats, and only their last endings"
        report.warn(fines[0][1], f"this Fine is not passed after the {kinds.pop()}, so it does nothing", hint)
    return Jump(beat, segno, None, tuple(replays)) if replays else None


def after_jump(row: Row, barring: Barring, jump: Jump, tally: Tally) -> Row:
    """The row with what the jump plays again. A voice of patterns that ends before that just goes on looping."""
    beats, elements = row.beats(barring), [*row.elements]
    is_only_patterns = all(element.pattern or element.sign for element in elements) and not row.kinds
    if is_only_patterns or not row.has_music or (row.has_patterns and beats[-1] < jump.beat):
        return row
    # The last pattern of a row that skips the pickup reaches into the pickup of the next time round.
    if beats[-1] > jump.beat + barring.pickup * row.skips_pickup:
        late = elements[max(bisect_right(beats, jump.beat) - 1, 0)]
        raise Problem("this goes on after the D.C. or D.S.", "that stands at the end of the score", late.span)
    end = elements[-1].span
    elements += [Element(jump.beat - beats[-1], end)] * (beats[-1] < jump.beat)
    elements.append(Element.of_sign("return", end, min(bisect_left(beats, jump.replays[0].first_time), len(beats) - 1)))
    for _, length, first in jump.replays:
        again = list(_between(row, barring, first, first + length))
        tally.count(again, 1, end)
        elements += again
    return Row(elements, row.repeats)


def _has_bar_lines(row: Row) -> bool:
    return any(element.sign and element.sign.kind == "bar line" for element in row.elements)


def _places(rows: Sequence[Row], barring: Barring, kinds: Sequence[SignKind]) -> list[tuple[Fraction, Span]]:
    signs = ((row, index) for row in rows for index, sign in row.signs if sign.kind in kinds)
    return [(row.beats(barring)[index], row.elements[index].span) for row, index in signs]


def _without_repeats(first: Fraction, last: Fraction, repeats: Sequence[Repeat]) -> Iterator[tuple[Fraction, Fraction]]:
    """The stretches between two beats that are left when each repeat leads straight into its last ending."""
    for first_ending, last_ending in sorted((repeat.start + repeat.common, repeat.end) for repeat in repeats):
        if first < first_ending:
            yield first, first_ending
            first = last_ending
    yield first, last


def _between(row: Row, barring: Barring, first: Fraction, last: Fraction) -> Iterator[Element]:
    """The elements that start between two beats, cut at the second, with rests where the row has none."""
    beats, at = row.beats(barring), first
    for index in range(bisect_left(beats, first), min(bisect_left(beats, last), len(row.elements))):
        element, (start, end) = row.elements[index], beats[index : index + 2]
        if start > at:
            yield Element(start - at, element.span)
        if end > last:
            yield element.scaled((last - start) / (end - start))
        elif not (element.sign and element.sign.kind in _NOT_AGAIN):
            yield element
        at = min(end, last)
    if at < last:
        yield Element(last - at, row.elements[-1].span)
