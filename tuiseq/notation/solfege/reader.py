"""Splits a file into headers and voices, and puts the score together."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from tuiseq.notation import limits
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL, TOO_MANY_EFFECTS, Context, SoundFinder
from tuiseq.notation.patches import moving_in
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.sampler_words import require_file, words_for
from tuiseq.notation.solfege.elements import beats_of, first_bar_lines, lay_out
from tuiseq.notation.solfege.headers import Headers, read_value, unknown_line
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.instruments import PIANO, Instrument, instrument_of
from tuiseq.notation.solfege.layout import FIELDS, FREE_TEXT, HEADER, Line, field_named, lines_in
from tuiseq.notation.solfege.lines import VoiceLines, effect_for
from tuiseq.notation.solfege.tally import Tally
from tuiseq.notation.solfege.voice import LEXEME, VoiceReader, uses_drums
from tuiseq.notation.solfege.words import DRUM, is_word
from tuiseq.note_effects.catalog import written_effects
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Repeat, Report, Score, Span, TooManyErrors, Voice
from tuiseq.score.music.tree import FixedNotes, Sequence, stack
from tuiseq.theory import drums
from tuiseq.wording import quote

_MOST_ELEMENTS_WITH_REPEAT_SIGNS = 20_000  # in the sheet music of a longer voice, repeats are written out
_LEAST_LIKELY_SPEED = 10


class _VoiceText(NamedTuple):
    """What the file says of one voice, before its music is read."""

    instrument: Instrument
    lines: VoiceLines
    music: list[tuple[int, int]]  # the stretches of text between its lines

    def reader(self, sounds: SoundFinder, headers: Headers, report: Report, tally: Tally) -> VoiceReader:
        patch = self.lines.instrument.patch  # a line such as `bank: 128` may have made drums of it
        sampler = words_for(patch, sounds, self.lines.names_a_file or self.instrument.stand_in)
        return VoiceReader(replace(self.instrument, patch=patch), sampler, headers, report, tally)


def recognizes(text: str) -> bool:
    """Whether a text starts with a header, a pattern or a drum, or a good part of its first words are solfège."""
    first = next((lexeme[0] for lexeme in LEXEME.finditer(text) if lexeme[0][0] != "%" and lexeme[0] != "|:"), " ")
    if first[0] in QUOTES or DRUM.fullmatch(first):
        return True
    words = list(islice((lexeme for lexeme in LEXEME.finditer(text) if lexeme.lastindex), 40))
    first_line = HEADER.match(text, text.rfind("\n", 0, words[0].start()) + 1) if words else None
    return bool(first_line and field_named(first_line[1])) or 3 * sum(is_word(w[0]) for w in words) > len(words)


def read(text: str, report: Report, context: Context) -> Score | None:
    portuguese = is_portuguese(text)
    voices, header_lines = _split(text, portuguese, report, context)
    headers, places = _read_headers(header_lines, portuguese, report)
    tally = Tally(report)
    readers = [one.reader(context.sounds, headers, report, tally) for one in voices]
    for written, reader in zip(voices, readers, strict=True):
        for start, end in written.music:
            reader.read(text, start, end)
        reader.finish()
    if not readers[0].elements:
        if (span := voices[0].lines.first) and len(voices) > 1:
            report.warn(span, "this line belongs to no voice, so it does nothing", "put it under an Instrument line")
        del readers[0], voices[0]
    if not report.failed and not any(reader.elements for reader in readers):
        end = len(text.rstrip())
        report.error(Span(end, end), "there are no notes in this score", 'notes look like: do re mi, or "bd*4"')
    about: dict[str, Any] = {"composer": headers.composer, "key": headers.key, "seed": headers.seed}
    about["states_tempo"] = headers.bpm is not Headers.bpm
    score = Score("solfege", headers.title, headers.bpm, Fraction(0), (), headers.meter, **about)
    laid_out = [_voice(written, reader, score) for written, reader in zip(voices, readers, strict=True)]
    staves = tuple(filter(None, (tuple(v for v in staff if v < len(readers)) for staff in headers.staves)))
    if staves != headers.staves:
        report.warn(places["staves"], f"this names a voice that is not there: the score has {len(readers)}")
    return replace(
        score,
        voices=tuple(voice for voice, _ in laid_out),
        length=max((end for _, end in laid_out), default=Fraction(0)),
        staves=staves,
        pickup=_pickup(readers, score.bar),
        repeats=tuple(dict.fromkeys(repeat for reader in readers for repeat in _repeats(reader))),
    )


def _voice(written: _VoiceText, reader: VoiceReader, score: Score) -> tuple[Voice, Fraction]:
    """Builds a voice, and returns it with the beat on which it ends."""
    notes, patterns, end = lay_out(reader.elements, score.bar, limits.max_beats(score.bpm))
    instrument, lines = written.instrument, written.lines
    voice = Voice(
        str(lines.own.patch.values.get("name") or instrument.name),
        lines.instrument.patch,
        stack(FixedNotes(reader.sampler.with_drums(notes) if reader.sampler else notes), Sequence(tuple(patterns))),
        stand_in=instrument.stand_in,
        length=math.ceil(end / score.bar) * score.bar if patterns else None,
        lines=lines.own.patch.values,
        effects=tuple(panel.patch for panel in lines.effects),
        moving=moving_in(panel.patch.values for panel in lines.panels),
        note_effects=written_effects([(panel.patch, panel.span) for panel in lines.effects]),
    )
    return voice, end


def _repeats(reader: VoiceReader) -> list[Repeat]:
    if not reader.repeats.played or len(reader.elements) > _MOST_ELEMENTS_WITH_REPEAT_SIGNS:
        return []
    beats, found = beats_of(reader.elements), []
    for start, common, passes in reader.repeats.played:
        at, endings = start, []
        for number, elements in passes:
            at += common + elements
            endings.append((number, beats[at] - beats[at - elements]))
        found.append(Repeat(beats[start], beats[start + common] - beats[start], tuple(endings)))
    return found


def _pickup(readers: list[VoiceReader], bar: Fraction) -> Fraction:
    """The beats before the first bar line. It is 0 if the bar lines disagree, since those only group the notes."""
    places = {beat % bar for reader in readers for beat in first_bar_lines(reader.elements, reader.bar_lines)}
    return places.pop() if len(places) == 1 else Fraction(0)


def _split(text: str, portuguese: bool, report: Report, context: Context) -> tuple[list[_VoiceText], list[Line]]:
    """Splits a file into its voices and its headers. The first voice is what stands above any Instrument line."""
    lines = lines_in(text)
    gaps = list(zip([0, *(line.end for line in lines)], [*(line.start for line in lines), len(text)], strict=True))
    named = next((n for n, line in enumerate(lines) if line.field == "instrument"), len(lines))
    is_kit = any(uses_drums(text, *gap) for gap in gaps[: named + 1])
    unnamed = Instrument.built_in(drums.INSTRUMENT if is_kit else PIANO.type)
    has_unnamed = any(lexeme[0][0] != "%" for gap in gaps[: named + 1] for lexeme in LEXEME.finditer(text, *gap))
    voices, headers = [_VoiceText(unnamed, VoiceLines(unnamed.patch), gaps[:1])], []
    effects = 0
    unsure = False  # after a wrong instrument or effect, its parameters give no further errors
    for line, gap in zip(lines, gaps[1:], strict=True):
        field, own = line.field, voices[-1].lines
        try:
            if field == "instrument":
                if len(voices) + has_unnamed > limits.MAX_VOICES:
                    report.error(line.name_span, limits.TOO_MANY_VOICES)
                    raise TooManyErrors
                instrument = instrument_of(line, report, context.sounds, portuguese)
                voices.append(_VoiceText(instrument, VoiceLines(instrument.patch), []))
                unsure = instrument.stand_in
            elif field == "effect":
                if (effects := effects + 1) > MAX_EFFECTS_IN_ALL:
                    report.error(line.name_span, TOO_MANY_EFFECTS)
                    raise TooManyErrors
                was_unsure, unsure = unsure, True
                own.add_effect(line)
                unsure = was_unsure
            elif panel := own.panel_for(line):
                own.set(panel, line)
                if line.plain_name == "file":
                    with as_problem():
                        require_file(panel.patch, context.sounds)
            elif field:
                headers.append(line)
            elif not (unsure and line.name.islower()):
                known = [name for panel in own.panels for name in panel.parameters]
                unknown_line(line.name, known, effect_for(line.plain_name), portuguese).report(report, line.name_span)
        except Problem as problem:
            problem.report(report, line.value_span)
        voices[-1].music.append(gap)
    return voices, headers


def _read_headers(lines: list[Line], portuguese: bool, report: Report) -> tuple[Headers, dict[str, Span]]:
    """Reads the headers, which hold for the whole file wherever they stand, and returns their places too."""
    values: dict[str, Any] = {}
    places, names = {}, dict[str, str]()
    for line in lines:
        field = FIELDS[line.plain_name]
        span = places[field] = line.value_span
        names.setdefault(field, line.name)
        try:
            value = read_value(field, line.text, portuguese)
            if line.name == "speed" and value < _LEAST_LIKELY_SPEED:
                report.warn(span, "this is the tempo, in beats a minute", 'to speed a pattern up, write "[bd sd]*2"')
            if values.setdefault(field, value) == value:
                continue
            if field not in FREE_TEXT:
                raise Problem(f"{quote(names[field])} already has another value", "a header holds for the whole file")
            report.warn(span, f"{quote(line.name)} is given twice, and the first holds")
        except Problem as problem:
            problem.report(report, span)
    return Headers(**values, portuguese=portuguese), places
