"""What a MIDI file says besides its sound: time and key signatures, lyrics and the names of chords."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction

import mido

from tuiseq.export.piece import Line, Piece, tonic_of
from tuiseq.notation.midi.events import OURS, PICKUP, SHORT_BAR
from tuiseq.score import Key
from tuiseq.theory.barring import beats_in, pulse_of
from tuiseq.theory.chords import CHORD, CHORDS, Chord
from tuiseq.theory.timing import Meter

SHORTEST_UNIT = Fraction(1, 8)  # beats: a time signature counts 32nd notes at the shortest
_CLOCKS_IN_A_BEAT = 24
_NO_CHORD = "N.C."
# Yamaha's XF format has the only event for a chord that notation programs read. These are its numbers for the kinds.
_XF_CHORD, _XF_NONE = b"\x43\x7b\x01", 127
_XF_NUMBERS = {"maj": 0, "6": 1, "maj7": 2, "add9": 4, "maj9": 5, "69": 6, "aug": 7, "m": 8, "m6": 9, "m7": 10}
_XF_NUMBERS |= {"m7b5": 11, "madd9": 12, "m9": 13, "m11": 14, "mmaj7": 15, "dim": 17, "dim7": 18, "7": 19, "7sus4": 20}
_XF_NUMBERS |= {"7b5": 21, "9": 22, "13": 24, "7b9": 25, "7#9": 27, "aug7": 29, "5": 31, "sus4": 32, "sus2": 33}
_XF_NUMBERS |= {"11": 20, "7sus2": 33}  # the nearest that it has
_XF_KINDS = {CHORDS[name]: number for name, number in _XF_NUMBERS.items()}

Sign = tuple[Fraction, mido.MetaMessage]  # with its beat
_START = Fraction(0)


def time_signatures(piece: Piece) -> Iterator[Sign]:
    """The time signatures. MIDI has no short bars, so a pickup or any other one gets a signature of its own."""
    yield _START, _specific(OURS)
    barring, last = piece.barring, None
    end = max(piece.length if barring.changes else _START, piece.pickup + SHORTEST_UNIT)
    for number in range(-bool(piece.pickup), math.ceil(barring.position(end))):
        top, meter = max(barring.top_of(number), _START), barring.meter_of(number)
        length = barring.top_of(number + 1) - top
        is_short = length < beats_in(meter)
        if is_short and not length % SHORTEST_UNIT:  # any other is cut short by the next signature
            unit = math.lcm(meter[1], (length / 4).denominator)
            yield top, _time_signature((int(length * unit / 4), unit), meter)
            yield top, _specific((PICKUP if number < 0 else SHORT_BAR) + b"%d/%d" % meter)
        elif meter != last:
            yield top, _time_signature(meter, meter)
        last = None if is_short else meter


def _time_signature(written: Meter, meter: Meter) -> mido.MetaMessage:
    click = min(max(round(_CLOCKS_IN_A_BEAT * pulse_of(meter)), 1), 255)
    count, unit = min(written[0], 255), written[1]
    return mido.MetaMessage("time_signature", numerator=count, denominator=unit, clocks_per_click=click)


def key_signatures(piece: Piece) -> tuple[list[Sign], list[list[Sign]]]:
    """The key signatures of the conductor's track and of each line. Lines have their own only if they disagree."""
    rows = [() if line.drums else line.keys for line in piece.lines]
    pitched = [row for row, line in zip(rows, piece.lines, strict=True) if not line.drums] or [()]

    def signatures(keys: dict[Fraction, Key], beats: list[Fraction]) -> list[Sign]:
        own = sorted((keys := {_START: piece.key} | keys).keys())
        held = ((beat, keys[own[bisect_right(own, beat) - 1]]) for beat in beats if beat < piece.length or not beat)
        return [(beat, mido.MetaMessage("key_signature", key=tonic_of(key))) for beat, key in held]

    shared = signatures(dict(pitched[0]), sorted({_START, *dict(pitched[0])}))
    if len(set(pitched)) == 1:
        return shared, [[] for _ in rows]
    beats = sorted({_START, *(change.beat for row in pitched for change in row)})
    return shared, [[] if line.drums else signatures(dict(line.keys), beats) for line in piece.lines]


def lyrics(line: Line) -> Iterator[Sign]:
    """The verse that is sung. A space ends a word, a return ends a line, and an empty text holds a syllable."""
    sung = {
        tone.start: syllable
        for tone in line.tones
        if tone.marks.verse < len(tone.marks.lyrics) and (syllable := tone.marks.lyrics[tone.marks.verse])
    }
    is_held, has_begun = False, False
    for start in dict.fromkeys(tone.start for tone in line.tones) if sung else ():
        if syllable := sung.get(start):
            if syllable.starts_line and has_begun:
                yield start, mido.MetaMessage("lyrics", text="\r")
            yield start, mido.MetaMessage("lyrics", text=syllable.text + " " * (not syllable.goes_on))
        elif is_held:
            yield start, mido.MetaMessage("lyrics", text="")
        is_held, has_begun = bool(syllable and syllable.is_held), has_begun or bool(syllable)


def chord_names(piece: Piece) -> Iterator[Sign]:
    """Each chord as a marker, which a sequencer shows on its ruler, and as an XF event."""
    for beat, chord in piece.chords:
        if beat < piece.length:
            yield beat, mido.MetaMessage("marker", text=chord.name if chord else _NO_CHORD)
            if chord and (data := _xf_chord(chord)):
                yield beat, _specific(data)


def _xf_chord(chord: Chord) -> bytes | None:
    name = CHORD.fullmatch(chord.name)
    if not name or chord.steps not in _XF_KINDS:
        return None
    bass = _xf_note(name["bass"]) if name["bass"] else _XF_NONE
    return _XF_CHORD + bytes([_xf_note(name["root"]), _XF_KINDS[chord.steps], bass, _XF_NONE])


def _xf_note(name: str) -> int:
    return 16 * (3 + name.count("#") - name.count("b")) + "CDEFGAB".index(name[0]) + 1


def _specific(data: bytes) -> mido.MetaMessage:
    return mido.MetaMessage("sequencer_specific", data=data)
