"""Finds the bars to print. It puts repeat signs and jumps back wherever every voice plays the same again."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import attrgetter, itemgetter
from typing import NamedTuple

from tuiseq.export.piece import ChordSymbol, Line, Piece, Tone
from tuiseq.export.staff.grid import SNAP
from tuiseq.theory.barring import beats_in
from tuiseq.theory.timing import Direction, Jump, Meter, Repeat, Replay

Changes = Sequence[tuple[Fraction, object]]  # of one thing that holds until it changes, in order


@dataclass
class PrintedBar:
    """A bar as it is printed, or the part of one on either side of a sign. Its beats are those of its first pass."""

    start: Fraction
    end: Fraction
    top: Fraction  # where its whole bar starts
    meter: Meter
    number: int
    changes_meter: bool = False  # from the bar before it, on the page or in any pass
    opens: bool = False
    times: int = 0  # the passes of the repeat that it closes, or 0
    ending: list[int] = field(default_factory=list)  # the passes of the ending that it is in
    starts_ending: bool = False
    ends_ending: bool = False
    double: bool = False  # it ends with a double bar
    segno: bool = False
    fine: bool = False
    jump: str = ""  # such as "D.C. al Fine"
    directions: list[Direction] = field(default_factory=list)  # of the tempo
    chords: list[ChordSymbol] = field(default_factory=list)
    rests: int = 0  # the bars of the multi-bar rest that it starts

    @property
    def sign_beats(self) -> list[Fraction]:
        return [*(one.beat for one in self.directions), *(one.beat for one in self.chords)]

    @property
    def is_whole(self) -> bool:
        return self.end - self.start == beats_in(self.meter)


class Form(NamedTuple):
    bars: list[PrintedBar]
    played: list[int]  # the positions of the bars, in the order of playing
    written_out: list[Repeat]  # those that are no part of a printed one


class _Ending(NamedTuple):
    start: Fraction
    length: Fraction  # 0 for the last, which has no end of its own
    passes: list[int]


class _Fold(NamedTuple):
    """A repeat that is printed once."""

    repeat: Repeat
    endings: dict[int, _Ending]  # by number
    replays: list[Replay]


def form_of(piece: Piece, opening: Fraction, finish: Fraction, is_simple: bool) -> Form:
    """The bars between two beats. A simple format cannot count passes, nor leave out a repeat after a jump."""
    music, folds, done = _Music(piece), list[_Fold](), opening
    for repeat in sorted(piece.repeats, key=lambda one: (one.start, -one.common)):
        is_counted = len(repeat.endings) > 2 and not any(number for number, _ in repeat.endings)
        if repeat.start < done or (is_simple and is_counted) or not (fold := _fold(repeat)):
            continue
        end = repeat.end
        if (end < finish if repeat.endings[-1][0] else end <= finish) and all(map(music.replays, fold.replays)):
            folds.append(fold)
            done = end
    replays, jump = [replay for fold in folds for replay in fold.replays], piece.jump
    again = _after(jump, folds, replays, is_simple) if jump and jump.beat >= done and music.is_over(jump.end) else []
    if jump and again and all(map(music.replays, again)):
        replays, finish = replays + again, jump.end
    else:
        jump = None
    printed = [(fold.repeat.start, fold.repeat.end) for fold in folds]
    others = [one for one in piece.repeats if not any(one.start < end and start < one.end for start, end in printed)]
    return Form(*_Bars(piece, replays, folds, jump).between(opening, finish), others)


def _fold(repeat: Repeat) -> _Fold | None:
    at, passes = repeat.start, len(repeat.endings)
    if not repeat.common or passes < 2:
        return None
    endings = dict[int, _Ending]()
    for count, (number, beats) in enumerate(repeat.endings, 1):
        if number and not beats and count < passes:
            return None
        at += repeat.common
        endings.setdefault(number, _Ending(at, beats, [])).passes.append(count)
        at += beats
    return _Fold(repeat, endings, repeat.replays)


def _after(jump: Jump, folds: list[_Fold], replays: list[Replay], is_simple: bool) -> list[Replay]:
    """What a musician plays after a printed jump, or nothing if that is not as long as what the piece plays."""
    first = _printed(jump.segno or Fraction(0), replays)
    last = _printed(jump.beat if jump.fine is None else jump.fine, replays, is_end=True)
    if is_simple and any(fold.repeat.start < last and first < fold.replays[0].start for fold in folds):
        return []
    endings = (one for fold in folds for one in fold.endings.values())
    skipped = sorted((start, start + length) for start, length, _ in (*replays, *endings) if length)
    again, at = [], jump.beat
    for (_, start), (end, _) in pairwise([(first, first), *skipped, (last, last)]):
        if (start := max(start, first)) < (end := min(end, last)):
            again.append(Replay(at, end - start, start))
            at += end - start
    return again if at == jump.end else []


def _printed(beat: Fraction, replays: list[Replay], is_end: bool = False) -> Fraction:
    """The beat at which a played one is printed. On a repeat sign, an end belongs to the music before it."""
    passed = (bisect_left if is_end else bisect_right)(replays, beat, key=attrgetter("start"))
    if not passed:
        return beat
    start, length, first_time = replays[passed - 1]
    return beat + first_time - start if beat < start + length or (is_end and beat == start + length) else beat


class _Music:
    """Compares stretches of a piece by how they would be printed."""

    def __init__(self, piece: Piece) -> None:
        self._barring, self._lines = piece.barring, piece.lines
        self._held = [[*accumulate((tone.end for tone in line.tones), max)] for line in self._lines]
        self._changes: list[Changes] = [[*_speeds(piece.directions)], piece.chords]
        self._changes += ([(Fraction(0), piece.key), *line.keys] for line in self._lines if line.keys)

    def is_over(self, beat: Fraction) -> bool:
        return all(ends[-1] <= beat for ends in self._held)

    def replays(self, replay: Replay) -> bool:
        start, length, first = replay
        return (
            all(self._is_seam(beat) for beat in (start, start + length, first, first + length))
            and self._bar_lines(start, length) == self._bar_lines(first, length)
            and all(_look(line, start, length) == _look(line, first, length) for line in self._lines)
            and all(_agree(changes, replay) for changes in self._changes)
        )

    def _is_seam(self, beat: Fraction) -> bool:
        """Whether a sign can stand on a beat. A tie cannot lead into a repeat, or out of its end."""
        before = (bisect_left(line.tones, beat, key=attrgetter("start")) for line in self._lines)
        is_tied = any(count and ends[count - 1] > beat for count, ends in zip(before, self._held, strict=True))
        return not (is_tied or (beat - self._barring.top_of(self._barring.number_at(beat))) % SNAP)

    def _bar_lines(self, start: Fraction, length: Fraction) -> list[object]:
        barring = self._barring
        numbers = range(barring.number_at(start), barring.number_at(start + length - SNAP / 2) + 1)
        return [(barring.top_of(number) - start, barring.meter_of(number)) for number in numbers]


def _speeds(directions: Iterable[Direction]) -> Iterator[tuple[Fraction, object]]:
    bpm = Fraction(0)
    for beat, kind, own in directions:
        bpm = own or bpm
        if kind != "double bar":
            yield beat, (bpm, kind if kind in ("rit.", "accel.") else "")


def _look(line: Line, start: Fraction, length: Fraction) -> list[object]:
    def look(tone: Tone) -> object:
        # A slur or a hairpin may end on the first note of a later pass.
        marks = tone.marks._replace(verse=0, ends_slur=False, ends_hairpin=False)
        return tone.start - start, tone.end - start, tone.pitch, tone.dynamic, marks

    first, last = (bisect_left(line.tones, beat, key=attrgetter("start")) for beat in (start, start + length))
    return [*map(look, line.tones[first:last]), *(at - start for at in line.fermatas if 0 <= at - start < length)]


def _agree(changes: Changes, replay: Replay) -> bool:
    """Whether both passes have the same value, wherever one of them changes it."""

    def value_at(beat: Fraction) -> object:
        passed = bisect_right(changes, beat, key=itemgetter(0))
        return changes[passed - 1][1] if passed else None

    def within(start: Fraction) -> Iterator[Fraction]:
        first, last = (bisect_left(changes, beat, key=itemgetter(0)) for beat in (start, start + replay.length))
        return (beat - start for beat, _ in changes[first:last])

    places = {*within(replay.start), *within(replay.first_time)}
    return all(value_at(replay.start + place) == value_at(replay.first_time + place) for place in places)


class _Bars:
    """Cuts what is printed into bars, and gives those their signs."""

    def __init__(self, piece: Piece, replays: list[Replay], folds: list[_Fold], jump: Jump | None) -> None:
        self._piece, self._replays, self._folds, self._jump = piece, replays, folds, jump
        self._bars: list[PrintedBar] = []
        doubles = {self._end(beat) for beat, kind, _ in piece.directions if kind == "double bar"}
        # A key signature can only follow a bar line.
        keys = (_printed(beat, replays) for line in piece.lines for beat, _ in line.keys if beat)
        doubles |= {beat for beat in keys if beat != self._top(beat)}
        self._doubles = {beat for beat in doubles if not (beat - self._top(beat)) % SNAP}
        self._segno = jump and (None if jump.segno is None else _printed(jump.segno, replays))
        self._fine = jump and (None if jump.fine is None else self._end(jump.fine))

    def between(self, opening: Fraction, finish: Fraction) -> tuple[list[PrintedBar], list[int]]:
        barring = self._piece.barring
        cuts = {*barring.lines(opening, finish), opening, finish, *self._doubles, self._segno, self._fine}
        for start, length, first_time in self._replays:
            cuts |= {start, start + length, first_time, first_time + length}
        for start, end in pairwise(sorted(cut for cut in cuts if cut is not None and opening <= cut <= finish)):
            if _printed(start, self._replays) == start:
                meter, number = barring.meter_of(barring.number_at(start)), barring.printed(max(start, Fraction(0)))
                self._bars.append(PrintedBar(start, end, self._top(start), meter, number))
        for fold in self._folds:
            self._mark_repeat(fold)
        self._mark_signs()
        played, at = list[int](), opening
        for start, length, first_time in self._replays:
            played += [*self._within(at, start), *self._within(first_time, first_time + length)]
            at = start + length
        played += self._within(at, finish)
        for before, index in (*pairwise(played), *pairwise(range(len(self._bars)))):
            self._bars[index].changes_meter |= self._bars[index].meter != self._bars[before].meter
        return self._bars, played

    def _top(self, beat: Fraction) -> Fraction:
        return self._piece.barring.top_of(self._piece.barring.number_at(beat))

    def _end(self, beat: Fraction) -> Fraction:
        return _printed(beat, self._replays, is_end=True)

    def _within(self, start: Fraction, end: Fraction) -> range:
        first, last = (bisect_left(self._bars, beat, key=attrgetter("start")) for beat in (start, end))
        return range(first, last)

    def _mark_repeat(self, fold: _Fold) -> None:
        repeat, passes = fold.repeat, len(fold.repeat.endings)
        common = self._within(repeat.start, repeat.start + repeat.common)
        self._bars[common[0]].opens = True
        for number, ending in fold.endings.items():
            # The last ending has no end of its own, so its bracket covers a bar.
            own = self._within(ending.start, ending.start + (ending.length or SNAP / 2)) if number else common
            if number and own:
                for index in own:
                    self._bars[index].ending = ending.passes
                self._bars[own[0]].starts_ending = self._bars[own[-1]].ends_ending = True
            if ending.passes != [passes]:
                self._bars[own[-1]].times = 2 if number else passes

    def _mark_signs(self) -> None:
        for bar in self._bars:
            bar.segno, bar.fine = bar.start == self._segno, bar.end == self._fine
            bar.double = bar.end in self._doubles or bar.fine or bar.end == self._segno != self._top(bar.end)
        if self._jump:
            self._bars[-1].jump = ("D.C." if self._segno is None else "D.S.") + " al Fine" * (self._fine is not None)
        directions = dict.fromkeys(self._directions())
        marked = {one.beat for one in directions if one.kind == "tempo"}
        for one in sorted(directions, key=lambda one: (one.beat, one.kind != "tempo")):
            if (holder := self._holder(one.beat)) and not (one.kind == "a tempo" and one.beat in marked):
                holder.directions.append(one._replace(beat=one.beat or holder.start))
        chords = {_printed(beat, self._replays): chord for beat, chord in self._piece.chords}
        for beat in sorted(chords):
            if holder := self._holder(beat):
                holder.chords.append(ChordSymbol(beat, chords[beat]))

    def _directions(self) -> Iterator[Direction]:
        """The signs of the tempo. Where a later pass only ends a ritardando, a player needs none."""
        marked = Fraction(0)
        for one in self._piece.directions:
            beat = _printed(one.beat, self._replays)
            if one.kind != "double bar" and (beat == one.beat or one.bpm != marked):
                yield one._replace(beat=beat)
            marked = one.bpm or marked

    def _holder(self, beat: Fraction) -> PrintedBar | None:
        bar = self._bars[bisect_right(self._bars, beat, key=attrgetter("start")) - 1]
        return bar if bar.start <= beat < bar.end else None
