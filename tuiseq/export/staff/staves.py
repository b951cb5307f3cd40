"""A piece as it stands on paper."""

import math
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction

from tuiseq.export.piece import Line, Piece, Tone
from tuiseq.export.staff.grid import SNAP, Grid, Tuplet
from tuiseq.export.staff.repeats import Bar, folded
from tuiseq.export.staff.rhythm import Mark, Metre, bars_of
from tuiseq.export.staff.spelling import drum_head, pitched_head
from tuiseq.score import InputError, Key

MOST_BARS = 100_000  # over all voices

Bars = list[list[Mark]]


@dataclass(frozen=True)
class Staff:
    name: str
    line: Line  # the first on it, for its instrument
    clef: str  # treble, bass or percussion
    octave: int  # that the clef moves by, where the notes would stand on many ledger lines
    voices: list[Bars]


@dataclass(frozen=True)
class Paper:
    staves: list[Staff]
    tempos: dict[Fraction, Fraction]  # by the beat on which the first voice of the first staff has a mark
    opening: Fraction  # the beat of the first marks, which is not 0 in a pickup bar
    bars: list[Bar]  # those of the voices that are written


def lay_out(piece: Piece, warnings: list[str], repeat_counts: bool = True) -> Paper:
    """`repeat_counts` is whether the format can say that a repeat is played more than twice."""
    # A pickup is laid out as the end of a whole bar, whose start is then left off.
    silence = -piece.pickup % piece.bar
    piece = piece.delayed(silence)
    metre, cuts, moved = Metre(piece.meter), [tempo.beat for tempo in piece.tempos], 0
    grids = [
        [Grid([*cuts, *(t for tone in line.tones for t in tone[:2])], metre.cell, metre.bar) for line in staff]
        for staff in piece.staves
    ]
    tempos = {grids[0][0].snapped(beat): bpm for beat, bpm in piece.tempos}
    layers: list[list[list[list[Tone]]]] = []
    for staff, staff_grids in zip(piece.staves, grids, strict=True):
        layers.append([])
        for line, grid in zip(staff, staff_grids, strict=True):
            tones = [_snapped(tone, grid) for tone in line.tones]
            moved += sum(before != after for before, after in zip(line.tones, tones, strict=True))
            layers[-1] += layers_of(tones)
    if moved:
        warnings.append(
            f"notation cannot write the length or place of {moved} note{'s' * (moved > 1)}: quantized to 64ths"
        )
    end = max(piece.length, *(chords[-1][0].end for staff in layers for chords in staff))
    bars = math.ceil(end / metre.bar)
    refuse_too_many_bars(bars * sum(map(len, layers)))
    staves: list[Staff] = []
    all_layers = [chords for staff_layers in layers for chords in staff_layers]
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
    written = folded(repeats, [bars for staff in staves for bars in staff.voices], metre.bar, repeat_counts)
    for on_paper in staves:
        _mark_dynamics(on_paper.voices, written)
    return Paper(staves, tempos, opening, written)


def refuse_too_many_bars(bars: Fraction | int) -> None:
    if bars > MOST_BARS:
        raise InputError(f"error: this is more than {MOST_BARS:,} bars over all voices; export it as .mid, or in parts")


def _mark_dynamics(voices: list[Bars], written: list[Bar]) -> None:
    """Where they change, and again wherever a player comes from somewhere else."""
    for bars in voices:
        standing: str | None = ""
        for bar in written:
            standing = None if bar.opens or bar.starts_ending else standing
            for mark in (mark for mark in bars[bar.index] if mark.tones and not mark.tied_from):
                dynamic = mark.tones[0].dynamic.rstrip(">")
                # What has no dynamic is played as loud as f.
                mark.dynamic = (dynamic or "f" * bool(standing)) * (dynamic != standing)
                standing = dynamic


def _tuplets(chords: list[list[Tone]], cuts: list[Fraction], metre: Metre) -> list[Tuplet]:
    return Grid([*cuts, *(time for chord in chords for time in chord[0][:2])], metre.cell, metre.bar).tuplets()


def _opening(silence: Fraction, layers: list[list[list[Tone]]], metre: Metre) -> Fraction:
    """Where the writing starts: with the pickup or, if that is inside a tuplet, with rests before it."""
    start = silence - silence % metre.cell if silence % SNAP else silence
    return start and min([start, *(tuplet.start for tuplet in _tuplets_in_bar(0, layers, metre))])


def _tuplets_in_bar(bar: int, layers: list[list[list[Tone]]], metre: Metre) -> list[Tuplet]:
    return [tuplet for chords in layers for tuplet in _tuplets(chords, [], metre) if tuplet.start // metre.bar == bar]


def _snapped(tone: Tone, grid: Grid) -> Tone:
    start, end = grid.snapped(tone.start), grid.snapped(tone.end)
    return tone._replace(start=start, end=end if end > start else start + grid.step_at(start))


def layers_of(tones: list[Tone]) -> list[list[list[Tone]]]:
    """Tones that start and end together make a chord. Chords that overlap go to voices of their own."""
    chords: dict[tuple[Fraction, Fraction, int], dict[int, Tone]] = defaultdict(dict)
    copies = Counter[object]()  # a unison cannot stand in one chord
    for tone in tones:
        copies[tone[:3]] += 1
        chords[tone.start, tone.end, copies[tone[:3]]][tone.pitch] = tone
    layers: list[list[list[Tone]]] = []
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
    """An accidental holds to the end of its bar, on its own line or space, for every voice of the staff."""
    for bar in zip(*voices, strict=True):
        standing: dict[tuple[int, int], int] = {}
        for mark in sorted((mark for marks in bar for mark in marks), key=lambda mark: mark.start):
            mark.heads = [drum_head(tone.pitch) if drums else pitched_head(tone, key) for tone in mark.tones]
            for head in mark.heads if not (drums or mark.tied_from) else ():
                head.accidental = head.alter != standing.get((head.degree, head.octave), key.sharpening(head.degree))
                standing[head.degree, head.octave] = head.alter
