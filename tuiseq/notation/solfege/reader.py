"""Splits a file into headers and voices, and puts the score together."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from tuiseq.notation import limits
from tuiseq.notation.context import Context
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.headers import FIELDS, HEADER, Headers, field_of, read_value, without_remark
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.instruments import PIANO, find_instrument
from tuiseq.notation.solfege.steps import first_bar_lines, lay_out
from tuiseq.notation.solfege.voice import TOKEN, Tally, VoiceReader
from tuiseq.notation.solfege.words import is_word
from tuiseq.score import Report, Score, Span, Voice, folded, quote


def recognizes(text: str) -> bool:
    """By a header that comes first, or by most of the first words."""
    words = list(islice((token for token in TOKEN.finditer(text) if token.lastindex), 40))
    first_line = HEADER.match(text, text.rfind("\n", 0, words[0].start()) + 1) if words else None
    return bool(first_line and folded(first_line[1]) in FIELDS) or 3 * sum(is_word(w[0]) for w in words) > len(words)


def read(text: str, report: Report, context: Context) -> Score | None:
    lines = list(HEADER.finditer(text))
    headers, places = _read_headers(lines, is_portuguese(text), report)
    readers = _read_voices(text, lines, headers, report, context)
    if not report.failed and not any(reader.steps for reader in readers):
        report.error(
            Span(len(text.rstrip()), len(text.rstrip())),
            "there are no notes in this score",
            "notes look like: do re mi",
        )
    voices, length = [], Fraction(0)
    for reader in readers:
        try:
            notes, end = lay_out(reader.steps, limits.max_beats(headers.bpm))
        except Problem as problem:
            problem.report(report, Span(0, 0))
            return None
        voices.append(Voice(reader.instrument.name, reader.instrument.spec, notes, stand_in=reader.instrument.stand_in))
        length = max(length, end)
    staves = tuple(filter(None, (tuple(v for v in staff if v < len(voices)) for staff in headers.staves)))
    if staves != headers.staves:
        report.warn(places["staves"], f"this names a voice that is not there: the score has {len(voices)}")
    about: dict[str, Any] = {"composer": headers.composer, "key": headers.key, "staves": staves}
    score = Score("solfege", headers.title, headers.bpm, length, tuple(voices), headers.meter, **about)
    return replace(score, pickup=_pickup(readers, score.bar))


def _pickup(readers: list[VoiceReader], bar: Fraction) -> Fraction:
    """Bar lines that disagree with each other only group the notes, and say nothing."""
    places = {beat % bar for reader in readers for beat in first_bar_lines(reader.steps, reader.bar_lines)}
    return places.pop() if len(places) == 1 else Fraction(0)


def _value_span(line: re.Match[str]) -> Span:
    return Span(*line.span(2 if line[2].strip() else 1))


def _read_headers(lines: list[re.Match[str]], portuguese: bool, report: Report) -> tuple[Headers, dict[str, Span]]:
    """They hold for the whole file, wherever they stand."""
    values: dict[str, Any] = {}
    places, names = {}, dict[str, str]()
    for line in lines:
        span = Span(*line.span(1))
        try:
            if (field := field_of(line[1], portuguese)) == "instrument":
                continue
            span = places[field] = _value_span(line)
            names.setdefault(field, line[1])
            value = read_value(field, line[2], portuguese)
            if values.setdefault(field, value) == value:
                continue
            if field not in ("title", "composer"):
                raise Problem(f"{quote(names[field])} already has another value", "a header holds for the whole file")
            report.warn(span, f"{quote(line[1])} is given twice, and the first holds")
        except Problem as problem:
            problem.report(report, span)
    return Headers(**values, portuguese=portuguese), places


def _read_voices(
    text: str, lines: list[re.Match[str]], headers: Headers, report: Report, context: Context
) -> list[VoiceReader]:
    tally, position = Tally(), 0
    readers = [VoiceReader(PIANO, headers, report, tally)]
    for line in lines:
        readers[-1].read(text, position, line.start())
        position = line.end()
        if FIELDS.get(folded(line[1])) != "instrument":
            continue
        if len(readers) + bool(readers[0].steps) > limits.MAX_VOICES:
            report.error(Span(*line.span(1)), limits.TOO_MANY_VOICES)
            return []
        instrument = PIANO
        try:
            instrument = find_instrument(
                without_remark(line[2]), _value_span(line), report, context.sounds, headers.portuguese
            )
        except Problem as problem:
            problem.report(report, _value_span(line))
        readers.append(VoiceReader(instrument, headers, report, tally))
    readers[-1].read(text, position, len(text))
    for reader in readers:
        reader.finish()
    return readers if readers[0].steps else readers[1:]
