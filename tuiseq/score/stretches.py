"""The notes of any stretch of a voice. All that plays, shows, checks or exports a score asks here."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from operator import attrgetter

from tuiseq.pattern.chance import dice_for
from tuiseq.pattern.moving import Mover, Moving, Value
from tuiseq.pattern.tree import Part, hits_between
from tuiseq.score.diagnostics import InputError
from tuiseq.score.model import ACCENT_VELOCITY, DYNAMICS, USUAL_VELOCITY, Clip, Note, Score, Voice
from tuiseq.score.patterns import PlacedPattern
from tuiseq.score.source import Span

MAX_NOTES = 1_000_000
MAX_SECONDS = 6 * 3600
MAX_BARS = 100_000
LONGEST_NOTE = 100_000  # beats, of one in a pattern
NOTE_LINES: dict[str, Value] = {"velocity": USUAL_VELOCITY, "length": 100, "octave": 0, "mute": False}

Lines = Mapping[str, Value]
_START = attrgetter("start")


def velocity_of(dynamic: str) -> int:
    return ACCENT_VELOCITY if dynamic.endswith(">") else DYNAMICS.get(dynamic, USUAL_VELOCITY)


class PlayedVoice:
    """A voice that goes round for ever, under its lines. Times are beats from the very top."""

    def __init__(
        self, score: Score, voice: Voice, lines: Lines | None = None, landed: Mapping[str, Fraction] | None = None
    ) -> None:
        """`lines` stand in place of the voice's own. `landed` has the bar on which each ramp among them starts."""
        self._voice, self._bar, self._length = voice, score.bar, voice.length or score.one_pass
        lines = voice.lines if lines is None else lines
        self._lines = {name: lines[name] for name, usual in NOTE_LINES.items() if lines.get(name, usual) != usual}
        self.movers = {
            name: Mover(value, dice_for(score.seed, voice.identity, name), (landed or {}).get(name, Fraction(0)))
            for name, value in self._lines.items()
            if isinstance(value, Moving)
        }
        patterns = dict.fromkeys(placed.notes for placed in voice.patterns)
        self._dice = {notes: dice_for(score.seed, voice.identity, number) for number, notes in enumerate(patterns)}
        self._longest_pattern = max((placed.duration for placed in voice.patterns), default=Fraction(0))

    def notes(self, first: Fraction, last: Fraction) -> list[Note]:
        """Those that start from one beat up to another, in the order of their starts."""
        found = self._fixed(first, last)
        for placed, top, cycle in self._placed(first, last):
            found += self._of_pattern(placed, placed.notes.pattern.top, top, cycle, first, last)
        if self._voice.patterns:
            found.sort(key=lambda note: note.start.numerator / note.start.denominator)
        return self._under_lines(found)

    def held(self, beat: Fraction) -> list[Note]:
        """Those that started before a beat, and sound on it."""
        longer = self._most_lengthened
        found = self._fixed(max(beat - self._voice.longest * longer, Fraction(0)), beat) if self._voice.notes else []
        is_clear = longer == 1 and self._keeps_to_bars and not beat % self._bar
        since = beat if is_clear else max(beat - self._longest_in_patterns * longer, Fraction(0))
        for placed, top, cycle in self._placed(since, beat) if since < beat else ():
            for layer, reach in placed.notes.layers:
                found += self._of_pattern(placed, layer, top, cycle, beat - reach * placed.cycle * longer, beat)
        return [note for note in self._under_lines(found) if note.start + note.duration > beat]

    def clips(self, first: Fraction, last: Fraction) -> list[Clip]:
        """Those that sound between two beats, or start there."""
        clips = self._voice.clips
        found = [
            clip._replace(start=top + clip.start) if top else clip
            for top in (self._tops(first, last) if clips else ())
            for clip in clips
            if top + clip.start < last and (top + clip.start >= first or top + clip.start + clip.duration > first)
        ]
        return [clip for clip in found if not self._line("mute", clip.start)]

    @cached_property
    def _keeps_to_bars(self) -> bool:
        """As most patterns do, which saves looking back for what they hold."""
        grid = self._bar, self._length
        return all(
            placed.notes.pattern.keeps_to_cycles and not any(time % placed.cycle for time in (placed.start, *grid))
            for placed in self._voice.patterns
        )

    @cached_property
    def _longest_in_patterns(self) -> Fraction:
        reaches = (reach * placed.cycle for placed in self._voice.patterns for _, reach in placed.notes.layers)
        return max(reaches, default=Fraction(0))

    @cached_property
    def _most_lengthened(self) -> int:
        length = self._lines.get("length", 100)
        return math.ceil(max([100, *map(float, length.extremes if isinstance(length, Moving) else [length])]) / 100)

    def _tops(self, first: Fraction, last: Fraction) -> Iterator[Fraction]:
        return (number * self._length for number in range(first // self._length, math.ceil(last / self._length)))

    def _fixed(self, first: Fraction, last: Fraction) -> list[Note]:
        notes, found = self._voice.notes, list[Note]()
        for top in self._tops(first, last) if notes else ():
            inside = notes[bisect_left(notes, first - top, key=_START) : bisect_left(notes, last - top, key=_START)]
            found += [Note(top + note[0], *note[1:]) for note in inside] if top else inside
        return found

    def _placed(self, first: Fraction, last: Fraction) -> Iterator[tuple[PlacedPattern, Fraction, int]]:
        """Each pattern that is reached, with the beat on which it is and the bar of it that then comes."""
        patterns = self._voice.patterns
        for top in self._tops(first, last) if patterns else ():
            earliest = bisect_left(patterns, first - top - self._longest_pattern, key=_START)
            for placed in patterns[earliest : bisect_left(patterns, last - top, key=_START)]:
                if (start := top + placed.start) + placed.duration > first:
                    yield placed, start, placed.first + top // self._length * placed.advance

    def _of_pattern(
        self, placed: PlacedPattern, part: Part, top: Fraction, cycle: int, first: Fraction, last: Fraction
    ) -> list[Note]:
        end, beats = top + placed.duration, placed.cycle
        origin = top - cycle * beats  # where its bar 0 would have started
        since, until = (max(first, top) - origin) / beats, (min(last, end) - origin) / beats
        (a, b), (c, d) = origin.as_integer_ratio(), beats.as_integer_ratio()
        pitches, offset, found = placed.notes.pitches, placed.notes.offset, []
        for start, stop, begins, _, ticks, word, accent in hits_between(part, since, until, self._dice[placed.notes]):
            if begins != start:
                continue
            beat = Fraction(a * d * ticks + start * c * b, b * d * ticks)
            length = Fraction(min((stop - start) * c, LONGEST_NOTE * d * ticks), d * ticks)
            length = min(length, end - beat) if placed.cuts else length
            span = Span(offset + word.place[0], offset + word.place[1])
            dynamic = placed.dynamic.rstrip(">") + ">" if accent else placed.dynamic
            velocity = velocity_of(dynamic)
            found += [Note(beat, length, p, span, placed.gain, False, velocity, dynamic) for p in pitches[word.text]]
        return found

    def _line(self, name: str, beat: Fraction) -> float:
        if (mover := self.movers.get(name)) is None:
            return float(self._lines.get(name, NOTE_LINES[name]))
        ticks = beat.denominator * self._bar.numerator
        bar, within = divmod(beat.numerator * self._bar.denominator, ticks)
        return float(mover.at(bar, within / ticks))

    def _under_lines(self, notes: list[Note]) -> list[Note]:
        lines, value = self._lines, self._line
        if "mute" in lines:
            notes = [note for note in notes if not value("mute", note.start)]
        if not lines.keys() - {"mute"}:
            return notes
        changed = []
        for start, duration, pitch, span, gain, bounced, velocity, dynamic in notes:
            if "velocity" in lines:
                velocity = min(max(round(velocity * value("velocity", start) / USUAL_VELOCITY), 1), ACCENT_VELOCITY)
            if "length" in lines:
                duration = Fraction(
                    duration.numerator * round(100 * value("length", start)), duration.denominator * 10_000
                )
            if "octave" in lines:
                pitch = _in_range(pitch + 12 * int(value("octave", start)))
            changed.append(Note(start, duration, pitch, span, gain, bounced, velocity, dynamic))
        return changed


def _in_range(pitch: int) -> int:
    """The nearest octave that MIDI has."""
    return pitch % 12 if pitch < 0 else 127 - (127 - pitch) % 12 if pitch > 127 else pitch


def check_bars(bars: object) -> None:
    if bars is not None and (type(bars) is not int or not 1 <= bars <= MAX_BARS):
        raise ValueError(f"bars must be a whole number from 1 to {MAX_BARS}, not {bars!r}")


def written_out(score: Score, bars: int | None = None) -> Score:
    """One pass, or the notes that start in so many bars, as a score that does not change."""
    check_bars(bars)
    if bars is None and not any(voice.patterns or voice.lines for voice in score.voices):
        return score
    score = score if bars is None else score.steadied()
    length = score.length if bars is None else bars * score.bar
    if length * 60 / score.bpm > MAX_SECONDS and bars:
        raise InputError(f"error: this would be more than {MAX_SECONDS // 3600} hours of music; ask for fewer --bars")
    notes = notes_until(score, [PlayedVoice(score, voice) for voice in score.voices], length)
    voices = tuple(
        replace(voice, notes=tuple(own), patterns=(), length=None, lines=_other_lines(voice.lines))
        for voice, own in zip(score.voices, notes, strict=True)
    )
    return replace(score, voices=voices, length=length)


def _other_lines(lines: Lines) -> Lines:
    return {name: value for name, value in lines.items() if name not in NOTE_LINES}


def notes_until(score: Score, voices: Iterable[PlayedVoice], last: Fraction) -> list[list[Note]]:
    """For each voice, from the top. A piece at a time, so that too many are refused before they are all there."""
    step, count, found = 16 * score.stretch if score.changes else score.one_pass, 0, list[list[Note]]()
    for voice in voices:
        found.append([])
        for number in range(math.ceil(last / step)):
            found[-1] += (notes := voice.notes(number * step, min((number + 1) * step, last)))
            if (count := count + len(notes)) > MAX_NOTES:
                raise InputError(f"error: this would be more than {MAX_NOTES:,} notes; ask for fewer --bars")
    return found


def possible_pitches(voice: Voice, octave: Value) -> list[int]:
    """All that a voice can ever play, under this `octave` line."""
    pitches = {note.pitch for note in voice.notes if not note.bounced}
    for notes in {placed.notes for placed in voice.patterns}:
        pitches.update(*notes.pitches.values())
    octaves = [int(one) for one in ([0, *octave.extremes] if isinstance(octave, Moving) else [octave])]
    return sorted({_in_range(pitch + 12 * n) for pitch in pitches for n in range(min(octaves), max(octaves) + 1)})
