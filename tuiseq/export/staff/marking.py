"""Decides on which events dynamics, slurs, hairpins and fermatas are printed, and which rests are joined."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from tuiseq.export.piece import ChordSymbol, Line
from tuiseq.export.staff.form import Form, PrintedBar
from tuiseq.export.staff.grid import SNAP
from tuiseq.export.staff.rhythm import Bars, StaffEvent
from tuiseq.score import Key

Hold = tuple[Fraction, Fraction]  # the beats between which a fermata holds every voice


def mark_dynamics(bars: Bars, form: Form) -> None:
    """Prints a dynamic wherever one pass or another changes to it."""
    standing = ""
    for event in (event for index in form.played for event in bars[index] if event.tones and not event.tied_from):
        if (dynamic := event.tones[0].dynamic.rstrip(">")) != standing or event.tones[0].marks.states_dynamic:
            event.dynamic = dynamic or "f"  # what has no dynamic is played as loud as f
        standing = dynamic


def mark_slurs_and_hairpins(bars: Bars, form: Form) -> None:
    """Gives each both of its ends. One that is open where the music goes back, or is over, ends there."""
    run, tops = list[StaffEvent](), {bar.start for bar in form.bars}
    for bar, events in zip(form.bars, bars, strict=True):
        run += (event for event in events if event.tones)
        if bar.times or bar is form.bars[-1]:
            _mark_slurs(run)
            _mark_hairpins(run, tops)
            run = []


def _mark_slurs(notes: list[StaffEvent]) -> None:
    first: StaffEvent | None = None
    for event in notes:
        starts = event.marks.starts_slur and not event.tied_from
        if first and (event is notes[-1] or (event.marks.ends_slur and not event.tied_on)):
            first.starts_slur = event.ends_slur = True
            first = None
        elif event.marks.ends_slur and not first:
            starts = False  # a slur over one note
        first = first or (event if starts else None)


def _mark_hairpins(notes: list[StaffEvent], tops: set[Fraction]) -> None:
    is_open = is_short = False
    for index, event in enumerate(notes):
        starts, ends = event.marks.starts_hairpin, event.marks.ends_hairpin
        if not event.tied_from:
            event.hairpin, event.hairpin_ends_before = starts, is_open and bool(starts or ends)
            if event.hairpin_ends_before and event.start in tops:  # or a scrap of it may open the next line
                event.hairpin_ends_before, notes[index - 1].hairpin_ends_after = False, True
            is_short = ends and not is_open
            is_open = bool(starts) or (is_open and not ends)
        if is_open and (event is notes[-1] or (is_short and not event.tied_on)):
            event.hairpin_ends_after, is_open = True, False


def holds_in(lines: Sequence[Line]) -> list[Hold]:
    """The fermatas of all voices. Those that overlap are one."""
    found = {(tone.start, tone.end) for line in lines for tone in line.tones if tone.marks.fermata}
    holds: list[Hold] = []
    for start, end in sorted(found | {(beat, beat + SNAP) for line in lines for beat in line.fermatas}):
        if holds and start < holds[-1][1]:
            holds[-1] = holds[-1][0], max(holds[-1][1], end)
        else:
            holds.append((start, end))
    return holds


def mark_fermatas(bars: Bars, holds: list[Hold]) -> None:
    """Every player has to wait, so a voice with no fermata of its own gets one on its last note or rest there."""
    events = [event for bar in bars for event in bar] if holds else []
    for start, end in holds:
        first, last = (bisect_left(events, beat, key=attrgetter("start")) for beat in (start, end))
        held = [event for event in events[max(first - 1, 0) : last] if event.end > start]
        for event in [event for event in held if event.marks.fermata and not event.tied_on] or held[-1:]:
            event.fermata = True


def join_rests(printed: list[PrintedBar], voices: list[Bars], keys: list[list[Key]]) -> None:
    """Makes one rest of silent bars in a row, as far as no sign or change stands between them."""
    columns = [[event for events in column for event in events] for column in zip(*voices, strict=True)]
    is_silent = [
        bar.is_whole
        and not (bar.fine or bar.jump or bar.times > 2)  # these words need a bar to stand over
        and not any(event.tones or event.fermata or event.length < bar.end - bar.start for event in events)
        and all(one.beat == bar.start for one in bar.directions)
        for bar, events in zip(printed, columns, strict=True)
    ]
    first, unplayed = 0, list[ChordSymbol]()  # the last chord under a rest is printed after it
    for index, (before, bar) in enumerate(pairwise(printed), 1):
        ends = before.times or before.double or before.ends_ending
        starts = bar.opens or bar.segno or bar.starts_ending or bar.directions
        changes = bar.changes_meter or any(own[index] != own[index - 1] for own in keys)
        if is_silent[index - 1] and is_silent[index] and not (ends or starts or changes):
            printed[first].rests = index - first + 1
            unplayed = [*unplayed, *before.chords, *bar.chords][-1:]
            before.chords, bar.chords = [], []
        else:
            if unplayed and not (bar.chords and bar.chords[0].beat == bar.start):
                bar.chords.insert(0, unplayed[0]._replace(beat=bar.start))
            first, unplayed = index, []
