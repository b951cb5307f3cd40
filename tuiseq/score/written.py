"""The notes that a voice's text gives in any stretch: fixed ones, patterns, and phrases under a note effect."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
from operator import attrgetter
from typing import TypeVar

from tuiseq.pattern.chance import seed_for
from tuiseq.pattern.tree import Part, hits_between
from tuiseq.score.model import LONGEST_NOTE, Clip, Note, Phrase, PlacedPhrase, Voice, in_range, velocity_of
from tuiseq.score.note_effect import NoteEffect, Notes, Surroundings, sped_up
from tuiseq.score.patterns import PlacedPattern
from tuiseq.score.recent import Recent
from tuiseq.score.source import Span
from tuiseq.theory.keys import Key

Placed = TypeVar("Placed", PlacedPattern, PlacedPhrase)
_START = attrgetter("start")


class WrittenVoice:
    def __init__(
        self,
        voice: Voice,
        length: Fraction,
        where: Surroundings,
        effects: Mapping[str, NoteEffect],
        only_pass: int | None = None,
    ) -> None:
        """It goes round every `length` beats. `effects` are by panel; a phrase whose own is missing plays plain."""
        self._voice, self._length, self._where, self._effects, self._only = voice, length, where, effects, only_pass
        patterns = dict.fromkeys(placed.notes for placed in voice.patterns)
        self._seeds = {notes: seed_for(where.seed, where.identity, number) for number, notes in enumerate(patterns)}
        self._longest_pattern = max((placed.duration for placed in voice.patterns), default=Fraction(0))
        self._passes = {placed.notes: Recent[Notes]() for placed in voice.phrases}

    def notes(self, first: Fraction, last: Fraction) -> list[Note]:
        """Those that start from one beat up to another, in the order of their starts."""
        voice, found = self._voice, self._fixed(first, last)
        for placed, top, cycle in self._placed(voice.patterns, self._longest_pattern, first, last):
            found += self._of_pattern(placed, placed.notes.pattern.top, top, cycle, first, last)
        found += [note for note in self._of_phrases(first, last) if note.start >= first]
        if voice.patterns or voice.phrases:
            found.sort(key=lambda note: note.start.numerator / note.start.denominator)
        return found

    def held(self, beat: Fraction, longer: int = 1) -> list[Note]:
        """Those that started before a beat, and would sound on it if they were so many times as long."""
        voice = self._voice
        found = self._fixed(max(beat - voice.longest * longer, Fraction(0)), beat) if voice.notes and beat else []
        is_clear = longer == 1 and self._keeps_to_bars and not beat % self._where.bar
        since = beat if is_clear else max(beat - self._longest_in_patterns * longer, Fraction(0))
        reached = self._placed(voice.patterns, self._longest_pattern, since, beat) if since < beat else ()
        for placed, top, cycle in reached:
            for layer, reach in placed.notes.layers:
                found += self._of_pattern(placed, layer, top, cycle, beat - reach * placed.cycle * longer, beat)
        found += self._of_phrases(max(beat - (longer - 1) * self._where.bar, Fraction(0)), beat)
        return [note for note in found if note.start + note.duration * longer > beat]

    def sounding(self, first: Fraction, last: Fraction) -> list[Note]:
        """For note effects, which cannot reach what is bounced."""
        found = sorted(self.held(first), key=_START) + (self.notes(first, last) if first < last else [])
        return [note for note in found if not note.bounced] if self._voice.has_bounced else found

    def key_at(self, beat: Fraction) -> Key:
        return self._where.key

    def clips(self, first: Fraction, last: Fraction) -> list[Clip]:
        """Those that sound between two beats, or start there."""
        clips = self._voice.clips
        return [
            clip._replace(start=top + clip.start) if top else clip
            for top in (self._tops(first, last) if clips else ())
            for clip in clips
            if top + clip.start < last and (top + clip.start >= first or top + clip.start + clip.duration > first)
        ]

    @cached_property
    def _keeps_to_bars(self) -> bool:
        """As most patterns do, which saves looking back for what they hold."""
        grid = self._where.bar, self._length
        return all(
            placed.notes.pattern.keeps_to_cycles and not any(time % placed.cycle for time in (placed.start, *grid))
            for placed in self._voice.patterns
        )

    @cached_property
    def _longest_in_patterns(self) -> Fraction:
        reaches = (reach * placed.cycle for placed in self._voice.patterns for _, reach in placed.notes.layers)
        return max(reaches, default=Fraction(0))

    @cached_property
    def _phrases_reach(self) -> tuple[Fraction, Fraction]:
        """The length of the longest, and the beats for which one may sound after its end."""
        return max(placed.duration for placed in self._voice.phrases), self._lag_of(self._voice)

    def _lag_of(self, voice: Voice) -> Fraction:
        scales = {placed.notes: placed.scale for placed in sorted(voice.phrases, key=attrgetter("cycle"))}
        lags = [Fraction(0)]
        for phrase, scale in scales.items():
            own = effect.lag(self._where.bar) if (effect := self._effects.get(phrase.panel)) else 0
            lags.append(scale * (own + self._lag_of(phrase.voice)))
        return max(lags)

    def _tops(self, first: Fraction, last: Fraction) -> Iterator[Fraction]:
        numbers = range(max(first // self._length, 0), math.ceil(last / self._length))
        return (n * self._length for n in (numbers if self._only is None else [self._only]) if n in numbers)

    def _fixed(self, first: Fraction, last: Fraction) -> list[Note]:
        notes, found = self._voice.notes, list[Note]()
        for top in self._tops(first, last) if notes else ():
            inside = notes[bisect_left(notes, first - top, key=_START) : bisect_left(notes, last - top, key=_START)]
            found += [Note(top + note[0], *note[1:]) for note in inside] if top else inside
        return found

    def _placed(
        self, row: Sequence[Placed], longest: Fraction, first: Fraction, last: Fraction
    ) -> Iterator[tuple[Placed, Fraction, int]]:
        """Each that is reached, with the beat on which it is and the bar or the pass of it that then comes."""
        for top in self._tops(first, last) if row else ():
            earliest = bisect_left(row, first - top - longest, key=_START)
            for placed in row[earliest : bisect_left(row, last - top, key=_START)]:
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
        for start, stop, begins, _, ticks, word, accent in hits_between(part, since, until, self._seeds[placed.notes]):
            if begins != start:
                continue
            beat = Fraction(a * d * ticks + start * c * b, b * d * ticks)
            length = Fraction(min((stop - start) * c, LONGEST_NOTE * d * ticks), d * ticks)
            length = min(length, end - beat) if placed.cuts else length
            span = Span(offset + word.place[0], offset + word.place[1]).through(placed.uses)
            dynamic = placed.dynamic.rstrip(">") + ">" if accent else placed.dynamic
            how = placed.gain, False, velocity_of(dynamic), dynamic, 0, placed.notes.samples.get(word.text)
            found += [Note(beat, length, pitch, span, *how) for pitch in pitches[word.text]]
        return found

    def _of_phrases(self, first: Fraction, last: Fraction) -> Iterator[Note]:
        """All that sounds of them."""
        if not self._voice.phrases:
            return
        longest, lag = self._phrases_reach
        for placed, top, number in self._placed(self._voice.phrases, longest, first - lag, last):
            phrase, scale, effect = placed.notes, placed.scale, self._effects.get(placed.notes.panel)
            played = self._passes[phrase].get(number, partial(self._pass_of, phrase, scale))
            origin, end = top - number * placed.cycle, top + placed.duration
            cuts = placed.cuts or (effect and effect.loops)
            since, until = max(first, top), min(last, end if cuts else end + lag)
            for note in played.sounding((since - origin) / scale, (until - origin) / scale) if since <= until else ():
                start, stop = max(origin + note.start * scale, top), origin + (note.start + note.duration) * scale
                if (stop := min(stop, end) if cuts else stop) > since and start < until:
                    pitch = in_range(note.pitch + placed.semitones if placed.pitch is None else placed.pitch)
                    yield Note(
                        start, stop - start, pitch, note.span.through(placed.uses), note.gain * placed.gain, *note[5:]
                    )

    def _pass_of(self, phrase: Phrase, scale: Fraction, number: int) -> Notes:
        length, outer, effect = phrase.length, self._where, self._effects.get(phrase.panel)
        where = outer._replace(
            bpm=outer.bpm / scale,
            key=phrase.key,
            identity=f"{outer.identity} {list(self._passes).index(phrase)}",
            top=number * length,
            first_bar=number * math.ceil(length / outer.bar),
            end=(number + 1) * length,
        )
        only = None if effect and effect.loops else number
        inner = WrittenVoice(phrase.voice, length, sped_up(where, [effect] if effect else []), self._effects, only)
        return effect.over(inner, where) if effect else inner
