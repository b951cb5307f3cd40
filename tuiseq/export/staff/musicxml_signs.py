"""What MusicXML writes between the notes: bar lines, tempo marks, jumps, dynamics and chord symbols."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from tuiseq.export.staff.elements import add, add_all
from tuiseq.export.staff.form import PrintedBar
from tuiseq.export.staff.rhythm import counted_note
from tuiseq.score import DYNAMICS
from tuiseq.theory.chords import CHORD, CHORDS, Chord
from tuiseq.theory.timing import Direction

_FORTE = 90  # the velocity that MusicXML counts its dynamics from
# Each kind of chord, by its ending in a score. Other chords are the nearest of these, with degrees added or left out.
_KINDS = {"maj": "major", "m": "minor", "5": "power", "6": "major-sixth", "m6": "minor-sixth", "7": "dominant"}
_KINDS |= {"maj7": "major-seventh", "m7": "minor-seventh", "mmaj7": "major-minor", "dim": "diminished"}
_KINDS |= {"dim7": "diminished-seventh", "m7b5": "half-diminished", "aug": "augmented", "aug7": "augmented-seventh"}
_KINDS |= {"sus2": "suspended-second", "sus4": "suspended-fourth", "9": "dominant-ninth", "maj9": "major-ninth"}
_KINDS |= {"m9": "minor-ninth", "11": "dominant-11th", "m11": "minor-11th", "13": "dominant-13th"}
_STEPS = {kind: set(CHORDS[ending]) for ending, kind in _KINDS.items()}
_STEPS["dominant-11th"].add(4)  # MusicXML's have every third
_STEPS["dominant-13th"].add(17)
_SEVENTHS = {10, 11}
# The degree of each step, and its change from a dominant chord's.
_DEGREES = {3: (3, -1), 4: (3, 0), 6: (5, -1), 7: (5, 0), 8: (5, 1), 9: (6, 0), 13: (9, -1)}
_DEGREES |= {2: (2, 0), 5: (4, 0), 14: (9, 0), 15: (9, 1), 17: (11, 0), 21: (13, 0)}


def opening_bar_line(measure: Element, bar: PrintedBar) -> None:
    if bar.opens or bar.starts_ending:
        line = add(measure, "barline", location="left")
        if bar.opens:
            add(line, "bar-style", "heavy-light")
        if bar.starts_ending:
            numbers = ", ".join(map(str, bar.ending))
            add(line, "ending", f"{numbers}.", number=numbers, type="start")
        if bar.opens:
            add(line, "repeat", direction="forward")


def closing_bar_line(measure: Element, bar: PrintedBar, last: bool) -> None:
    if not (last or bar.times or bar.double or bar.ends_ending):
        return
    line = add(measure, "barline", location="right")
    if last or bar.times or bar.double:
        is_final = bar.times or bar.fine or (last and "Fine" not in bar.jump)
        add(line, "bar-style", "light-heavy" if is_final else "light-light")
    if bar.ends_ending:
        add(line, "ending", number=", ".join(map(str, bar.ending)), type="stop" if bar.times else "discontinue")
    if bar.times:
        add(line, "repeat", direction="backward", times=str(bar.times) if bar.times > 2 else None)


def segno(measure: Element) -> None:
    add(_direction(measure, "segno")[0], "sound", segno="segno")


def closing_words(measure: Element, bar: PrintedBar) -> None:
    if bar.times > 2:  # most programs play the count, but do not show it
        _direction(measure, "words", f"{bar.times}×", halign="right")
    if bar.fine:
        add(_direction(measure, "words", "Fine", halign="right")[0], "sound", fine="yes")
    if bar.jump:
        target = {"dacapo": "yes"} if bar.jump.startswith("D.C.") else {"dalsegno": "segno"}
        add(_direction(measure, "words", bar.jump, halign="right")[0], "sound", **target)


def tempo(measure: Element, sign: Direction, pulse: Fraction, offset: Fraction) -> None:
    bpm = sign.bpm
    if sign.kind == "tempo":
        direction, metronome = _direction(measure, "metronome")
        note = counted_note(bpm, pulse)
        add(metronome, "beat-unit", "quarter" if note < 2 else "half")
        metronome.extend([Element("beat-unit-dot")] * (note.numerator == 3))
        add(metronome, "per-minute", f"{float(bpm / note):.6g}")
    else:
        direction, _ = _direction(measure, "words", sign.kind, font_style="italic")
    if offset:
        add(direction, "offset", offset, sound="yes")
    if bpm:
        add(direction, "sound", tempo=f"{float(bpm):.4f}".rstrip("0").rstrip("."))


def dynamic(measure: Element, name: str, placement: str, voice: int, staff: int | None) -> None:
    direction, dynamics = _of_voice(measure, "dynamics", placement, voice, staff)
    add(dynamics, name)
    add(direction, "sound", dynamics=f"{DYNAMICS[name] / _FORTE:.0%}".removesuffix("%"))


def hairpin(measure: Element, kind: str, placement: str, voice: int, staff: int | None) -> None:
    _of_voice(measure, "wedge", placement, voice, staff)[1].attrib |= {"type": kind, "number": span_number(voice)}


def span_number(voice: int) -> str:
    """The number that tells a voice's slurs and hairpins from those of others. MusicXML has sixteen."""
    return str((voice - 1) % 16 + 1)


def harmony(measure: Element, chord: Chord | None, offset: Fraction) -> None:
    element, name = add(measure, "harmony"), chord and CHORD.fullmatch(chord.name)
    if chord and name:
        steps = set(chord.steps)
        # Programs disagree on which seventh is added, so the kind has to have it.
        kinds = (kind for kind, own in _STEPS.items() if own & _SEVENTHS == steps & _SEVENTHS)
        nearest = min(kinds, key=lambda kind: (len(steps ^ _STEPS[kind]), not steps >= _STEPS[kind]))
        add_all(element, "root", root_step=name["root"][0], root_alter=_alter(name["root"]))
        add(element, "kind", nearest, text=name["ending"].replace("b", "♭").replace("#", "♯"))
        if bass := name["bass"]:
            add_all(element, "bass", bass_step=bass[0], bass_alter=_alter(bass))
        usual = _STEPS[nearest]
        added, lost = (dict(map(_DEGREES.__getitem__, own)) for own in (steps - usual, usual - steps))
        for value in sorted(added | lost):
            kind = "subtract" if value not in added else "alter" if value in lost else "add"
            alter = added[value] - lost.get(value, 0) if value in added else 0
            degree = add_all(element, "degree", degree_value=value, degree_alter=alter, degree_type=kind)
            degree.set("print-object", "no")  # the kind's text has it
    else:
        add(add(element, "root"), "root-step", "C", text="")
        add(element, "kind", "none", text="N.C.")
    if offset:
        add(element, "offset", offset)


def _alter(name: str) -> int | None:
    return name.count("#") - name.count("b") or None


def _direction(measure: Element, tag: str, text: str | None = None, **attributes: str) -> tuple[Element, Element]:
    """Adds a direction above the staff, and returns it with its sign."""
    direction = add(measure, "direction", placement="above")
    return direction, add(add(direction, "direction-type"), tag, text, **attributes)


def _of_voice(measure: Element, tag: str, placement: str, voice: int, staff: int | None) -> tuple[Element, Element]:
    direction, sign = _direction(measure, tag)
    direction.set("placement", placement)
    add(direction, "voice", voice)
    if staff:
        add(direction, "staff", staff)
    return direction, sign
