"""Lays a piece out on staves: its voices, bars, clefs, accidentals and dynamics."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from tuiseq.export.piece import Line, Piece, Tone, warn_of_bends
from tuiseq.export.staff.grid import SNAP, Grid, Tuplet
from tuiseq.export.staff.repeats import PrintedBar, fold_repeats
from tuiseq.export.staff.rhythm import Bars, StaffEvent, TimeSignature, bars_of
from tuiseq.export.staff.spelling import drum_head, pitched_head
from tuiseq.score import InputError, Key

MOST_BARS = 100_000  # over all voices

Chords = list[list[Tone]]  # those of one voice, which do not overlap


@dataclass(frozen=True)
class Staff:
    name: str
    line: Line  # its first line, which gives the instrument
    clef: str  # treble, bass or percussion
    octave: int  # the clef's transposition, which saves ledger lines
    voices: list[Bars]

    @property
    def events(self) -> Iterator[StaffEvent]:
        return (event for bars in self.voices for bar in bars for event in bar)

    @property
    def drum_pitches(self) -> list[int]:
        return sorted({tone.pitch for event in self.events for tone in event.tones}) if self.line.drums else []


@dataclass(frozen=True)
class Paper:
    staves: list[Staff]
    tempos: dict[Fraction, Fraction]  # by beat; the first voice of the first staff has an event on each
    opening: Fraction  # the beat of the first events, which is not 0 in a pickup bar
    bars: list[PrintedBar]  # the bars to print, with repeats folded


def lay_out(piece: Piece, warnings: list[str], repeat_counts: bool = True) -> Paper:
    """Lays a piece out. `repeat_counts` is whether the format can say that a repeat is played more than twice."""
    # A pickup is laid out as the end of a whole bar, whose start is then left off.
    warn_of_bends(piece.lines, "notation", warnings)
    silence = piece.before_pickup
    piece = piece.delayed(silence)
    marks = [(beat, bpm) for beat, kind, bpm in piece.directions if kind == "tempo"]
    metre, cuts, moved = TimeSignature(piece.meter), [beat for beat, _ in marks], 0
    grids = [
        [Grid([*cuts, *(t for tone in line.tones for t in tone[:2])], metre.cell, metre.bar) for line in staff]
        for staff in piece.staves
    ]
    tempos = {grids[0][0].snapped(beat): bpm for beat, bpm in marks}
    layers: list[list[Chords]] = []
    for staff, staff_grids in zip(piece.staves, grids, strict=True):
        layers.append([])
        for line, grid in zip(staff, staff_grids, strict=True):
            tones = [_snapped(tone, grid) for tone in line.tones]
            moved += sum(before != after for before, after in zip(line.tones, tones, strict=True))
            layers[-1] += layers_of(tones)
    if moved:
        notes = f"{moved} note{'s' * (moved > 1)}"
        warnings.append(f"notation cannot write the length or place of {notes}: quantized to 64ths")
    all_layers = [chords for staff_layers in layers for chords in staff_layers]
    end = max(piece.length, *(chords[-1][0].end for chords in all_layers))
    bars = math.ceil(end / metre.bar)
    refuse_too_many_bars(bars * len(all_layers))
    staves: list[Staff] = []
    opening = _opening(silence, all_layers, metre)
    # By custom, the last bar lacks what the pickup has.
    is_short = opening and end % metre.bar == opening and not _tuplets_in_bar(bars - 1, all_layers, metre)
    finish = end if is_short else bars * metre.bar
    tempos = {beat or opening: bpm for beat, bpm in tempos.items()}
    for staff, staff_layers in zip(piece.staves, layers, strict=True):
        voices: list[Bars] = []
        for chords in staff_layers:
            own_cuts = [opening] if staves or voices else [beat for beat in tempos if beat < finish]
            voices.append(bars_of(chords, _tuplets(chords, own_cuts, metre), own_cuts, metre, finish))
        _spell(voices, piece.key, staff[0].drums)
        staves.append(Staff(", ".join(dict.fromkeys(line.name for line in staff)), staff[0], *_clef(staff), voices))
    repeats = [repeat for repeat in piece.repeats if len(tempos) == 1 and repeat.start >= opening]
    every_voice = [bars for staff in staves for bars in staff.voices]
    written = fold_repeats(repeats, every_voice, metre.bar, repeat_counts)
    _mark_dynamics(every_voice, written)
    return Paper(staves, tempos, opening, written)


def refuse_too_many_bars(bars: Fraction | int) -> None:
    if bars > MOST_BARS:
        raise InputError.of(f"this is more than {MOST_BARS:,} bars over all voices", "export it as .mid, or in parts")


def _mark_dynamics(voices: list[Bars], written: list[PrintedBar]) -> None:
    """Prints a dynamic wherever it changes, and again at the start of each repeat and each ending."""
    for bars in voices:
        standing: str | None = ""
        for bar in written:
            standing = None if bar.opens or bar.starts_ending else standing
            for event in (event for event in bars[bar.index] if event.tones and not event.tied_from):
                dynamic = event.tones[0].dynamic.rstrip(">")
                # What has no dynamic is played as loud as f.
                event.dynamic = (dynamic or "f" * bool(standing)) * (dynamic != standing)
                standing = dynamic


def _tuplets(chords: Chords, cuts: list[Fraction], metre: TimeSignature) -> list[Tuplet]:
    return Grid([*cuts, *(time for chord in chords for time in chord[0][:2])], metre.cell, metre.bar).tuplets()


def _opening(silence: Fraction, layers: list[Chords], metre: TimeSignature) -> Fraction:
    """The beat on which printing starts: that of the pickup or, if that is inside a tuplet, the tuplet's start."""
    start = silence - silence % metre.cell if silence % SNAP else silence
    return start and min([start, *(tuplet.start for tuplet in _tuplets_in_bar(0, layers, metre))])


def _tuplets_in_bar(bar: int, layers: list[Chords], metre: TimeSignature) -> list[Tuplet]:
    return [tuplet for chords in layers for tuplet in _tuplets(chords, [], metre) if tuplet.start // metre.bar == bar]


def _snapped(tone: Tone, grid: Grid) -> Tone:
    start, end = grid.snapped(tone.start), grid.snapped(tone.end)
    return tone._replace(start=start, end=end if end > start else start + grid.step_at(start))


def layers_of(tones: list[Tone]) -> list[Chords]:
    """Groups tones that start and end together into chords, and puts chords that overlap in separate voices."""
    chords: dict[tuple[Fraction, Fraction, int], dict[int, Tone]] = defaultdict(dict)
    copies = Counter[object]()  # a unison cannot stand in one chord
    for tone in tones:
        copies[tone[:3]] += 1
        chords[tone.start, tone.end, copies[tone[:3]]][tone.pitch] = tone
    layers: list[Chords] = []
    for (start, *_), chord in sorted(chords.items(), key=lambda item: (item[0][0], -max(item[1]))):
        free = next((layer for layer in layers if layer[-1][0].end <= start), None)
        if free is None:
            layers.append(free := [])
        free.append([chord[pitch] for pitch in sorted(chord)])
    return layers


def _clef(staff: list[Line]) -> tuple[str, int]:
    if staff[0].drums:
        return "percussion", 0
    middle = statistics.median(tone.pitch for line in staff for tone in line.tones)
    return ("treble", int(middle > 83)) if middle >= 60 else ("bass", -int(middle < 38))


def _spell(voices: list[Bars], key: Key, drums: bool) -> None:
    """Gives events their heads. An accidental holds for the bar, on its line or space, in all voices of the staff."""
    for bar in zip(*voices, strict=True):
        standing: dict[tuple[int, int], int] = {}
        for event in sorted((event for events in bar for event in events), key=lambda event: event.start):
            event.heads = [drum_head(t.pitch) if drums else pitched_head(t.pitch, t.degree, key) for t in event.tones]
            for head in event.heads if not (drums or event.tied_from) else ():
                head.accidental = head.alter != standing.get((head.degree, head.octave), key.sharpening(head.degree))
                standing[head.degree, head.octave] = head.alter
