"""Lays a piece out on staves. ABC and MusicXML only spell out what is decided here."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import attrgetter

from tuiseq.export.piece import ChordSymbol, Line, Piece, Tone, warn_of_bends
from tuiseq.export.staff import marking
from tuiseq.export.staff.form import Form, PrintedBar, form_of
from tuiseq.export.staff.grid import SNAP, Grid
from tuiseq.export.staff.parts import Clef, Interval, Part, part_named, parts_of
from tuiseq.export.staff.rhythm import Bars, StaffEvent, TimeSignature, events_in
from tuiseq.export.staff.spelling import Head, drum_head, pitched_head
from tuiseq.export.transposing import Transposition
from tuiseq.score import InputError, Key
from tuiseq.score.marks import Grace, Marks
from tuiseq.theory.barring import Barring

MOST_BARS = 100_000  # over all voices

Chords = list[list[Tone]]  # those of one voice, which do not overlap


@dataclass(frozen=True)
class Staff:
    line: Line  # its first line, which gives the instrument and the key
    clef: Clef
    keys: list[Key]  # the signature of each bar
    voices: list[Bars]

    @property
    def events(self) -> Iterator[StaffEvent]:
        return (event for bars in self.voices for bar in bars for event in bar)

    @property
    def drum_pitches(self) -> list[int]:
        return sorted({tone.pitch for event in self.events for tone in event.tones}) if self.line.drums else []


@dataclass(frozen=True)
class Paper:
    parts: list[tuple[Part, list[Staff]]]
    bars: list[PrintedBar]  # their signs and chords stand over the first staff


def lay_out(piece: Piece, warnings: list[str], only: str | None = None, is_simple: bool = False) -> Paper:
    """Lays out a piece, or `only` one part of it.

    A simple format has no count of passes, takes the repeats after a jump too, and needs a note or a rest at each sign.
    """
    warn_of_bends(piece.lines, "notation", warnings)
    refuse_too_many_bars(piece.barring.position(piece.length) * len(piece.lines))
    piece = _writable(piece, warnings, is_simple)
    # The form is that of the whole piece, so that all players have the same bars.
    form = form_of(piece, *_extent(piece), is_simple)
    if piece.chords and len(form_of(replace(piece, chords=()), *_extent(piece), is_simple).bars) < len(form.bars):
        problem = "a repeat or a jump is written out, since it has other chords the second time"
        warnings.append(f"{problem}; give Chords: for every bar as it is played")
    parts = parts_of(piece.staves)
    top, parts = parts[0], parts if only is None else [part_named(only, parts)]
    has_chords = parts[0].line is top.line or parts[0].plays_chords
    for bar in form.bars:
        bar.chords = [_for_player(symbol, parts[0], piece.key) for symbol in bar.chords if has_chords]
    if only is not None and parts[0].sings:
        parts = [_with_words_of(piece.lines, parts[0], warnings)]
    layers = {
        id(line): layers_of(_as_sung(line.tones, form)) for part in parts for staff in part.staves for line in staff
    }
    refuse_too_many_bars(len(form.bars) * sum(map(len, layers.values())))
    holds = marking.holds_in(piece.lines)
    signs = [beat for bar in form.bars for beat in bar.sign_beats] if is_simple else []
    paper = Paper([(part, []) for part in parts], form.bars)
    for part, staves in paper.parts:
        for lines in part.staves:
            voices: list[Bars] = []
            for line in lines:
                for chords in layers[id(line)]:
                    voices.append(_voice(chords, sorted([*signs, *line.fermatas]), form, holds))
                    signs = []
            keys = _spell(voices, lines[0], piece.key, part.interval)
            staves.append(Staff(lines[0], part.clef_of(lines), keys, voices))
    if only is not None:
        own = paper.parts[0][1]
        marking.join_rests(form.bars, [bars for staff in own for bars in staff.voices], [staff.keys for staff in own])
    return paper


def refuse_too_many_bars(bars: Fraction | int) -> None:
    if bars > MOST_BARS:
        raise InputError.of(f"this is more than {MOST_BARS:,} bars over all voices", "export it as .mid, or in parts")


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


class _Grids:
    """The grid of each bar of one line."""

    def __init__(self, times: Iterable[Fraction], barring: Barring) -> None:
        by_bar, self._places = defaultdict[int, list[Fraction]](list), dict[Fraction, tuple[Fraction, Grid]]()
        for time in set(times):
            by_bar[barring.number_at(time)].append(time)
        for number, own in by_bar.items():
            top, metre = barring.top_of(number), TimeSignature(barring.meter_of(number))
            self._places |= dict.fromkeys(own, (top, Grid((time - top for time in own), metre.cell, metre.bar)))

    def snapped(self, time: Fraction) -> Fraction:
        top, grid = self._places[time]
        return top + grid.snapped(time - top)

    def tone(self, tone: Tone) -> Tone:
        start, end, (top, grid) = self.snapped(tone.start), self.snapped(tone.end), self._places[tone.start]
        return tone._replace(start=start, end=end if end > start else start + grid.step_at(start - top))


def _writable(piece: Piece, warnings: list[str], signs_cut_notes: bool) -> Piece:
    """The piece with its times moved to where note values can reach them."""
    # A pickup has the chord of the first bar, which is printed there.
    chords = {max(beat, piece.pickup): chord for beat, chord in piece.chords}
    signs, moved = [*chords, *(one.beat for one in piece.directions if one.beat)] if signs_cut_notes else [], 0

    def grids_of(line: Line) -> _Grids:
        return _Grids([*signs, *line.fermatas, *(time for tone in line.tones for time in tone[:2])], piece.barring)

    def snapped(line: Line) -> Line:
        nonlocal moved
        grids = grids_of(line)
        tones = [*map(grids.tone, line.tones)]
        moved += sum(before != after for before, after in zip(line.tones, tones, strict=True))
        fermatas = tuple(map(grids.snapped, line.fermatas))
        return replace(line, tones=sorted(tones, key=lambda tone: tone[:3]), fermatas=fermatas)

    place = grids_of(piece.lines[0]).snapped if signs_cut_notes else lambda beat: beat
    piece = replace(
        piece.with_lines(snapped),
        chords=tuple(ChordSymbol(place(beat), chord) for beat, chord in chords.items()),
        directions=tuple(one._replace(beat=one.beat and place(one.beat)) for one in piece.directions),
    )
    if moved:
        notes = f"{moved} note{'s' * (moved > 1)}"
        warnings.append(f"notation cannot write the length or place of {notes}: quantized to 64ths")
    return piece


def _extent(piece: Piece) -> tuple[Fraction, Fraction]:
    """The beats on which printing starts and ends. A pickup that starts inside a tuplet gets a rest before it."""
    barring, silence = piece.barring, piece.before_pickup
    opening = -(silence % TimeSignature(piece.meter).cell) if silence % SNAP else Fraction(0)
    last = max([*(tone.end for tone in piece.tones), *(beat + SNAP for line in piece.lines for beat in line.fermatas)])
    end = max(piece.length, last)
    top, finish = barring.top_of(barring.number_at(end)), barring.next_line(end)
    if piece.pickup and end + piece.pickup == finish and (last <= top or not opening):
        # By custom, the last bar lacks what the pickup has. If only that would be left of it, there is none.
        finish = top if last <= top else end
    return opening, finish


def _with_words_of(lines: list[Line], part: Part, warnings: list[str]) -> Part:
    """A singer's part. If it has no lyrics, as a hymn's lower voices do, it gets the first that any voice has."""

    def words_in(line: Line) -> dict[Fraction, Marks]:
        return {tone.start: tone.marks for tone in line.tones if tone.marks.lyrics}

    if any(words_in(line) for staff in part.staves for line in staff):
        return part
    words = next(filter(None, map(words_in, lines)), {})
    tones = [
        tone._replace(marks=tone.marks._replace(lyrics=own.lyrics, verse=own.verse))
        if (own := words.get(tone.start))
        else tone
        for tone in part.line.tones
    ]
    if lost := len(words.keys() - {tone.start for tone in tones}):
        warnings.append(f"{part.name} has no note for {lost} of the top voice's syllables; give it Lyrics: of its own")
    (_, *others), *staves = part.staves
    return replace(part, staves=[[replace(part.line, tones=tones), *others], *staves])


def _as_sung(tones: list[Tone], form: Form) -> list[Tone]:
    """Gives each pass of a repeat that is written out its own verse, unless there are more verses than passes."""

    def sung(tone: Tone) -> Tone:
        verses, verse = tone.marks.lyrics, tone.marks.verse
        repeats = (one for one in form.written_out if one.start <= tone.start < one.end)
        if len(verses) > 1 and any(len(verses) <= len(one.endings) for one in repeats):
            return tone._replace(marks=tone.marks._replace(lyrics=verses[verse : verse + 1]))
        return tone

    return [*map(sung, tones)] if form.written_out else tones


def _voice(chords: Chords, cuts: list[Fraction], form: Form, holds: list[marking.Hold]) -> Bars:
    bars: Bars = []
    for bar in form.bars:
        first = bisect_right(chords, bar.start, key=lambda chord: chord[0].end)
        own = chords[first : bisect_left(chords, bar.end, key=lambda chord: chord[0].start)]
        bars.append(events_in(bar, own, cuts[bisect_left(cuts, bar.start) : bisect_left(cuts, bar.end)]))
    marking.mark_dynamics(bars, form)
    marking.mark_slurs_and_hairpins(bars, form)
    marking.mark_fermatas(bars, holds)
    return bars


def _key_at(beat: Fraction, line: Line, opening: Key) -> Key:
    passed = bisect_right(line.keys, max(beat, Fraction(0)), key=attrgetter("beat"))
    return line.keys[passed - 1].key if passed else opening


def _for_player(symbol: ChordSymbol, part: Part, opening: Key) -> ChordSymbol:
    fifths = part.interval.fifths_in(_key_at(symbol.beat, part.line, opening))
    return symbol._replace(chord=symbol.chord and Transposition(-part.interval.semitones).named(symbol.chord, fifths))


def _spell(voices: list[Bars], line: Line, opening: Key, interval: Interval) -> list[Key]:
    """Gives events their heads, and returns the key signature of each bar.

    An accidental holds for the bar, on its line or space, in all voices of the staff.
    """
    if line.drums:
        for event in (event for bars in voices for bar in bars for event in bar):
            event.heads = [drum_head(tone.pitch) for tone in event.tones]
            event.graces = [drum_head(event.tones[-1].pitch + one.semitones) for one in _graces(event)]
        return [Key()] * len(voices[0])

    def head_of(tone: Tone) -> Head:
        key = _key_at(tone.start, line, opening)  # a tied note keeps its name through a change of key
        fifths = interval.fifths_in(key)
        degree = None if tone.degree is None else (tone.degree + 4 * fifths) % 7
        return pitched_head(tone.pitch - interval.semitones, degree, key._replace(fifths=key.fifths + fifths))

    keys = []
    for bar in zip(*voices, strict=True):
        standing: dict[tuple[int, int], int] = {}
        key = _key_at(bar[0][0].start, line, opening)
        keys.append(key := key._replace(fifths=key.fifths + interval.fifths_in(key)))
        for event in sorted((event for events in bar for event in events), key=attrgetter("start")):
            heads = event.heads = [*map(head_of, event.tones)]
            event.graces = [
                pitched_head(heads[-1].pitch + semitones, (heads[-1].degree + degrees) % 7, key)
                for semitones, degrees in _graces(event)
            ]
            for head in (*event.graces, *heads) if not event.tied_from else ():
                head.accidental = head.alter != standing.get((head.degree, head.octave), key.sharpening(head.degree))
                standing[head.degree, head.octave] = head.alter
    return keys


def _graces(event: StaffEvent) -> tuple[Grace, ...]:
    return () if event.tied_from else event.marks.graces
