"""Reads the words of one voice into elements: commands, dynamics, chords, ties, triplets and patterns."""

import re
from fractions import Fraction

from tuiseq.notation import limits
from tuiseq.notation.pattern_words import WordContext, hint_at_name, pattern_in, tuned
from tuiseq.notation.problem import Problem
from tuiseq.notation.sampler_words import SamplerWords
from tuiseq.notation.solfege import hints
from tuiseq.notation.solfege.elements import Element
from tuiseq.notation.solfege.headers import Headers
from tuiseq.notation.solfege.instruments import Instrument
from tuiseq.notation.solfege.layout import LEXEME, PATTERN
from tuiseq.notation.solfege.names import Names, Use
from tuiseq.notation.solfege.repeats import Repeats
from tuiseq.notation.solfege.tally import Tally
from tuiseq.notation.solfege.words import Command, UnknownWord, WrittenNote, read_factor, read_word
from tuiseq.pattern.moving import Value
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import DYNAMICS, Report, Span
from tuiseq.score.notes import make_span, maker_of
from tuiseq.theory.drums import DRUMS, NUMBERED, ONLY_DRUMS
from tuiseq.wording import quote

_BAR_LINE = re.compile(r"(:?)(\|*)(?:\*([^\s|:]*))?(:?)\s*\[?(.*)")
_LETTERS = re.compile(rf"%.*|({PATTERN})|([^\W\d]+)(\d?)")
_MAX_DOUBLINGS = 30
_TRIPLET = Fraction(2, 3)
_element = maker_of(Element)


class VoiceReader:
    def __init__(
        self,
        instrument: Instrument,
        sampler: SamplerWords | None,
        numbers: frozenset[Value],
        headers: Headers,
        names: Names,
        report: Report,
        tally: Tally,
    ) -> None:
        """`numbers` has all that the voice's line of that name may say."""
        self.sampler, self._numbers, self._names = sampler, numbers, names
        self.instrument, self._headers, self._report, self._tally = instrument, headers, report, tally
        self.elements: list[Element] = []
        self.bar_lines: list[int] = []  # the number of elements before each
        self._doublings = self._octaves = 0
        self._sounds: dict[tuple[str, int, int], tuple[int | None, Fraction]] = {}
        # What is open, and where it was opened.
        self._chord: tuple[Span, list[Element]] | None = None
        self._triplet: tuple[Span, int] | None = None
        self._tie: Span | None = None
        self._accent: Span | None = None
        self._dynamic = ""
        self.repeats = Repeats(self.elements, report, tally.count)

    def read(self, text: str, start: int, end: int, uses: tuple[Span, ...] = ()) -> None:
        """Reads a stretch of the text. `uses` has the names through which that was reached."""
        explained_until, names = 0, self._names
        for lexeme in LEXEME.finditer(text, start, end):
            span = make_span(lexeme.span()).through(uses)
            if span.start < explained_until:
                continue
            if lexeme[0] == "]" and not self._chord and text[span.start - 1 : span.start] == "|":
                continue  # the last bar line, |]
            try:
                if names.definitions and lexeme.lastindex and (use := names.among_notes(lexeme[0], span, not uses)):
                    self._name(text, use, (*uses, Span(*span)))
                else:
                    (self._word if lexeme.lastindex else self._sign)(lexeme[0], span)
            except Problem as problem:
                if isinstance(problem, UnknownWord):
                    problem.hint = hint_at_name(lexeme[0], names.definitions)
                    problem.hint = problem.hint or hints.for_word(
                        lexeme[0], self._headers.portuguese, self.instrument.drums
                    )
                if lexeme[0][0] not in QUOTES and (habit := hints.for_line(text, span.start)):
                    (problem.message, problem.hint, explained_until), self._tie = habit, None
                problem.report(self._report, span)
                if lexeme.lastindex or lexeme[0][0] in QUOTES:
                    # A rest stands in, so that the chord, tie or triplet around it gives no second error.
                    self._tie = self._accent = None
                    self._add(Element(Fraction(0), span, ()))

    def finish(self) -> None:
        error = self._report.error
        if self._chord:
            error(self._chord[0], "this chord is never closed", "end it with ]")
        if self._triplet:
            error(self._triplet[0], "this triplet has fewer than three notes")
        if self._tie:
            error(self._tie, "this tie leads to no note", "a tie looks like: do - do")
        if self._accent:
            error(self._accent, "this accent stands before no note", "an accent looks like: >do")
        self.repeats.finish()

    def _name(self, text: str, use: Use, uses: tuple[Span, ...]) -> None:
        if (definition := use.definition) is None:
            raise Problem("")
        if use.length:
            self._sign(definition.text + use.length, definition.value_span.through(uses))
        else:
            self.read(text, *definition.value_span, uses)

    def _word(self, word: str, span: Span) -> None:
        state = word, self._doublings, self._octaves
        if state not in self._sounds:
            if word in DYNAMICS:
                self._dynamic = word
                return
            meaning = read_word(word)
            if isinstance(meaning, Command):
                self._doublings += meaning.doublings
                self._octaves += meaning.octaves
                return
            self._sounds[state] = self._sound(meaning, span)
        pitch, length = self._sounds[state]
        if pitch is not None and pitch not in limits.PITCHES:
            limits.refuse_pitch(pitch, span, self._report)
        self._add(_element((length, span, () if pitch is None else ((pitch, length, span),), False, "", None)))

    def _sound(self, note: WrittenNote, span: Span) -> tuple[int | None, Fraction]:
        if abs(self._doublings) > _MAX_DOUBLINGS:
            raise Problem(f"the commands before this note make it too {'long' if self._doublings > 0 else 'short'}")
        if self.instrument.drums and note.accidental:
            self._report.warn(span, "a drum has no sharp or flat, so this one is ignored")
        if self.sampler and (note.drum or note.degree is not None):
            self.sampler.check_plain(note.drum, span, self._report)
        elif note.drum and not self.instrument.drums:
            self._report.warn(span, "this is a drum, but this instrument plays it as a low note")
        length = note.factor * self._headers.unit * Fraction(2) ** self._doublings
        return self.instrument.pitch(note, self._octaves, self._headers.key), length

    def _sign(self, sign: str, span: Span) -> None:
        if sign[0] == "%":
            return
        if sign == "|" or (self._chord and not sign.strip("|")):
            self.bar_lines.append(len(self.elements))
        elif sign == ">":
            self._accent = span
        elif sign[0] == "]":
            self._close_chord(sign[1:], span)
        elif self._chord:
            raise Problem(f"{quote(sign)} cannot stand inside a chord", "close the chord with ] first")
        elif sign[0] in QUOTES:
            self._pattern(sign, span)
        elif sign == "[":
            self._chord = span, []
        elif sign == "-":
            if not self.elements or self._tie or self.elements[-1].pattern:
                raise Problem("this tie follows no note", "a tie looks like: do - do")
            self._tie, self.elements[-1] = span, self.elements[-1]._replace(tied=True)
        elif sign[0] == "(":
            if sign != "(3" or self._triplet:
                problem = "a triplet cannot start inside another" if sign == "(3" else f"{quote(sign)} is not a triplet"
                raise Problem(problem, "a triplet looks like: (3 do re mi. Other shares are lengths: do4/5")
            self._triplet = span, 3
        elif "|" in sign or sign[0] == "[":
            self._bar_line(sign, span)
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
        chord = Element(max(member.length for member in members), Span(opening.start, span.end), notes)
        self._add(chord.scaled(read_factor(factor)) if factor else chord)

    def _add(self, element: Element) -> None:
        if self._chord:
            self._chord[1].append(element)
            return
        if self._triplet:
            opening, left = self._triplet
            element, self._triplet = element.scaled(_TRIPLET), (opening, left - 1) if left > 1 else None
        if self._tie:
            before, after = ({note[0] for note in side.notes} for side in (self.elements[-1], element))
            if (before or after) and self.elements[-1].length and not before & after:
                hint = "between different notes, write a space. An accidental must stand on both"
                self._report.error(self._tie, "a tie joins two notes of the same pitch", hint)
            self._tie = None
        if self._dynamic or self._accent:
            element, self._accent = element._replace(dynamic=self._dynamic + ">" * bool(self._accent)), None
        self._tally.count((element,), 1, element.span)
        self.elements.append(element)

    def _bar_line(self, sign: str, span: Span) -> None:
        parts = _BAR_LINE.fullmatch(sign)
        assert parts
        closes, lines, count, opens, ending = parts.groups()
        if closes:
            self.repeats.close(span, count, bool(ending))
        elif not opens and lines:
            self.bar_lines.append(len(self.elements))
            if len(lines) > 1:
                self.repeats.leave_last_ending()
        if opens:
            self.repeats.open(span)
        if ending:
            self.repeats.ending(ending, span)

    def _pattern(self, written: str, span: Span) -> None:
        tie, self._tie = self._tie, None
        if not (closing := re.search(f"[{QUOTES}]", written[1:])):
            raise Problem("this pattern is never closed", 'end it with "', Span(span.start, span.start + 1))
        if tie or self._triplet:
            self._triplet = None
            raise Problem(f"a pattern cannot be part of a {'tie' if tie else 'triplet'}")
        bars, drums = read_factor(written[closing.end() + 1 :]), self.instrument.drums
        semitones, register = 0 if drums else 12 * self._octaves, self.instrument.octave
        context = WordContext(self._headers.key, drums, semitones, register, numbers=self._numbers)
        spliced = self._names.in_pattern(Span(span.start + 1, span.start + closing.end()).through(span.uses))
        notes = tuned(pattern_in(spliced), spliced, context, self._report, self.sampler, self._names.definitions)
        self._add(Element(bars * self._headers.bar, span, (), pattern=notes))


def uses_drums(text: str, start: int, end: int) -> bool:
    """Whether a word of this music names a drum. In a pattern, `cb` may be a note."""
    for pattern, word, digit in set(_LETTERS.findall(text, start, end)):
        if word.lower() in DRUMS or (digit and word.lower() == NUMBERED):
            return True
        if ONLY_DRUMS.intersection(re.findall(r"[^\W_]+", pattern.lower())):
            return True
    return False
