"""RTTTL as small devices take it: one line, a short name, four octaves, and lengths from whole notes to 32nds."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tuiseq.export.piece import Line, Piece, Tone, warn_of_bends
from tuiseq.notation.solfege.sounding import STACCATO, grace_length
from tuiseq.score import InputError, TempoChange, pitch_name
from tuiseq.score.notes import in_range
from tuiseq.wording import folded

NAME_LENGTH = 10
PITCHES = range(60, 108)  # octaves 4 to 7
TEMPOS = range(25, 901)
_LASTING = 2  # bars
_STEP = 8  # 32nds in a beat
_LENGTHS = {48: "1.", 32: "1", 24: "2.", 16: "2", 12: "4.", 8: "4", 6: "8.", 4: "8", 3: "16.", 2: "16", 1: "32"}
# Writing the same music at a multiple of its tempo can turn triplets and 64ths into lengths that RTTTL has.
_TEMPO_FACTORS = [Fraction(factor) for factor in ("1", "2", "1/2", "3/2", "3/4", "3", "4", "1/4", "6", "1/8", "8")]
_STRICT = "a ring tone keeps strict time, so ritardandos, fermatas and brief changes of tempo are left out"
_PLAIN = "a ring tone has no lengths for this tune's staccato and grace notes, so those are left out"


class _Attempt(NamedTuple):
    changed: int  # notes whose place or length is not as written
    bpm: int
    keeps_tempo: bool
    words: list[tuple[str, int | None]]  # a length, and a pitch or a rest


def to_ring_tone(piece: Piece, warnings: list[str]) -> bytes:
    line = next((line for line in piece.lines if not line.drums), None)
    if line is None:
        raise InputError.of("a ring tone needs a voice with pitches, and this has only drums")
    if others := [other.name for other in piece.lines if other is not line]:
        warnings.append(f"a ring tone has one voice: kept {line.name}, dropped {', '.join(others)}")
    warn_of_bends([line], "a ring tone", warnings)
    top = _top_line(line.tones, warnings)
    best = _best_fit(piece, line, top, warnings)
    if best.changed:
        count = f"{best.changed} of {len(top)} notes"
        warnings.append(f"{count} were moved, shortened or dropped, to fit the lengths that exist")
    if not best.keeps_tempo:
        warnings.append(f"the tempo had to become a whole number from 25 to 900: {best.bpm}")
    name = " ".join(re.findall("[a-z0-9]+", folded(piece.title))).title()[:NAME_LENGTH].strip() or "Tune"
    if name.casefold() != piece.title.casefold():
        warnings.append(f"the name may have {NAME_LENGTH} plain letters, so it became {name}")
    return f"{name}:{_spelled(best)}\n".encode()


def _best_fit(piece: Piece, line: Line, top: list[Tone], warnings: list[str]) -> _Attempt:
    """The tune with its marks and its tempos, or without those of them that need lengths which do not exist."""
    found = []
    sounded, lasting = [one for tone in top for one in _sounded(tone)], _lasting_tempos(piece)
    for tones in [sounded] + [top] * (sounded != top):
        for tempos in dict.fromkeys([piece.tempos, lasting]):
            said = [_STRICT] * (tempos != piece.tempos) + [_PLAIN] * (tones is not sounded)
            own = replace(piece, tempos=tempos, staves=[[replace(line, tones=_in_range(tones, said))]])
            found.append((_best_attempt(own), said))
    best, said = next((one for one in found if not one[0].changed), found[-1])
    warnings += said
    return best


def _sounded(tone: Tone) -> Iterator[Tone]:
    """A tone after its grace notes, and short if it is staccato."""
    start, marks = tone.start, tone.marks
    for grace in marks.graces:
        end = start + grace_length(marks, tone.end - tone.start)
        yield Tone(start, end, in_range(tone.pitch + grace.semitones))
        start = end
    yield tone._replace(start=start, end=start + (tone.end - start) * STACCATO if marks.staccato else tone.end)


def _lasting_tempos(piece: Piece) -> tuple[TempoChange, ...]:
    """The metronome marks. Of a performance, whose tempo may move all the time, only those that hold for a while."""
    marks = [TempoChange(beat, bpm) for beat, kind, bpm in piece.directions if kind == "tempo"] or [piece.tempos[0]]
    if piece.keeps_bars and len(marks) > 1:
        spans = [end - start for start, end in pairwise([*(mark.beat for mark in marks), piece.length])]
        least = min(_LASTING * piece.bar, max(spans))
        marks = [mark for mark, span in zip(marks, spans, strict=True) if span >= least]
        marks = marks if least == _LASTING * piece.bar else marks[:1]
    return marks[0]._replace(beat=Fraction(0)), *marks[1:]


def _best_attempt(piece: Piece) -> _Attempt:
    piece = piece.steadied()
    tones, bpm = list(piece.tones), piece.tempos[0].bpm
    allowed = [factor for factor in _TEMPO_FACTORS if round(bpm * factor) in TEMPOS] or [Fraction(1)]
    return min((_attempt(tones, piece.length, bpm, factor) for factor in allowed), key=lambda attempt: attempt.changed)


def _top_line(tones: list[Tone], warnings: list[str]) -> list[Tone]:
    kept: list[Tone] = []
    for tone in sorted(tones, key=lambda tone: (tone.start, -tone.pitch)):
        if kept and tone.start < kept[-1].end:
            if tone.start == kept[-1].start or tone.pitch < kept[-1].pitch:
                continue
            kept[-1] = kept[-1]._replace(end=tone.start)
        kept.append(tone)
    if dropped := len(set(tones) - set(kept)):
        warnings.append(f"a ring tone has no chords: {dropped} notes under the top line were dropped or cut short")
    return kept


def _in_range(tones: list[Tone], warnings: list[str]) -> list[Tone]:
    counts = Counter(tone.pitch for tone in tones)
    shift = 12 * max(range(-5, 6), key=lambda o: (sum(n for p, n in counts.items() if p + 12 * o in PITCHES), -abs(o)))
    if shift:
        warnings.append(f"the tune was moved by {shift // 12:+} octaves, to fit octaves 4 to 7")
    if strays := sum(count for pitch, count in counts.items() if pitch + shift not in PITCHES):
        warnings.append(f"{strays} notes outside octaves 4 to 7 were moved into them")
    nearest = {p: min(PITCHES[p % 12 :: 12], key=lambda within: abs(within - p - shift)) for p in counts}
    return [tone._replace(pitch=nearest[tone.pitch]) for tone in tones]


def _attempt(tones: list[Tone], length: Fraction, bpm: Fraction, factor: Fraction) -> _Attempt:
    words: list[tuple[str, int | None]] = []
    now = changed = 0

    def add(until: int, pitch: int | None) -> int:
        steps = next(steps for steps in _LENGTHS if steps <= until - now)
        words.append((_LENGTHS[steps], pitch))
        return now + steps

    for tone in tones:
        exact = tone.start * factor * _STEP, tone.end * factor * _STEP
        start, end = map(round, exact)
        while now < start:
            now = add(start, None)
        if now < end:
            now = add(end, tone.pitch)
        changed += start != exact[0] or now != exact[1]
    while now < (end := round(length * factor * _STEP)):
        now = add(end, None)
    whole = min(max(round(bpm * factor), TEMPOS[0]), TEMPOS[-1])
    return _Attempt(changed, whole, whole == bpm * factor, words)


def _spelled(attempt: _Attempt) -> str:
    durations = Counter(length.rstrip(".") for length, _ in attempt.words)
    octaves = Counter(pitch_name(pitch)[-1] for _, pitch in attempt.words if pitch)
    if not octaves:
        raise InputError.of("every note is too short for a ring tone")
    duration, octave = durations.most_common(1)[0][0], octaves.most_common(1)[0][0]
    words = []
    for length, pitch in attempt.words:
        name = pitch_name(pitch).lower() if pitch else f"p{octave}"
        number, dot, _ = length.partition(".")
        words.append(number * (number != duration) + name[:-1] + dot + name[-1] * (name[-1] != octave))
    return f"d={duration},o={octave},b={attempt.bpm}:{','.join(words)}"
