"""Writes a piece in MusicXML 4.0."""

import math
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tuiseq.catalog.general_midi import GM, NAMES
from tuiseq.export.piece import Piece, Tone, as_title
from tuiseq.export.staff import musicxml_signs as signs
from tuiseq.export.staff.elements import add, add_all
from tuiseq.export.staff.form import PrintedBar
from tuiseq.export.staff.parts import Part
from tuiseq.export.staff.rhythm import Bars, StaffEvent
from tuiseq.export.staff.spelling import DRUM_HEADS, LOWEST, Head
from tuiseq.export.staff.staves import Staff, lay_out
from tuiseq.theory.barring import pulse_of
from tuiseq.theory.drums import TITLES

_DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">'
)
_NAMES = ("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_TYPES = {Fraction(4, 2**halvings): name for halvings, name in enumerate(_NAMES)}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_CLEFS = {"treble": ("G", 2), "bass": ("F", 4), "alto": ("C", 3), "tenor": ("C", 4), "percussion": ("percussion", 3)}
_SYLLABIC = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}


def to_musicxml(piece: Piece, warnings: list[str], part: str | None = None) -> bytes:
    paper, root = lay_out(_in_range(piece, warnings), warnings, part), Element("score-partwise", version="4.0")
    add(add(root, "work"), "work-title", piece.title)
    if piece.composer:
        add(add(root, "identification"), "creator", piece.composer, type="composer")
    part_list = add(root, "part-list")
    for sings, members in groupby(enumerate(paper.parts, 1), lambda one: one[1][0].sings):
        run = [*members]
        if is_choir := sings and len(run) > 1:
            # Bar lines that joined the staves would cross the lyrics.
            add_all(part_list, "part-group", group_symbol="bracket", group_barline="no").set("type", "start")
        for number, (one, staves) in run:
            _describe(add(part_list, "score-part", id=f"P{number}"), one, staves[0], number)
            _PartWriter(add(root, "part", id=f"P{number}"), one, staves, paper.bars, leads=number == 1).write()
        if is_choir:
            add(part_list, "part-group", type="stop")
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{_DOCTYPE}\n{ElementTree.tostring(root, "unicode")}\n'.encode()


def _in_range(piece: Piece, warnings: list[str]) -> Piece:
    def lifted(tone: Tone) -> Tone:
        return tone._replace(pitch=tone.pitch + 12) if tone.pitch < LOWEST else tone

    if count := sum(tone.pitch < LOWEST for tone in piece.tones):
        warnings.append(f"MusicXML has no pitch under C0: {count} note{'s' * (count > 1)} moved up an octave")
    return piece.with_tones(lifted) if count else piece


def _describe(entry: Element, part: Part, staff: Staff, number: int) -> None:
    line = part.line
    add(entry, "part-name", part.label)
    if line.drums:
        names = {pitch: TITLES[pitch] if pitch in DRUM_HEADS else "Percussion" for pitch in staff.drum_pitches}
    else:
        names = {0: NAMES[line.program] if line.patch.type == GM else line.patch.type}
    for pitch, name in names.items():
        add_all(entry, "score-instrument", instrument_name=name).set("id", f"P{number}-I{pitch}")
    for pitch in names:
        midi = {"midi_channel": 10, "midi_unpitched": pitch + 1} if line.drums else {"midi_program": line.program + 1}
        add_all(entry, "midi-instrument", **midi).set("id", f"P{number}-I{pitch}")


class _Voice(NamedTuple):
    number: int  # in its part
    staff: int | None  # None in a part that has only one
    bars: Bars
    is_first: bool  # on its staff
    placement: str  # of its dynamics, which leave the room under the staff to lyrics


class _PartWriter:
    def __init__(self, element: Element, part: Part, staves: list[Staff], bars: list[PrintedBar], leads: bool) -> None:
        self._element, self._part, self._staves, self._bars, self._leads = element, part, staves, bars, leads
        lengths = {event.length for staff in staves for event in staff.events}
        lengths |= {beat - bar.start for bar in bars for beat in bar.sign_beats if leads}
        self._divisions = math.lcm(*(length.denominator for length in lengths))
        self._voices: list[_Voice] = []
        for number, staff in enumerate(staves, 1):
            placement = "above" if part.sings or any(event.lyrics for event in staff.events) else "below"
            for own in staff.voices:
                on_staff = number if len(staves) > 1 else None
                self._voices.append(_Voice(len(self._voices) + 1, on_staff, own, own is staff.voices[0], placement))
        self._dynamics: dict[Fraction, str] = {}  # those of this bar. One that the voices share is printed once

    def write(self) -> None:
        for index, bar in enumerate(self._bars):
            is_counted = bar.start == bar.top and bar.number
            measure = add(self._element, "measure", number=str(bar.number), implicit=None if is_counted else "yes")
            signs.opening_bar_line(measure, bar)
            self._attributes(measure, index)
            self._dynamics = {}
            if self._leads and bar.segno:
                signs.segno(measure)
            for voice in self._voices:
                events = voice.bars[index]
                if not (voice.is_first or any(event.tones for event in events)):
                    continue
                if voice.number > 1:
                    add_all(measure, "backup", duration=(bar.end - bar.start) * self._divisions)
                for event in events:
                    self._event(measure, bar, event, voice)
                if self._leads and voice.number == 1:
                    signs.closing_words(measure, bar)
            signs.closing_bar_line(measure, bar, last=bar is self._bars[-1])

    def _attributes(self, measure: Element, index: int) -> None:
        bar, interval = self._bars[index], self._part.interval
        attributes = add_all(measure, "attributes", divisions=None if index else self._divisions)
        self._keys(attributes, index)
        if not index or bar.changes_meter:
            add_all(attributes, "time", beats=bar.meter[0], beat_type=bar.meter[1])
        if not index:
            if several := len(self._staves) > 1:
                add(attributes, "staves", len(self._staves))
                add(attributes, "part-symbol", "brace")
            for number, staff in enumerate(self._staves, 1):
                sign, line = _CLEFS[staff.clef.name]
                clef = add_all(attributes, "clef", sign=sign, line=line, clef_octave_change=staff.clef.octave or None)
                clef.attrib |= {"number": str(number)} if several else {}
            if interval.semitones:
                octaves = int(interval.semitones / 12)
                steps = {"diatonic": interval.degrees - 7 * octaves, "chromatic": interval.semitones - 12 * octaves}
                add_all(attributes, "transpose", **steps, octave_change=octaves or None)
        if not len(attributes):
            measure.remove(attributes)

    def _keys(self, attributes: Element, index: int) -> None:
        keys = {
            str(number): staff.keys[index]
            for number, staff in enumerate(self._staves, 1)
            if not (staff.line.drums or (index and staff.keys[index] == staff.keys[index - 1]))
        }
        is_shared = len(keys) == len(self._staves) and len(set(keys.values())) == 1
        for number, key in [*keys.items()][: 1 if is_shared else None]:
            element = add_all(attributes, "key", fifths=key.fifths, mode="minor" if key.minor else "major")
            element.attrib |= {} if is_shared else {"number": number}

    def _event(self, measure: Element, bar: PrintedBar, event: StaffEvent, voice: _Voice) -> None:
        if self._leads and voice.number == 1:
            for sign in (sign for sign in bar.directions if event.start <= sign.beat < event.end):
                signs.tempo(measure, sign, pulse_of(bar.meter), (sign.beat - event.start) * self._divisions)
            for beat, chord in (symbol for symbol in bar.chords if event.start <= symbol.beat < event.end):
                signs.harmony(measure, chord, (beat - event.start) * self._divisions)
        if bar.rests and voice.number == 1:  # verovio reads nothing in the bar after this
            add_all(add(measure, "attributes"), "measure-style", multiple_rest=bar.rests)
        place = voice.placement, voice.number, voice.staff
        if event.hairpin_ends_before:
            signs.hairpin(measure, "stop", *place)
        latest = max((beat for beat in self._dynamics if beat <= event.start), default=event.start)
        if event.dynamic and event.dynamic != self._dynamics.get(latest):
            self._dynamics[event.start] = event.dynamic
            signs.dynamic(measure, event.dynamic, *place)
        if event.hairpin:
            signs.hairpin(measure, event.hairpin, *place)
        for number in range(len(event.graces)):
            self._grace(add(measure, "note"), event, number, voice)
        for head in list[Head | None](event.heads) or [None]:
            self._note(add(measure, "note"), event, head, voice, bar.is_whole and event.length == bar.end - bar.start)
        if event.hairpin_ends_after:
            signs.hairpin(measure, "stop", *place)

    def _pitch(self, note: Element, head: Head) -> None:
        if self._part.line.drums:
            add_all(note, "unpitched", display_step=head.letter, display_octave=head.octave)
        else:
            add_all(note, "pitch", step=head.letter, alter=head.alter or None, octave=head.octave)

    def _grace(self, note: Element, event: StaffEvent, number: int, voice: _Voice) -> None:
        head, count = event.graces[number], len(event.graces)
        add(note, "grace", slash="yes" if event.marks.slashed else None)
        self._pitch(note, head)
        add(note, "voice", voice.number)
        add(note, "type", "16th" if count > 1 else "eighth")
        if head.accidental:
            add(note, "accidental", _ACCIDENTALS[head.alter])
        if voice.staff:
            add(note, "staff", voice.staff)
        for level in "12" * (count > 1):
            add(note, "beam", "end" if number == count - 1 else "continue" if number else "begin", number=level)

    def _note(self, note: Element, event: StaffEvent, head: Head | None, voice: _Voice, fills_bar: bool) -> None:
        """Fills in a note or a rest. The schema fixes the order of its children."""
        first, is_drum = head is None or head is event.heads[0], self._part.line.drums
        is_bar_rest = head is None and fills_bar and not event.tuplet
        if not first:
            add(note, "chord")
        if head is None:
            add(note, "rest", measure="yes" if is_bar_rest else None)
        else:
            self._pitch(note, head)
        add(note, "duration", event.length * self._divisions)
        ties = ["stop"] * event.tied_from + ["start"] * event.tied_on
        for tie in ties:
            add(note, "tie", type=tie)
        if head and is_drum:
            add(note, "instrument", id=f"{self._element.get('id')}-I{head.pitch}")
        add(note, "voice", voice.number)
        if not is_bar_rest:
            add(note, "type", _TYPES.get(event.value * 2 / 3 if event.dotted else event.value, _NAMES[-1]))
            note.extend([Element("dot")] * event.dotted)
        if head and head.accidental:
            add(note, "accidental", _ACCIDENTALS[head.alter])
        if tuplet := event.tuplet:
            add_all(note, "time-modification", actual_notes=tuplet.notes, normal_notes=tuplet.ratio.numerator)
        if head and is_drum:
            add(note, "stem", "up" if voice.number % 2 else "down")
        if head and head.shape != "normal":
            add(note, "notehead", head.shape)
        if voice.staff:
            add(note, "staff", voice.staff)
        for level, beam in enumerate(event.beams if first else (), 1):
            add(note, "beam", beam, number=str(level))
        if notations := [Element("tied", type=tie) for tie in ties] + (_notations(event, voice) if first else []):
            add(note, "notations").extend(notations)
        if first:
            _lyrics(note, event)


def _notations(event: StaffEvent, voice: _Voice) -> list[Element]:
    found = [Element("tuplet", type="start")] * event.starts_tuplet + [
        Element("tuplet", type="stop")
    ] * event.ends_tuplet
    for kind in ["stop"] * event.ends_slur + ["start"] * event.starts_slur:
        found.append(Element("slur", type=kind, number=signs.span_number(voice.number)))
    if names := ["accent"] * event.accented + ["staccato"] * event.staccato:
        found.append(Element("articulations"))
        found[-1].extend([*map(Element, names)])
    if event.fermata:
        found.append(Element("fermata", type="upright" if voice.is_first else "inverted"))
    return found


def _lyrics(note: Element, event: StaffEvent) -> None:
    for verse, syllable in enumerate(event.lyrics, 1):
        if syllable:
            syllabic, extends = _SYLLABIC[syllable.follows, syllable.goes_on], syllable.is_held and not syllable.goes_on
            lyric = add_all(
                note, "lyric", syllabic=syllabic, text=as_title(syllable.text), extend="" if extends else None
            )
            lyric.set("number", str(verse))
