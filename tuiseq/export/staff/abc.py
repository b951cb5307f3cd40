"""Writes a piece in ABC notation, version 2.1."""

import re
from collections.abc import Iterator
from fractions import Fraction

from tuiseq.export.piece import Piece, tonic_of
from tuiseq.export.staff.repeats import PrintedBar
from tuiseq.export.staff.rhythm import StaffEvent, counts_dotted_quarters
from tuiseq.export.staff.spelling import Head, drum_head
from tuiseq.export.staff.staves import Staff, lay_out
from tuiseq.score import C_MAJOR, Key

BARS_IN_A_LINE = 4
UNIT = Fraction(1, 2)  # beats: L:1/8
_ACCIDENTALS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}


def to_abc(piece: Piece, warnings: list[str]) -> bytes:
    paper = lay_out(piece, warnings, repeat_counts=False)
    numbers = iter(range(1, 1 + sum(len(staff.voices) for staff in paper.staves)))
    voices = [[next(numbers) for _ in staff.voices] for staff in paper.staves]
    lines = ["%abc-2.1", "X:1", f"T:{_escaped(piece.title)}", *[f"C:{_escaped(piece.composer)}"] * bool(piece.composer)]
    lines += ["M:{}/{}".format(*piece.meter), "L:1/8", _tempo(piece.directions[0].bpm, piece.pulse)]
    lines.append("%%score " + " ".join(f"({' '.join(map(str, staff))})" for staff in voices))
    lines.append(f"K:{tonic_of(piece.key)}")
    later_tempos = {beat: _tempo(bpm, piece.pulse) for beat, bpm in paper.tempos.items() if beat > paper.opening}
    for staff, own in zip(paper.staves, voices, strict=True):
        for number, bars in zip(own, staff.voices, strict=True):
            name = f' name="{_escaped(staff.name)}"' * (number == own[0])
            lines += [f"V:{number} clef={'perc' if staff.line.drums else staff.clef}{name}"]
            kit = _kit(staff)
            lines += _drum_map(kit) if kit else [f"%%MIDI program {staff.line.program}"]
            lines.append("%%MIDI chordattack 0")  # or abc2midi strums every chord
            writer = _BarWriter(piece.key, kit, later_tempos if number == 1 else {}, hides_rests=number != own[0])
            written = [_between_bar_lines(writer.bar(bars[bar.index]), bar) for bar in paper.bars]
            for first in range(0, len(written), BARS_IN_A_LINE):
                lines.append(" ".join(written[first : first + BARS_IN_A_LINE]).replace(" | |:", " |:"))
            lines[-1] = re.sub(r" \|+$", " |]", lines[-1])
    return "\n".join([*lines, ""]).encode()


def _between_bar_lines(notes: str, bar: PrintedBar) -> str:
    before = "|: " * bar.opens + f"[{','.join(map(str, bar.ending))} " * bar.starts_ending
    return f"{before}{notes} {':|' if bar.times else '||' if bar.ends_ending else '|'}"


def _escaped(text: str) -> str:
    return re.sub(r"[\\%&]", r"\\\g<0>", text).replace('"', "\\u0022")


def _tempo(bpm: Fraction, pulse: Fraction) -> str:
    """A `Q:` field. It allows only whole numbers, so a fractional tempo is given for a shorter note."""
    if counts_dotted_quarters(bpm, pulse):
        return f"Q:3/8={bpm / pulse}"
    parts = next((parts for parts in (1, 2, 4, 8) if (bpm * parts).denominator == 1), 8)
    return f"Q:1/{4 * parts}={max(round(bpm * parts), 1)}"


def _name(head: Head) -> str:
    return head.letter.lower() + "'" * (head.octave - 5) if head.octave > 4 else head.letter + "," * (4 - head.octave)


def _kit(staff: Staff) -> dict[int, Head]:
    """A written note for each drum. Those that share a place are told apart by accidentals."""
    kit, taken = {}, set()
    for pitch in staff.drum_pitches:
        head = kit[pitch] = drum_head(pitch)
        while (sounding := 12 * head.octave + C_MAJOR[head.degree] + head.alter) in taken:
            head.octave, head.alter = head.octave + (head.alter == -2), {0: 1, 1: -1, -1: 2, 2: -2, -2: 0}[head.alter]
        taken.add(sounding)
    return kit


def _drum_map(kit: dict[int, Head]) -> Iterator[str]:
    yield from ("K:C clef=perc", "%%MIDI channel 10")
    for pitch, head in kit.items():
        yield f"%%MIDI drummap {_ACCIDENTALS[head.alter].strip('=')}{_name(head)} {pitch}"


class _BarWriter:
    def __init__(self, key: Key, kit: dict[int, Head], tempos: dict[Fraction, str], hides_rests: bool) -> None:
        self._key, self._kit, self._tempos = Key() if kit else key, kit, tempos
        self._rest = "x" if hides_rests else "z"
        self._seen: dict[int, set[int]] = {}

    def bar(self, events: list[StaffEvent]) -> str:
        self._seen, words = {}, []
        for event in events:
            if event.start in self._tempos:
                words.append(f"[{self._tempos[event.start]}]")
            if (tuplet := event.tuplet) and event.start == tuplet.start:
                count = sum(other.tuplet == tuplet for other in events)
                in_full = f"({tuplet.notes}:{tuplet.ratio.numerator}:{count}"
                words.append("(3" if count == tuplet.notes == 3 else in_full)
            words += [f"!{event.dynamic}!" * bool(event.dynamic), "!accent!" * event.accented]
            words += [self._event(event), " " * (event.beams[:1] in ([], ["end"]))]
        return "".join(words).strip()

    def _event(self, event: StaffEvent) -> str:
        units = event.value / UNIT
        length = f"{units.numerator if units.numerator > 1 else ''}{f'/{units.denominator}' * (units.denominator > 1)}"
        notes = [self._note(self._kit.get(head.pitch, head)) for head in event.heads] or [self._rest]
        return (notes[0] if len(notes) == 1 else f"[{''.join(notes)}]") + length + "-" * event.tied_on

    def _note(self, head: Head) -> str:
        # Programs disagree on whether an accidental reaches other octaves and voices, so none is left to guess.
        seen = self._seen.setdefault(head.degree, {self._key.sharpening(head.degree)})
        seen.add(head.alter)
        return _ACCIDENTALS[head.alter] * (len(seen) > 1 or head.accidental) + _name(head)
