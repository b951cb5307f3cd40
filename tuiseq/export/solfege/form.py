"""Puts a piece's own repeats, double bars and jump on the bars of one voice, wherever its notes agree with them."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from tuiseq.export.piece import Piece
from tuiseq.export.solfege.bars import SolfegeBar
from tuiseq.export.solfege.repeats import Ending, RepeatedBars, found_repeats
from tuiseq.export.solfege.voices import Ruler
from tuiseq.score import Repeat


def places_in(repeat: Repeat) -> list[Fraction]:
    """The start of each pass and of its ending. The last of them is where the last pass goes on."""
    places = [repeat.start]
    for _, beats in repeat.endings:
        places += places[-1] + repeat.common, places[-1] + repeat.common + beats
    return places[:-1]


def double_bars(piece: Piece) -> list[Fraction]:
    return [beat for beat, kind, _ in piece.directions if kind == "double bar" and 0 < beat <= piece.length]


def places_of_jump(piece: Piece) -> list[Fraction]:
    if not piece.jump:
        return []
    replayed = (beat for _, length, first in piece.jump.replays for beat in (first, first + length))
    later = (one.start + one.length for one in piece.jump.replays)
    return [*(beat for beat in piece.jump[:3] if beat is not None), *replayed, *later]


class Form:
    def __init__(self, piece: Piece, bars: list[SolfegeBar], edges: list[int], ruler: Ruler) -> None:
        self.bars, self._jump, self._ruler = [*bars], piece.jump, ruler
        self._compares_tempos = not piece.is_paced_as_printed
        self._indexes = {tick: index for index, tick in enumerate(edges)}
        outer_first = sorted(piece.repeats, key=lambda one: (one.start, -one.end, -one.common))
        self._repeats = [(one, places) for one in outer_first if (places := self._indexes_of(places_in(one)))]
        # These are the indexes of the bars that follow the signs.
        self.doubles = {index for beat in double_bars(piece) for index in self._indexes_of([beat])}
        self.jump, self.segno, self.fine = (
            None if beat is None else self._indexes[ruler.at(beat)] for beat in (piece.jump or [None] * 3)[:3]
        )
        self.folded = tuple(self._folded(0, self.jump or len(bars), with_endings=True))

    @property
    def bears_out_the_jump(self) -> bool:
        """Whether the voice's music after the piece's jump is what it played the first time."""
        for start, length, first_time in self._jump.replays if self._jump else ():
            places = self._indexes_of([first_time, first_time + length, start, start + length])
            if not (places and self._are_alike(range(*places[:2]), range(*places[2:]))):
                return False
        return True

    def _indexes_of(self, beats: Iterable[Fraction]) -> list[int]:
        """The index of the bar that starts on each beat, or none at all if one of them lies inside a bar."""
        ticks = [*map(self._ruler.at, beats)]
        return [self._indexes[tick] for tick in ticks] if self._indexes.keys() >= set(ticks) else []

    def _folded(self, start: int, stop: int, with_endings: bool) -> Iterator[int | RepeatedBars]:
        for repeat, places in self._repeats:
            if start <= places[0] and places[-1] <= stop and (signs := self._signs(repeat, places, with_endings)):
                yield from self._unwritten(start, places[0], with_endings)
                yield signs
                start = places[-1]
        yield from self._unwritten(start, stop, with_endings)

    def _unwritten(self, start: int, stop: int, with_endings: bool) -> Iterator[int | RepeatedBars]:
        """Bars on which the piece has no repeat. None is added if it has a jump, after which that would be skipped."""
        if self._jump:
            yield from range(start, stop)
            return
        for first, last in pairwise([start, *sorted(index for index in self.doubles if start < index < stop), stop]):
            yield from found_repeats(self.bars[first:last], first, with_endings)

    def _signs(self, repeat: Repeat, places: list[int], with_endings: bool) -> RepeatedBars | None:
        """A repeat of the piece, unless this voice plays something else in a later pass."""
        common, *others = map(range, places[::2], places[1::2])
        endings: dict[int, tuple[range, list[int]]] = {}
        if not others or not all(self._are_alike(common, other) for other in others):
            return None
        for count, ((number, _), *ends) in enumerate(zip(repeat.endings, places[1::2], places[2::2], strict=False), 1):
            first, passes = endings.setdefault(number, (own := range(*ends), []))
            passes.append(count)
            # A double bar would make a later ending the last, and a tie would lead into the next ending.
            is_spoilt = (passes[0] > 1 and any(index + 1 in self.doubles for index in own)) or self._is_tied(own)
            if number and (is_spoilt or not (with_endings and own and common and self._are_alike(first, own))):
                return None
        endings.pop(0, None)
        self._restate_meters(common, others)
        written = (
            Ending(tuple(passes), tuple(self._folded(own.start, own.stop, False))) for own, passes in endings.values()
        )
        shared = tuple(self._folded(common.start, common.stop, with_endings and not endings))
        return (
            RepeatedBars(shared, len(repeat.endings), tuple(written), bool(repeat.endings[-1][0])) if shared else None
        )

    def _restate_meters(self, common: range, others: list[range]) -> None:
        """Gives the first pass each metre that a later one needs, to start a new bar after a short one."""
        for index, *later in zip(common, *others, strict=True):
            first, *rest = self.bars[index]
            if first.signs and any((signs := self.bars[one][0].signs) and signs.restates_meter for one in later):
                self.bars[index] = first._replace(signs=first.signs._replace(restates_meter=True)), *rest

    def _is_tied(self, bars: range) -> bool:
        return bool(bars) and self.bars[bars[-1]][-1].tied

    def _are_alike(self, these: range, those: range) -> bool:
        return len(these) == len(those) and all(
            [*self._in_any_pass(this)] == [*self._in_any_pass(that)]
            and (that == those.start or (this in self.doubles) == (that in self.doubles))
            for this, that in zip(these, those, strict=True)
        )

    def _in_any_pass(self, index: int) -> Iterator[tuple[object, ...]]:
        """A bar without what a repeat changes by itself: the verse, and the metre and the place of an upbeat.

        A score's own signs of tempo are left out too, since a repeat may go back into a ritardando.
        """
        bar, standing = self.bars[index], None
        for event in bar:
            if signs := event.signs:
                standing = not bar[0].place and signs.meter, signs.key, self._compares_tempos and signs.bpm
            yield event.length, event.members, event.dynamic, event.tied, event.marks._replace(verse=0), standing
