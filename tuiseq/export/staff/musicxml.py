"""MusicXML 4.0: a part for each staff."""

import math
from fractions import Fraction
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tuiseq.catalog.general_midi import GM, NAMES
from tuiseq.export.piece import Piece, Tone
from tuiseq.export.staff.repeats import PrintedBar
from tuiseq.export.staff.rhythm import StaffEvent, counts_dotted_quarters
from tuiseq.export.staff.spelling import DRUM_HEADS, LOWEST, Head
from tuiseq.export.staff.staves import Staff, lay_out
from tuiseq.score import DYNAMICS
from tuiseq.theory.drums import TITLES

_DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">'
)
_NAMES = ("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_TYPES = {Fraction(4, 2**halvings): name for halvings, name in enumerate(_NAMES)}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_FORTE = 90  # the velocity that MusicXML counts its dynamics from
_CLEFS = {"treble": ("G", 2), "bass": ("F", 4), "percussion": ("percussion", 3)}


def to_musicxml(piece: Piece, warnings: list[str]) -> bytes:
    paper, root = lay_out(_in_range(piece, warnings), warnings), Element("score-partwise", version="4.0")
    _add(_add(root, "work"), "work-title", piece.title)
    if piece.composer:
        _add(_add(root, "identification"), "creator", piece.composer, type="composer")
    part_list = _add(root, "part-list")
    for number, staff in enumerate(paper.staves, 1):
        _describe(_add(part_list, "score-part", id=f"P{number}"), staff, number)
        part = _Part(_add(root, "part", id=f"P{number}"), piece, staff)
        part.write(paper.bars, paper.tempos if number == 1 else {}, bool(paper.opening))
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{_DOCTYPE}\n{ElementTree.tostring(root, "unicode")}\n'.encode()


def _in_range(piece: Piece, warnings: list[str]) -> Piece:
    def lifted(tone: Tone) -> Tone:
        return tone._replace(pitch=tone.pitch + 12) if tone.pitch < LOWEST else tone

    if count := sum(tone.pitch < LOWEST for tone in piece.tones):
        warnings.append(f"MusicXML has no pitch under C0: {count} note{'s' * (count > 1)} moved up an octave")
    return piece.with_tones(lifted) if count else piece


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = ElementTree.SubElement(parent, tag, {key.replace("_", "-"): value for key, value in attributes.items()})
    element.text = None if text is None else str(text)
    return element


def _add_all(parent: Element, tag: str, **children: object) -> Element:
    element = _add(parent, tag)
    for name, text in children.items():
        if text is not None:
            _add(element, name.replace("_", "-"), text)
    return element


def _describe(entry: Element, staff: Staff, number: int) -> None:
    line = staff.line
    _add(entry, "part-name", staff.name)
    if line.drums:
        names = {pitch: TITLES[pitch] if pitch in DRUM_HEADS else "Percussion" for pitch in staff.drum_pitches}
    else:
        names = {0: NAMES[line.program] if line.patch.type == GM else line.patch.type}
    for pitch, name in names.items():
        _add_all(entry, "score-instrument", instrument_name=name).set("id", f"P{number}-I{pitch}")
    for pitch in names:
        midi = {"midi_channel": 10, "midi_unpitched": pitch + 1} if line.drums else {"midi_program": line.program + 1}
        _add_all(entry, "midi-instrument", **midi).set("id", f"P{number}-I{pitch}")


class _Part:
    def __init__(self, element: Element, piece: Piece, staff: Staff) -> None:
        self._element, self._piece, self._staff = element, piece, staff
        self._divisions = math.lcm(*{event.length.denominator for event in staff.events})

    def write(self, bars: list[PrintedBar], tempos: dict[Fraction, Fraction], pickup: bool) -> None:
        first = 0 if pickup else 1
        for number, bar in enumerate(bars, first):
            voices = [voice[bar.index] for voice in self._staff.voices]
            measure = _add(self._element, "measure", number=str(number), **{} if number else {"implicit": "yes"})
            _opening_bar_line(measure, bar)
            if number == first:
                self._attributes(measure)
            for voice, events in enumerate(voices, 1):
                if voice > 1:
                    if not any(event.tones for event in events):
                        continue
                    _add_all(measure, "backup", duration=sum(event.length for event in events) * self._divisions)
                for event in events:
                    if voice == 1 and event.start in tempos:
                        _tempo(measure, tempos[event.start], self._piece.pulse)
                    if event.dynamic:
                        _dynamic(measure, event.dynamic, voice)
                    for head in list[Head | None](event.heads) or [None]:
                        self._note(measure, event, head, voice)
            _closing_bar_line(measure, bar, last=bar is bars[-1], labelled=bool(tempos))

    def _attributes(self, measure: Element) -> None:
        attributes, key = _add_all(measure, "attributes", divisions=self._divisions), self._piece.key
        if not self._staff.line.drums:
            _add_all(attributes, "key", fifths=key.fifths, mode="minor" if key.minor else "major")
        _add_all(attributes, "time", beats=self._piece.meter[0], beat_type=self._piece.meter[1])
        sign, line = _CLEFS[self._staff.clef]
        _add_all(attributes, "clef", sign=sign, line=line, clef_octave_change=self._staff.octave or None)

    def _note(self, measure: Element, event: StaffEvent, head: Head | None, voice: int) -> None:
        """Adds a note or a rest. The schema fixes the order of its children."""
        note, first = _add(measure, "note"), head is None or head is event.heads[0]
        whole_bar = head is None and event.length == self._piece.bar and not event.tuplet
        if not first:
            _add(note, "chord")
        if head is None:
            _add(note, "rest", **{"measure": "yes"} if whole_bar else {})
        elif self._staff.line.drums:
            _add_all(note, "unpitched", display_step=head.letter, display_octave=head.octave)
        else:
            _add_all(note, "pitch", step=head.letter, alter=head.alter or None, octave=head.octave)
        _add(note, "duration", event.length * self._divisions)
        ties = ["stop"] * event.tied_from + ["start"] * event.tied_on
        for tie in ties:
            _add(note, "tie", type=tie)
        if head and self._staff.line.drums:
            _add(note, "instrument", id=f"{self._element.get('id')}-I{head.pitch}")
        _add(note, "voice", voice)
        if not whole_bar:
            _add(note, "type", _TYPES[event.value * 2 / 3 if event.dotted else event.value])
            note.extend([Element("dot")] * event.dotted)
        if head and head.accidental:
            _add(note, "accidental", _ACCIDENTALS[head.alter])
        if tuplet := event.tuplet:
            _add_all(note, "time-modification", actual_notes=tuplet.notes, normal_notes=tuplet.ratio.numerator)
        if head and self._staff.line.drums:
            _add(note, "stem", "up" if voice % 2 else "down")
        if head and head.shape != "normal":
            _add(note, "notehead", head.shape)
        for level, beam in enumerate(event.beams if first else (), 1):
            _add(note, "beam", beam, number=str(level))
        _notations(note, ties, event if first else None)


def _notations(note: Element, ties: list[str], event: StaffEvent | None) -> None:
    signs = [Element("tied", type=tie) for tie in ties]
    if event and event.tuplet:
        signs += [Element("tuplet", type="start")] * (event.start == event.tuplet.start)
        signs += [Element("tuplet", type="stop")] * (event.start + event.length == event.tuplet.end)
    if event and event.accented:
        signs.append(Element("articulations"))
        _add(signs[-1], "accent")
    if signs:
        _add(note, "notations").extend(signs)


def _opening_bar_line(measure: Element, bar: PrintedBar) -> None:
    if bar.opens or bar.starts_ending:
        line = _add(measure, "barline", location="left")
        if bar.starts_ending:
            numbers = ", ".join(map(str, bar.ending))
            _add(line, "ending", f"{numbers}.", number=numbers, type="start")
        if bar.opens:
            _add(line, "bar-style", "heavy-light")
            _add(line, "repeat", direction="forward")


def _closing_bar_line(measure: Element, bar: PrintedBar, last: bool, labelled: bool) -> None:
    if bar.times > 2 and labelled:  # most programs play the count, but do not show it
        _add(_add(_add(measure, "direction", placement="above"), "direction-type"), "words", f"{bar.times}×")
    if not (last or bar.times or bar.ends_ending):
        return
    line = _add(measure, "barline", location="right")
    if last or bar.times:
        _add(line, "bar-style", "light-heavy")
    if bar.ends_ending:
        _add(line, "ending", number=", ".join(map(str, bar.ending)), type="stop" if bar.times else "discontinue")
    if bar.times:
        _add(line, "repeat", direction="backward", **{"times": str(bar.times)} if bar.times > 2 else {})


def _dynamic(measure: Element, name: str, voice: int) -> None:
    direction = _add(measure, "direction", placement="below")
    _add(_add(_add(direction, "direction-type"), "dynamics"), name)
    _add(direction, "voice", voice)
    _add(direction, "sound", dynamics=f"{DYNAMICS[name] / _FORTE:.0%}".removesuffix("%"))


def _tempo(measure: Element, bpm: Fraction, pulse: Fraction) -> None:
    direction = _add(measure, "direction", placement="above")
    dot, count = ("", bpm / pulse) if counts_dotted_quarters(bpm, pulse) else (None, bpm)
    fields = {"beat_unit": "quarter", "beat_unit_dot": dot, "per_minute": f"{float(count):.6g}"}
    _add_all(_add(direction, "direction-type"), "metronome", **fields)
    _add(direction, "sound", tempo=f"{float(bpm):.4f}".rstrip("0").rstrip("."))
