"""Reads the words of one voice into steps: commands, chords, ties, triplets and repeats."""

import re
from dataclasses import dataclass
from fractions import Fraction

from tuiseq.notation import limits
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege import hints
from tuiseq.notation.solfege.headers import Headers
from tuiseq.notation.solfege.instruments import Instrument
from tuiseq.notation.solfege.steps import Step
from tuiseq.notation.solfege.words import Command, UnknownWord, Written, read_factor, read_word
from tuiseq.score import Report, Span, TooManyErrors, quote

TOKEN = re.compile(r"([^\s\[\]|:()%,-]+)|%.*|:\|+:?|\|+:?|\][0-9/]*\.{0,2}|\([0-9]*|[^\s,]")
_MAX_DOUBLINGS = 30
_TRIPLET = Fraction(2, 3)


@dataclass
class Tally:
    """Over all the voices of a file."""

    notes: int = 0
    rests: int = 0


class VoiceReader:
    def __init__(self, instrument: Instrument, headers: Headers, report: Report, tally: Tally) -> None:
        self.instrument, self._headers, self._report, self._tally = instrument, headers, report, tally
        self.steps: list[Step] = []
        self.bar_lines: list[int] = []  # the number of steps before each
        self._doublings = self._octaves = 0
        self._words: dict[str, Written | Command] = {}
        self._sounds: dict[tuple[str, int, int], tuple[int | None, Fraction]] = {}
        # What is open, and where it was opened.
        self._chord: tuple[Span, list[Step]] | None = None
        self._triplet: tuple[Span, int] | None = None
        self._tie: Span | None = None
        self._repeats: list[tuple[Span, int]] = []
        self._last_repeat_end = 0

    def read(self, text: str, start: int, end: int) -> None:
        for token in TOKEN.finditer(text, start, end):
            span = Span(*token.span())
            if token[0] == "]" and not self._chord and text[span.start - 1 : span.start] == "|":
                continue  # the last bar line, |]
            try:
                (self._word if token.lastindex else self._sign)(token[0], span)
            except Problem as problem:
                if isinstance(problem, UnknownWord):
                    problem.hint = hints.for_word(token[0], self._headers.portuguese)
                problem.report(self._report, span)
                if token.lastindex:
                    # A rest stands in, so that the chord, tie or triplet around it gives no second error.
                    self._tie = None
                    self._add(Step(Fraction(0), span, ()))

    def finish(self) -> None:
        error = self._report.error
        if self._chord:
            error(self._chord[0], "this chord is never closed", "end it with ]")
        if self._triplet:
            error(self._triplet[0], "this triplet has fewer than three notes")
        if self._tie:
            error(self._tie, "this tie leads to no note", "a tie looks like: do - do")
        for span, _ in self._repeats:
            error(span, "this repeat is never closed", "end it with :|")

    def _word(self, word: str, span: Span) -> None:
        key = word, self._doublings, self._octaves
        if key not in self._sounds:
            meaning = self._words.get(word) or self._words.setdefault(word, read_word(word))
            if isinstance(meaning, Command):
                self._doublings += meaning.doublings
                self._octaves += meaning.octaves
                return
            self._sounds[key] = self._sound(meaning, span)
        pitch, length = self._sounds[key]
        if pitch is not None and pitch not in limits.PITCHES:
            limits.refuse_pitch(pitch, span, self._report)
        self._add(Step(length, span, () if pitch is None else ((pitch, length, span),)))

    def _sound(self, note: Written, span: Span) -> tuple[int | None, Fraction]:
        if abs(self._doublings) > _MAX_DOUBLINGS:
            raise Problem(f"the commands before this note make it too {'long' if self._doublings > 0 else 'short'}")
        if self.instrument.drums and note.accidental:
            self._report.warn(span, "a drum has no sharp or flat, so this one is ignored")
        length = note.factor * self._headers.unit * Fraction(2) ** self._doublings
        return self.instrument.pitch(note, self._octaves, self._headers.key), length

    def _sign(self, sign: str, span: Span) -> None:
        if sign[0] == "%":
            return
        if not sign.strip("|"):
            self.bar_lines.append(len(self.steps))
        elif sign[0] == "]":
            self._close_chord(sign[1:], span)
        elif self._chord:
            raise Problem(f"{quote(sign)} cannot stand inside a chord", "close the chord with ] first")
        elif sign == "[":
            self._chord = span, []
        elif sign == "-":
            if not self.steps or self._tie:
                raise Problem("this tie follows no note", "a tie looks like: do - do")
            self._tie, self.steps[-1] = span, self.steps[-1]._replace(tied=True)
        elif sign[0] == "(":
            if sign != "(3" or self._triplet:
                problem = "a triplet cannot start inside another" if sign == "(3" else f"{quote(sign)} is not a triplet"
                raise Problem(problem, "a triplet looks like: (3 do re mi. Other shares are lengths: do4/5")
            self._triplet = span, 3
        elif "|" in sign:
            if sign[0] == ":":
                self._close_repeat(span)
            if sign[-1] == ":":
                self._open_repeat(span)
        elif sign == ":":
            raise Problem("this colon is out of place", "a header needs a line of its own, and a repeat is |: ... :|")
        else:
            read_word(sign)

    def _close_chord(self, factor: str, span: Span) -> None:
        if not self._chord:
            raise Problem("there is no chord to close here", "a chord looks like: [do mi sol]")
        (opening, members), self._chord = self._chord, None
        if not members:
            raise Problem("this chord has no notes", span=opening)
        notes = tuple(note for member in members for note in member.notes)
        chord = Step(max(member.length for member in members), Span(opening.start, span.end), notes)
        self._add(chord.scaled(read_factor(factor)) if factor else chord)

    def _add(self, step: Step) -> None:
        if self._chord:
            self._chord[1].append(step)
            return
        if self._triplet:
            opening, left = self._triplet
            step, self._triplet = step.scaled(_TRIPLET), (opening, left - 1) if left > 1 else None
        if self._tie:
            before, after = ({note[0] for note in side.notes} for side in (self.steps[-1], step))
            if (before or after) and self.steps[-1].length and not before & after:
                hint = "between different notes, write a space. An accidental must stand on both"
                self._report.error(self._tie, "a tie joins two notes of the same pitch", hint)
            self._tie = None
        self._count(len(step.notes), not step.notes, step.span)
        self.steps.append(step)

    def _open_repeat(self, span: Span) -> None:
        if len(self._repeats) == limits.MAX_NESTING:
            self._report.error(span, limits.TOO_DEEP)
            raise TooManyErrors
        self._repeats.append((span, len(self.steps)))

    def _close_repeat(self, span: Span) -> None:
        if not self._repeats:
            self._report.warn(span, "this repeat has no start, so it goes back as far as it can", "start it with |:")
        again = self.steps[self._repeats.pop()[1] if self._repeats else self._last_repeat_end :]
        self._count(sum(len(step.notes) for step in again), sum(not step.notes for step in again), span)
        self.steps += again
        self._last_repeat_end = len(self.steps)

    def _count(self, notes: int, rests: int, span: Span) -> None:
        tally = self._tally
        tally.notes += notes
        tally.rests += rests
        if tally.notes > limits.MAX_NOTES or tally.rests > limits.MAX_NOTES:
            self._report.error(span, limits.TOO_MANY_NOTES)
            raise TooManyErrors
