"""A set as one piece of music: every voice that is heard, on one grid of beats."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tuiseq.liveset.arranging import steadied, written_instrument
from tuiseq.liveset.liveset import LiveSet
from tuiseq.liveset.part import Part
from tuiseq.notation.limits import MAX_NOTES
from tuiseq.score import C_MAJOR, InputError, Key, Note, Score, TempoChange, folded, printable

_DEGREES = {"do": 0, "re": 1, "mi": 2, "fa": 3, "so": 4, "la": 5, "si": 6, "ti": 6}

# General MIDI, counted from 0.
_PROGRAMS = {"piano": 0, "organ": 16, "pluck": 27, "bass": 38, "violin": 40, "cello": 42, "flute": 73, "sine": 79}
_PROGRAMS |= {"triangle": 74, "square": 80, "saw": 81, "pad": 89, "shepard": 92, "risset": 95}


class Tone(NamedTuple):
    start: Fraction
    end: Fraction
    pitch: int
    gain: float = 1
    degree: int | None = None  # of the C major scale, where the score spells the note


@dataclass(frozen=True)
class Line:
    name: str
    instrument: str
    tones: list[Tone]

    @property
    def drums(self) -> bool:
        return self.instrument == "drums"

    @property
    def program(self) -> int:
        return _PROGRAMS.get(self.instrument, 0)


@dataclass(frozen=True)
class Piece:
    title: str
    composer: str
    tempos: tuple[TempoChange, ...]  # the first is on beat 0
    meter: tuple[int, int]
    key: Key
    length: Fraction
    staves: list[list[Line]]
    pickup: Fraction = Fraction(0)  # the beats before the first bar line

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.meter[0], self.meter[1])

    @property
    def pulse(self) -> Fraction:
        """What a conductor beats: in 6/8, a dotted quarter."""
        count, unit = self.meter[0], Fraction(4, self.meter[1])
        return 3 * unit if count % 3 == 0 and (count > 3 or unit < 1) else unit

    @property
    def lines(self) -> list[Line]:
        return [line for staff in self.staves for line in staff]

    def with_tones(self, change: Callable[[Tone], Tone]) -> "Piece":
        staves = [[replace(line, tones=[*map(change, line.tones)]) for line in staff] for staff in self.staves]
        return replace(self, staves=staves)

    def delayed(self, beats: Fraction) -> "Piece":
        """The same piece after a rest, which lengthens its pickup."""
        if not beats:
            return self
        tempos = tuple(TempoChange(beat and beat + beats, bpm) for beat, bpm in self.tempos)
        later = self.with_tones(lambda tone: tone._replace(start=tone.start + beats, end=tone.end + beats))
        return replace(later, tempos=tempos, length=self.length + beats, pickup=(self.pickup + beats) % self.bar)

    def steady(self, beat: Fraction) -> Fraction:
        """Where a beat falls if the opening tempo is kept throughout."""
        return self._clock.steady(beat)

    @cached_property
    def _clock(self) -> Score:
        return Score("", "", self.tempos[0].bpm, self.length, (), tempo_changes=self.tempos[1:])


def piece_of(liveset: LiveSet, warnings: list[str]) -> Piece:
    """One pass of the longest file, with the shorter ones looping beneath it, as `render` has it."""
    tempo = liveset.mix.tempo and Fraction(str(liveset.mix.tempo))
    scores = {part: part.version.score for part in liveset.parts.values() if part.version}
    if not tempo and len(scores) > 1:
        scores = {part: steadied(score) if score.tempo_changes else score for part, score in scores.items()}
    lead = max(
        scores.values(), key=lambda score: (score.notation == "solfege", score.notation == "rtttl", score.length)
    )
    bpm = tempo or (_likely_tempo(lead) if lead.notation == "dj" else lead.bpm)
    scales = {part: Fraction(1) if tempo else bpm / score.bpm for part, score in scores.items()}
    length = max(score.length * scales[part] for part, score in scores.items())
    staves = []
    for part, score in scores.items():
        lines = _lines(liveset, part, score, scales[part], length)
        staves += _on_staves(lines, score.staves)
        if any(voice.clips for voice in score.voices):
            warnings.append(
                f"{part.name}: recordings and sample-level filters are left out; only its notes are written"
            )
    if not staves:
        raise InputError("error: there are no notes to export")
    changes = lead.tempo_changes if not tempo else ()
    key = lead.key if lead.notation == "solfege" and (len(scores) == 1 or lead.key != Key()) else _likely_key(staves)
    about = as_title(liveset.title), as_title(lead.composer)
    return Piece(*about, (TempoChange(Fraction(0), bpm), *changes), lead.meter, key, length, staves, lead.pickup)


def as_title(text: str) -> str:
    """One line that XML can hold."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))[:200]


def _lines(liveset: LiveSet, part: Part, score: Score, scale: Fraction, length: Fraction) -> dict[int, Line]:
    assert part.version
    soloing = any(liveset.mix.track(lane.track).solo for loop in liveset.loops.values() for lane in loop.lanes)
    one_pass = math.ceil(score.length / score.bar) * score.bar * scale
    passes = math.ceil(length / one_pass) if one_pass else 0
    if passes * sum(len(voice.notes) for voice in score.voices) > MAX_NOTES:
        raise InputError(printable(f"error: {part.name} would loop to more than {MAX_NOTES:,} notes; export it alone"))
    text = part.version.reading.source.text if score.notation == "solfege" else ""
    lines = {}
    for number, voice in enumerate(score.voices):
        settings = liveset.mix.track(part.version.loop.lanes[number].track)
        if not voice.notes or settings.mute or (soloing and not settings.solo):
            continue
        once = [
            Tone(n.start * scale, (n.start + n.duration) * scale, n.pitch, n.gain, _degree(n, text))
            for n in voice.notes
        ]
        tones = [
            tone._replace(start=top + tone.start, end=min(top + tone.end, length))
            for top in (one_pass * count for count in range(passes))
            for tone in once
            if top + tone.start < length and tone.end > tone.start
        ]
        name = part.label(number) if len(liveset.parts) > 1 else voice.name or part.label(number)
        if tones:
            instrument = settings.instrument or written_instrument(voice)
            lines[number] = Line(as_title(name), instrument.type, sorted(tones, key=lambda tone: tone[:3]))
    return lines


def _degree(note: Note, text: str) -> int | None:
    return _DEGREES.get(folded(text[note.span.start : note.span.start + 2]))


def _on_staves(lines: dict[int, Line], together: tuple[tuple[int, ...], ...]) -> list[list[Line]]:
    """Drums never share a staff with pitches."""
    staves: dict[object, list[Line]] = {}
    for number, line in lines.items():
        shared = next((staff for staff in together if number in staff), number)
        staves.setdefault((shared, line.drums), []).append(line)
    return list(staves.values())


def _likely_tempo(score: Score) -> Fraction:
    """DJ counts in seconds. If those fall between the note values, a tempo is found at which they do not."""
    times = {time for voice in score.voices for note in voice.notes for time in (note.start, note.duration)}
    denominator = math.lcm(*(time.denominator for time in times))
    if 96 % denominator == 0 or denominator > 10_000:
        return score.bpm
    bpm = score.bpm * denominator / math.gcd(*(int(time * denominator) for time in times))
    halvings = max(0, math.ceil(math.log2(bpm / 140)))
    return bpm / 2**halvings if halvings <= 4 and (100 * bpm / 2**halvings).denominator == 1 else score.bpm


def _likely_key(staves: list[list[Line]]) -> Key:
    """The signature that leaves the fewest accidentals."""
    counts = [0] * 12
    for tone in (tone for staff in staves for line in staff if not line.drums for tone in line.tones):
        counts[tone.pitch % 12] += 1
    return Key(max(range(-5, 7), key=lambda f: (sum(counts[(7 * f + step) % 12] for step in C_MAJOR), -abs(f))))


def tonic_of(key: Key) -> str:
    """As MIDI and ABC write a key: `Bb`, `F#m`."""
    sharps, place = divmod(key.fifths + 1 + 3 * key.minor, 7)
    return "FCGDAEB"[place] + ("#" * sharps or "b" * -sharps) + "m" * key.minor
