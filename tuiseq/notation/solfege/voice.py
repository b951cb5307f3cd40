"""Reads the words of one voice into elements: commands, marks, changes, chords, ties, triplets and patterns."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from tuiseq.notation import limits
from tuiseq.notation.pattern_words import WordContext, hint_at_name, pattern_in, tuned
from tuiseq.notation.problem import Problem
from tuiseq.notation.sampler_words import SamplerWords
from tuiseq.notation.solfege import hints
from tuiseq.notation.solfege.elements import Element, SignKind, last_before
from tuiseq.notation.solfege.headers import Headers, read_change
from tuiseq.notation.solfege.instruments import Instrument
from tuiseq.notation.solfege.layout import CHANGE, LEXEME, PATTERN
from tuiseq.notation.solfege.lyrics import Lyrics
from tuiseq.notation.solfege.marks import Marker
from tuiseq.notation.solfege.names import Names, Use
from tuiseq.notation.solfege.repeats import Repeats, Standing
from tuiseq.notation.solfege.tally import Tally
from tuiseq.notation.solfege.words import (
    Command,
    UnknownWord,
    WrittenNote,
    read_dynamic,
    read_factor,
    read_mark,
    read_word,
)
from tuiseq.pattern.moving import Value
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Report, Span
from tuiseq.score.notes import make_span, maker_of
from tuiseq.theory.drums import DRUMS, NUMBERED, ONLY_DRUMS
from tuiseq.wording import quote

_BAR_LINE = re.compile(r"(:?)(\|*)(?:\*([^\s|:]*))?(:?)\s*\[?(.*)")
_LETTERS = re.compile(rf"%.*|({PATTERN})|([^\W\d]+)(\d?)")
_BEFORE_A_NOTE = {">": "accent", ".": "staccato dot", "staccato": "staccato dot", "fermata": "fermata"}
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
        self._doublings = self._octaves = 0
        self._sounds: dict[tuple[str, int, int], tuple[int | None, Fraction, int]] = {}
        # What is open, and where it was opened.
        self._chord: tuple[Span, list[Element]] | None = None
        self._triplet: tuple[Span, int] | None = None
        self._tie: Span | None = None
        self.marker, self.lyrics = Marker(self.elements, report), Lyrics(report)
        self.repeats = Repeats(self.elements, report, tally.count)

    def read(self, text: str, start: int, end: int, uses: tuple[Span, ...] = ()) -> None:
        """Reads a stretch of the text. `uses` has the names through which that was reached."""
        explained_until, names = 0, self._names
        for lexeme in LEXEME.finditer(text, start, end):
            span = make_span(lexeme.span()).through(uses)
            if span.start < explained_until:
                continue
            if lexeme[0] == "]" and not self._chord and text[span.start - 1 : span.start] == "|":
                if self.elements and (sign := self.elements[-1].sign) and sign.kind == "bar line":
                    self.elements[-1] = Element.of_sign("double bar", span)  # the last bar line, |]
                continue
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
                    self._tie = None
                    self.marker.forget()
                    self._add(Element(Fraction(0), span))

    def finish(self) -> None:
        error = self._report.error
        if self._chord:
            error(self._chord[0], "this chord is never closed", "end it with ]")
        if self._triplet:
            error(self._triplet[0], "this triplet has fewer than three notes")
        if self._tie:
            error(self._tie, "this tie leads to no note", "a tie looks like: do - do")
        self.marker.finish()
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
            if not (note := self._obey(word, span)):
                return
            self._sounds[state] = self._sound(note, span)
        pitch, length, step = self._sounds[state]
        if pitch is not None:
            if pitch not in limits.PITCHES:
                limits.refuse_pitch(pitch, span, self._report)
            if self.marker.is_used:
                self.marker.note_step(span, step)
        notes = () if pitch is None else ((pitch, length, span),)
        self._add(_element((length, span, notes, False, "", None, None, None, self.lyrics.notes)))

    def _obey(self, word: str, span: Span) -> WrittenNote | None:
        """Takes a dynamic, a mark or a command. Any other word is returned as a note."""
        if dynamic := read_dynamic(word):
            self.marker.dynamic(dynamic)
        elif mark := read_mark(word):
            self._mark(mark.name, span)
        elif isinstance(meaning := read_word(word), Command):
            self._doublings += meaning.doublings
            self._octaves += meaning.octaves
        else:
            return meaning
        return None

    def _sound(self, note: WrittenNote, span: Span) -> tuple[int | None, Fraction, int]:
        """The pitch and the length of a note, and its step on the staff."""
        if abs(self._doublings) > _MAX_DOUBLINGS:
            raise Problem(f"the commands before this note make it too {'long' if self._doublings > 0 else 'short'}")
        if self.instrument.drums and note.accidental:
            self._report.warn(span, "a drum has no sharp or flat, so this one is ignored")
        if self.sampler and (note.drum or note.degree is not None):
            self.sampler.check_plain(note.drum, span, self._report)
        elif note.drum and not self.instrument.drums:
            self._report.warn(span, "this is a drum, but this instrument plays it as a low note")
        length = note.factor * self._headers.unit * Fraction(2) ** self._doublings
        step = (note.degree or 0) + 7 * (note.octave + self._octaves)
        return self.instrument.pitch(note, self._octaves, self._headers.key), length, step

    def _mark(self, name: str, span: Span) -> None:
        self._require_outside_brackets(name)
        if name in _BEFORE_A_NOTE:
            self.marker.before_note(_BEFORE_A_NOTE[name], span)
        elif name in ("cresc.", "dim."):
            self.marker.open_hairpin("crescendo" if name == "cresc." else "diminuendo", span)
        elif name == "!<)!":
            self.marker.close_hairpin()
        else:
            self.elements.append(Element.of_sign(cast(SignKind, name), span))

    def _sign(self, sign: str, span: Span) -> None:
        if sign[0] == "%" or (self._chord and not sign.strip("|")):
            return
        if sign in _BEFORE_A_NOTE:
            self.marker.before_note(_BEFORE_A_NOTE[sign], span)
        elif sign[0] == "]":
            self._close_chord(sign[1:], span)
        elif sign == "}" and not self._chord:
            self.marker.close_graces()
        else:
            self._require_outside_brackets(sign)
            self._sign_between_notes(sign, span)

    def _sign_between_notes(self, sign: str, span: Span) -> None:
        if sign == "|":
            self._add_line("bar line", span)
        elif sign[0] in QUOTES:
            self._pattern(sign, span)
        elif sign == "[":
            self._chord = span, []
        elif sign == "-":
            if (last := last_before(self.elements)) is None or self._tie or self.elements[last].pattern:
                raise Problem("this tie follows no note", "a tie looks like: do - do")
            self._tie, self.elements[last] = span, self.elements[last]._replace(tied=True)
        elif sign == "(":
            self.marker.open_slur(span)
        elif sign == ")":
            self.marker.close_slur()
        elif sign[0] == "{":
            self.marker.open_graces(span, slashed=sign == "{/")
        elif sign[0] == "(":
            if sign != "(3" or self._triplet:
                problem = "a triplet cannot start inside another" if sign == "(3" else f"{quote(sign)} is not a triplet"
                raise Problem(problem, "a triplet looks like: (3 do re mi. Other shares are lengths: do4/5")
            self._triplet = span, 3
        elif change := CHANGE.fullmatch(sign):
            self._change(change, span)
        elif sign[-1] == "]":
            raise Problem("a change of metre needs its name", f"write [Meter: {sign[1:]}")
        elif "|" in sign or sign[0] == "[":
            self._bar_line(sign, span)
        elif sign == ":":
            raise Problem("this colon is out of place", "a header needs a line of its own, and a repeat is |: ... :|")
        else:
            read_word(sign)

    def _require_outside_brackets(self, written: str) -> None:
        if self._chord:
            raise Problem(f"{quote(written)} cannot stand inside a chord", "close the chord with ] first")
        if self.marker.graces is not None:
            raise Problem(f"{quote(written)} cannot stand among grace notes", "close those with } first")

    def _change(self, written: re.Match[str], span: Span) -> None:
        field, value = read_change(written, span, self._names, self._headers.portuguese)
        if field != "unit":
            self.elements.append(Element.of_sign(cast(SignKind, field), span, value))
        if field in ("key", "unit"):
            self._take(**{field: value})

    def _take(self, **values: Any) -> None:
        self._headers, self._sounds = replace(self._headers, **values), {}

    def _close_chord(self, factor: str, span: Span) -> None:
        if not self._chord:
            raise Problem("there is no chord to close here", "a chord looks like: [do mi sol]")
        (opening, members), self._chord = self._chord, None
        if not members:
            raise Problem("this chord has no notes", span=opening)
        notes = tuple(note for member in members for note in member.notes)
        length = max(member.length for member in members)
        chord = Element(length, Span(opening.start, span.end).through(span.uses), notes, number=self.lyrics.notes)
        self._add(chord.scaled(read_factor(factor)) if factor else chord)

    def _add(self, element: Element) -> None:
        if self._chord:
            self._chord[1].append(element)
            return
        if self.marker.graces is not None:
            self._tally.count((element,), 1, element.span)
            self.marker.graces.append(element)
            return
        if self._triplet:
            opening, left = self._triplet
            element, self._triplet = element.scaled(_TRIPLET), (opening, left - 1) if left > 1 else None
        if self._tie and self._is_all_tied(self._tie, element):
            element = element._replace(number=-1)
        elif element.notes:
            self.lyrics.count_note(self.repeats.passes_done)
        if self.marker.is_used:
            element = self.marker.marked(element)
        self._tally.count((element,), 1, element.span)
        self.elements.append(element)

    def _is_all_tied(self, tie: Span, element: Element) -> bool:
        """Ends a tie on an element, and tells whether that strikes no new note."""
        last, self._tie = self.elements[last_before(self.elements) or 0], None
        before, after = ({note[0] for note in side.notes} for side in (last, element))
        if (before or after) and last.length and not before & after:
            hint = "between different notes, write a space, or a slur: (do re). An accidental must stand on both"
            self._report.error(tie, "a tie joins two notes of the same pitch", hint)
        return after <= before

    def _add_line(self, kind: SignKind, span: Span) -> None:
        self.elements.append(Element.of_sign(kind, span))
        self.lyrics.bar_line()
        self.marker.at_bar_line()

    def _bar_line(self, sign: str, span: Span) -> None:
        parts = _BAR_LINE.fullmatch(sign)
        assert parts
        closes, lines, count, opens, ending = parts.groups()
        if closes or ending:
            self.marker.end_hairpins()  # their notes are about to be copied
        if closes:
            if standing := self.repeats.close(span, count, bool(ending)):
                self._take(key=standing.key)
                self.marker.level = standing.level
            self.lyrics.bar_line()
            if not ending:
                self._add_line("repeat end", span)
        elif not opens and lines:
            if len(lines) > 1:
                self.repeats.leave_last_ending()
            self._add_line("double bar" if len(lines) > 1 else "bar line", span)
        if opens:
            self.lyrics.bar_line()
            self.repeats.open(span)
        if ending:
            self.repeats.ending(ending, span, Standing(self._headers.key, self.marker.level))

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
        self._add(Element(bars, span, pattern=notes))


def uses_drums(text: str, start: int, end: int) -> bool:
    """Whether a word of this music names a drum. In a pattern, `cb` may be a note."""
    for pattern, word, digit in set(_LETTERS.findall(text, start, end)):
        if word.lower() in DRUMS or (digit and word.lower() == NUMBERED):
            return True
        if ONLY_DRUMS.intersection(re.findall(r"[^\W_]+", pattern.lower())):
            return True
    return False
