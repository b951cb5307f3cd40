"""Writes a piece in ABC notation, version 2.1."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, groupby, pairwise
from typing import NamedTuple

from tuiseq.export.piece import Piece, as_title, tonic_of
from tuiseq.export.staff.form import PrintedBar
from tuiseq.export.staff.parts import Part
from tuiseq.export.staff.rhythm import Bars, StaffEvent, counted_note
from tuiseq.export.staff.spelling import Head, drum_head
from tuiseq.export.staff.staves import Paper, Staff, lay_out
from tuiseq.score import C_MAJOR
from tuiseq.theory.barring import pulse_of
from tuiseq.theory.chords import CHORD

BARS_IN_A_LINE = 4
UNIT = Fraction(1, 2)  # beats: L:1/8
_ACCIDENTALS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
_PLAIN_CHORDS = {"", "m", "7", "m7", "maj7", "6", "m6", "dim", "dim7", "aug", "sus4"}  # abc2midi knows these
_HAIRPINS = {"crescendo": "<", "diminuendo": ">"}


class _Section(NamedTuple):
    """The bars between the signs of a jump. Players ignore those signs, and follow the order in a `P:` field."""

    label: str
    bars: range


def to_abc(piece: Piece, warnings: list[str], part: str | None = None) -> bytes:
    paper, numbers = lay_out(piece, warnings, part, is_simple=True), count(1)
    voices = [
        _Voice(next(numbers), one, staff, bars, paper.bars, is_first=staff is staves[0] and bars is staff.voices[0])
        for one, staves in paper.parts
        for staff in staves
        for bars in staff.voices
    ]
    sections, order = _sections(paper.bars)
    lines = ["%abc-2.1", "X:1", f"T:{_escaped(piece.title)}", *[f"C:{_escaped(piece.composer)}"] * bool(piece.composer)]
    lines += ["M:{}/{}".format(*piece.meter), "L:1/8"]
    # The opening tempo stands among the notes if the music goes back to it from another.
    tempo, *changes = (one for bar in paper.bars for one in bar.directions if one.kind == "tempo")
    if not (changes and (paper.bars[0].opens or "A" in order[1:])):
        lines.append(_tempo(tempo.bpm, piece.pulse))
        paper.bars[0].directions.remove(tempo)
    lines += [f"P:{order}", "%%writefields P false"] * bool(order)
    lines += [f"%%score {_score(paper, voices)}", f"K:{tonic_of(voices[0].key)}"]
    if order:
        lines += (line for voice in voices for line in voice.heading(voices[0]))
    for section in sections:
        lines += [f"P:{section.label}"] * bool(order)
        for voice in voices:
            lines += [f"V:{voice.number}"] if order else voice.heading(voices[0])
            lines += voice.lines(section.bars)
    return "\n".join([*lines, ""]).encode()


def _sections(bars: list[PrintedBar]) -> tuple[list[_Section], str]:
    """The sections, and the order in which they are played if there is a jump."""
    segno = next((index for index, bar in enumerate(bars) if bar.segno), 0)
    fine = next((index + 1 for index, bar in enumerate(bars) if bar.fine), len(bars))
    stretches = pairwise(sorted({0, segno, fine, len(bars)}))
    sections = [_Section(label, range(*ends)) for label, ends in zip("ABC", stretches, strict=False)]
    played = [*sections, *(one for one in sections if segno <= one.bars.start < fine)]
    return sections, "".join(one.label for one in played) * bool(bars[-1].jump)


def _score(paper: Paper, voices: list["_Voice"]) -> str:
    """Which voices share a staff, a keyboard's brace or the singers' bracket."""

    def written(staves: list[Staff]) -> str:
        shared = (" ".join(str(voice.number) for voice in voices if voice.staff is staff) for staff in staves)
        text = " | ".join(f"({numbers})" for numbers in shared)
        return f"{{{text}}}" if len(staves) > 1 else text

    runs = ((sings, [written(own) for _, own in run]) for sings, run in groupby(paper.parts, lambda one: one[0].sings))
    return " ".join(f"[{' '.join(run)}]" if sings and len(run) > 1 else " ".join(run) for sings, run in runs)


def _escaped(text: str) -> str:
    return re.sub(r"[\\%&]", r"\\\g<0>", text).replace('"', "\\u0022")


def _syllable(text: str) -> str:
    """A syllable, without the characters that align a `w:` line."""
    escaped = _escaped(as_title(text)).replace("-", "\\-")
    return re.sub(r"[_*~|]", lambda sign: f"\\u{ord(sign[0]):04x}", escaped).replace(" ", "~") or "*"


def _tempo(bpm: Fraction, pulse: Fraction) -> str:
    """A `Q:` field. It allows only whole numbers, so a fractional tempo is given for a shorter note."""
    if (note := counted_note(bpm, pulse)) != 1:
        return f"Q:{note / 4}={bpm / note}"
    parts = next((parts for parts in (1, 2, 4, 8) if (bpm * parts).denominator == 1), 8)
    return f"Q:1/{4 * parts}={max(round(bpm * parts), 1)}"


def _name(head: Head, clef_octave: int = 0) -> str:
    octave = head.octave - clef_octave
    return head.letter.lower() + "'" * (octave - 5) if octave > 4 else head.letter + "," * (4 - octave)


def _kit(staff: Staff) -> dict[int, Head]:
    """A written note for each drum. Those that share a place are told apart by accidentals."""
    kit, taken = {}, set()
    for pitch in staff.drum_pitches:
        head = kit[pitch] = drum_head(pitch)
        while (sounding := 12 * head.octave + C_MAJOR[head.degree] + head.alter) in taken:
            head.octave, head.alter = head.octave + (head.alter == -2), {0: 1, 1: -1, -1: 2, 2: -2, -2: 0}[head.alter]
        taken.add(sounding)
    return kit


def _lyrics(notes: list[StaffEvent], verse: int) -> Iterator[str]:
    """What a verse has under each note. Tied notes count one by one."""
    filler = "*"
    for event in notes:
        if syllable := (event.lyrics[verse : verse + 1] or (None,))[0]:
            yield _syllable(syllable.text) + "-" * syllable.goes_on
            filler = "-" if syllable.goes_on else "_" if syllable.is_held else "*"
        else:
            yield filler


class _Voice:
    def __init__(
        self, number: int, part: Part, staff: Staff, bars: Bars, printed: list[PrintedBar], is_first: bool
    ) -> None:
        self.number, self.staff, self.key = number, staff, staff.keys[0]
        self._part, self._bars, self._printed, self._is_first = part, bars, printed, is_first
        self._kit = _kit(staff)
        self._rest = "z" if bars is staff.voices[0] else "x"
        self._clef_octave = 0 if part.interval.semitones else staff.clef.octave  # abc2midi takes only one of them
        self._seen: dict[int, set[int]] = {}
        self._hairpin = ""
        notes = [event for events in bars for event in events if event.tones]
        verses = max((len(event.lyrics) for event in notes), default=0)
        self._verses = [_lyrics(notes, verse) for verse in range(verses)]

    def heading(self, first: "_Voice") -> Iterator[str]:
        sign = "perc" if self._kit else self.staff.clef.name + {-1: "-8", 0: "", 1: "+8"}[self._clef_octave]
        name, semitones = f' name="{_escaped(self._part.label)}"' * self._is_first, self._part.interval.semitones
        # abc2midi forgets the octave of a clef that is not last, and lets %%MIDI transpose reach the later voices.
        yield f"V:{self.number}{name}{f' transpose={semitones}' * bool(semitones)} clef={sign}"
        if self._kit:
            yield from ("K:C clef=perc", "%%MIDI channel 10")
            for pitch, head in self._kit.items():
                yield f"%%MIDI drummap {_ACCIDENTALS[head.alter].strip('=')}{_name(head)} {pitch}"
        else:
            yield from [f"K:{tonic_of(self.key)}"] * (self.key != first.staff.keys[0])
            yield f"%%MIDI program {self.staff.line.program}"
        yield "%%MIDI chordattack 0"  # or abc2midi strums every chord
        if self.number == 1 and (chords := [one for bar in self._printed for _, one in bar.chords if one]):
            yield "%%MIDI gchordoff"  # or it adds an accompaniment
            kinds = {found["ending"]: one.steps for one in chords if (found := CHORD.fullmatch(one.name))}
            for ending in sorted(kinds.keys() - _PLAIN_CHORDS):
                yield f"%%MIDI chordname {ending} {' '.join(map(str, kinds[ending]))}"
        if any(event.hairpin for events in self._bars for event in events):
            yield "%%MIDI deltaloudness 0"  # or a few diminuendos in a row silence the voice
        if any(event.fermata for events in self._bars for event in events):
            yield "%%MIDI fermatafixed"  # so that all voices wait equally long

    def lines(self, section: range) -> Iterator[str]:
        for own in self._rows(section):
            yield re.sub(r"(:?)\|+ \|:", lambda both: "::" if both[1] else "|:", " ".join(map(self._bar, own)))
            notes = sum(bool(event.tones) for index in own for event in self._bars[index])
            verses = [" ".join(next(verse) for _ in range(notes)) for verse in self._verses]
            while verses and not verses[-1].strip("* "):
                verses.pop()
            yield from (f"w:{verse}" for verse in verses)

    def _rows(self, section: range) -> Iterator[list[int]]:
        """The bars of each line. An upbeat does not count as one, and a multi-bar rest counts once."""
        row, index = list[int](), section.start
        while index < section.stop:
            row.append(index)
            index += self._printed[index].rests or 1
            bars = sum(self._printed[own].start == self._printed[own].top for own in row)
            if index >= section.stop or bars >= BARS_IN_A_LINE + self._printed[index].starts_ending:
                yield row
                row = []

    def _bar(self, index: int) -> str:
        bar, events, leads = self._printed[index], self._bars[index], self.number == 1
        last = self._printed[index + max(bar.rests - 1, 0)]
        words = ["|: " * bar.opens, f"[{','.join(map(str, bar.ending))} " * bar.starts_ending]
        words.append("[M:{}/{}]".format(*bar.meter) * bar.changes_meter)
        self._seen = {}
        if self.staff.keys[index] != self.key:
            self.key = self.staff.keys[index]
            words.append(f"[K:{tonic_of(self.key)}]")
        for event in events:
            fields, signs = self._signs(bar, event) if leads else ("", "")
            words.append(fields)
            if (tuplet := event.tuplet) and event.starts_tuplet:
                notes = sum(other.tuplet == tuplet for other in events)
                words.append(
                    "(3" if notes == tuplet.notes == 3 else f"({tuplet.notes}:{tuplet.ratio.numerator}:{notes}"
                )
            words.append(f"{signs}{self._rest.upper()}{bar.rests}" if bar.rests else self._event(event, signs))
            words.append(" " * (event.beams[:1] in ([], ["end"])))
        # A double bar would end an ending early.
        double = last.ends_ending or (last.double and not last.ending)
        line = ":|" if last.times else "|]" if last is self._printed[-1] else "||" if double else "|"
        jump = ("!fine!" * last.fine + f"!{last.jump[:4]}{'alfine' * (len(last.jump) > 4)}!" * bool(last.jump)) * leads
        return f"{''.join(words).strip()} {jump}{line}"

    def _signs(self, bar: PrintedBar, event: StaffEvent) -> tuple[str, str]:
        """The fields and the texts that stand before an event of the first voice."""
        fields, signs = "", "!segno!" * (bar.segno and event.start == bar.start)
        for one in (one for one in bar.directions if event.start <= one.beat < event.end):
            if one.kind != "tempo":
                signs = f'"^{one.kind}"{signs}'
            else:
                fields += f"[{_tempo(one.bpm, pulse_of(bar.meter))}]"
        chords = [chord for beat, chord in bar.chords if event.start <= beat < event.end]
        return fields, "".join(f'"{chord.name}"' if chord else '"^N.C."' for chord in chords[-1:]) + signs

    def _event(self, event: StaffEvent, signs: str) -> str:
        units = event.value / UNIT
        length = f"{units.numerator if units.numerator > 1 else ''}{f'/{units.denominator}' * (units.denominator > 1)}"
        graces = f"{{{'/' * event.marks.slashed}{''.join(map(self._note, event.graces))}}}" * bool(event.graces)
        before = f"!{self._hairpin})!" * event.hairpin_ends_before + f"!{event.dynamic}!" * bool(event.dynamic)
        if event.hairpin:
            self._hairpin = _HAIRPINS[event.hairpin]
            before += f"!{self._hairpin}(!"
        before += (
            "!accent!" * event.accented + "!fermata!" * event.fermata + "(" * event.starts_slur + "." * event.staccato
        )
        notes = [*map(self._note, event.heads)] or [self._rest]
        after = "-" * event.tied_on + ")" * event.ends_slur + f"!{self._hairpin})!y" * event.hairpin_ends_after
        chord = notes[0] if len(notes) == 1 else f"[{''.join(notes)}]"
        return f"{graces}{signs}{before}{chord}{length}{after}"

    def _note(self, head: Head) -> str:
        # Programs disagree on whether an accidental reaches other octaves and voices, so none is left to guess.
        head = self._kit.get(head.pitch, head)
        seen = self._seen.setdefault(head.degree, set())
        seen |= {head.alter, self.key.sharpening(head.degree)}
        return _ACCIDENTALS[head.alter] * (len(seen) > 1 or head.accidental) + _name(head, self._clef_octave)
