"""Splits a file into headers and voices, and puts the score together."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from tuiseq.catalog.routing import MAX_BUSES, TOO_MANY_BUSES, new_bus_name
from tuiseq.notation import limits
from tuiseq.notation.context import MAX_EFFECTS_IN_ALL, TOO_MANY_EFFECTS, Context
from tuiseq.notation.patches import every_parameter
from tuiseq.notation.problem import Problem, as_problem
from tuiseq.notation.sampler_words import require_file
from tuiseq.notation.solfege.headers import CHANGING, HeaderReader, unknown_line
from tuiseq.notation.solfege.hints import is_portuguese
from tuiseq.notation.solfege.instruments import PIANO, Instrument, instrument_of
from tuiseq.notation.solfege.layout import HEADER, LEXEME, STARTS, Line, field_named, lines_in
from tuiseq.notation.solfege.lines import Block, VoiceLines, bus_lines, effect_for, section_names
from tuiseq.notation.solfege.names import Names
from tuiseq.notation.solfege.scenes import FileTime
from tuiseq.notation.solfege.sections import File, WrittenVoice, read_bus
from tuiseq.notation.solfege.tally import Tally
from tuiseq.notation.solfege.voice import uses_drums
from tuiseq.notation.solfege.words import DRUM, is_word
from tuiseq.pattern.reader import QUOTES
from tuiseq.score import Report, Score, Span, TooManyErrors
from tuiseq.theory import drums
from tuiseq.wording import quote


class _VoiceText(NamedTuple):
    """What the file says of one voice, before its music is read."""

    instrument: Instrument
    lines: VoiceLines


def recognizes(text: str) -> bool:
    """Whether a text starts with a header, a name, a pattern or a drum, or many of its first words are solfège."""
    first = next((lexeme[0] for lexeme in LEXEME.finditer(text) if lexeme[0][0] != "%" and lexeme[0] != "|:"), " ")
    if first[0] in QUOTES or DRUM.fullmatch(first):
        return True
    if (opening := next(iter(lines_in(text[:2000])), None)) and opening.defines and opening.name == first:
        return opening.text[:1] in QUOTES or is_word(opening.text.partition(" ")[0])
    words = list(islice((lexeme for lexeme in LEXEME.finditer(text) if lexeme.lastindex), 40))
    first_line = HEADER.match(text, text.rfind("\n", 0, words[0].start()) + 1) if words else None
    return bool(first_line and field_named(first_line[1])) or 3 * sum(is_word(w[0]) for w in words) > len(words)


def read(text: str, report: Report, context: Context) -> Score | None:
    portuguese, lines = is_portuguese(text), lines_in(text)
    names = Names(text, [line for line in lines if line.defines], report, _seed(lines, context))
    sections = {name for line in lines if line.field == "section" for name in section_names(line)}
    header_reader = HeaderReader(names, portuguese, report, sections)
    written, buses = _split(text, lines, names, header_reader, portuguese, report, context)
    headers, set_lines = header_reader.headers, header_reader.set_lines
    file = File(text, headers, names, context.sounds, report, Tally(report))
    voices = [WrittenVoice(*one, file) for one in written]
    time = FileTime(voices, file, "meter" in header_reader.lines)
    if not voices[0].has_music:  # a file may hold only buses, or only the set's lines
        if (span := written[0].lines.first) and (len(voices) > 1 or set_lines or buses):
            report.warn(span, "this line belongs to no voice, so it does nothing", "put it under an Instrument line")
        del voices[0]
    _check_unused(names, report)
    _check_late_headers(text, header_reader.lines, [one.lines.blocks[0] for one in written], report)
    if not (report.failed or set_lines or buses or any(voice.has_music for voice in voices)):
        end = len(text.rstrip())
        report.error(Span(end, end), "there are no notes in this score", 'notes look like: do re mi, or "bd*4"')

    staves = tuple(filter(None, (tuple(v for v in staff if v < len(voices)) for staff in headers.staves)))
    if staves != headers.staves:
        problem = f"this names a voice that is not there: the score has {len(voices)}"
        report.warn(header_reader.lines["staves"].value_span, problem)
    timing, timing_in = time.timings(set_lines)
    score = Score(
        "solfege",
        headers.title,
        time.bpm,
        time.length,
        tuple(voice.laid_out(time.timeline_in) for voice in voices),
        time.meter,
        composer=headers.composer,
        key=headers.key,
        staves=staves,
        pickup=time.pickup,
        timing=timing,
        timing_in=timing_in,
        seed=headers.seed,
        states_tempo="bpm" in header_reader.lines or bool(time.stated_bpm),
        states_key="key" in header_reader.lines,
        set_lines=set_lines,
        buses={name: read_bus(line, own, file) for name, (line, own) in buses.items()},
    )
    for own in (score, *map(score.in_scene, timing_in)):
        if own.steady(own.timing.length) > limits.max_beats(score.bpm):
            raise Problem(limits.TOO_LONG, "a change of speed makes it so long")
    return score


def _seed(lines: list[Line], context: Context) -> int:
    """The score's seed, which the names need before the headers are read."""
    written = (line.value for line in lines if line.field == "seed" and re.fullmatch("[0-9]{1,9}", line.value))
    return int(next(written, 0)) if context.seed is None else context.seed


def _check_unused(names: Names, report: Report) -> None:
    """Reports each name that nothing uses and that is a header's or a parameter's, since it lacks only its colon."""
    for name, line in names.definitions.items():
        if name not in names.used and (field_named(name) not in (None, "lyrics") or name in every_parameter()):
            hint = f"a {'header' if field_named(name) else 'parameter'} has a colon:  {name}: {line.text[:40]}"
            may_be_music = line.text[0] in QUOTES or (not field_named(name) and is_word(line.text.split()[0]))
            tell = report.warn if may_be_music else report.error
            tell(line.name_span, f"this defines a name, {quote(name)}, that nothing uses", hint)


def _check_late_headers(text: str, headers: Mapping[str, Line], blocks: Sequence[Block], report: Report) -> None:
    """Warns of a header between a voice's notes, which looks like a change but also holds before it."""

    def has_notes(gaps: Iterable[tuple[int, int]]) -> bool:
        return any(word.lastindex for gap in gaps for word in LEXEME.finditer(text, *gap))

    for line in (headers[field] for field in CHANGING if field in headers and not headers[field].name.islower()):
        for music in (block.music for block in blocks if block.music[0][0] <= line.start <= block.music[-1][1]):
            if has_notes(gap for gap in music if gap[1] <= line.start) and has_notes(
                gap for gap in music if gap[0] >= line.end
            ):
                hint = f"for a change from here on, write [{line.name}: {line.value[:30]}]"
                report.warn(line.name_span, "this header also holds for the notes above it", hint)


def _split(
    text: str,
    lines: list[Line],
    names: Names,
    headers: HeaderReader,
    portuguese: bool,
    report: Report,
    context: Context,
) -> tuple[list[_VoiceText], dict[str, tuple[Line, VoiceLines]]]:
    """Splits a file into its voices, buses and headers. The first voice is what stands above all the others."""
    gaps = list(zip([0, *(line.end for line in lines)], [*(line.start for line in lines), len(text)], strict=True))
    above = gaps[: 1 + next((n for n, line in enumerate(lines) if line.field in STARTS), len(lines))]
    is_kit = any(uses_drums(text, *stretch) for stretch in (*above, *names.reached_from(above)))
    unnamed = Instrument.built_in(drums.INSTRUMENT if is_kit else PIANO.type)
    has_unnamed = any(lexeme[0][0] != "%" for gap in above for lexeme in LEXEME.finditer(text, *gap))
    voices, effects, sections = [_VoiceText(unnamed, VoiceLines(unnamed.patch, names))], 0, 0
    own, buses = voices[0].lines, dict[str, tuple[Line, VoiceLines]]()
    own.blocks[0].music.append(gaps[0])
    unsure = False  # after a wrong instrument or effect, its parameters give no further errors
    for line, gap in zip(lines, gaps[1:], strict=True):
        field = line.field
        try:
            if field == "instrument":
                if len(voices) + has_unnamed > limits.MAX_VOICES:
                    report.error(line.name_span, limits.TOO_MANY_VOICES)
                    raise TooManyErrors
                line, settings = names.taken_out(line)
                instrument = instrument_of(line, report, context.sounds, portuguese, voices[-1].instrument)
                voices.append(_VoiceText(instrument, own := VoiceLines(instrument.patch, names)))
                unsure = instrument.stand_in
                own.set_all(own.instrument, settings)
            elif field == "bus":
                own, unsure = bus_lines(line, names), False
                with as_problem():
                    name = new_bus_name(own.bus)
                if name in buses or len(buses) == MAX_BUSES:
                    raise Problem(
                        f"the bus {quote(name)} stands further up already" if name in buses else TOO_MANY_BUSES
                    )
                buses[name] = line, own
            elif field == "effect":
                if (effects := effects + 1) > MAX_EFFECTS_IN_ALL:
                    report.error(line.name_span, TOO_MANY_EFFECTS)
                    raise TooManyErrors
                was_unsure, unsure, (line, settings) = unsure, True, names.taken_out(line)
                own.add_effect(line)
                unsure = was_unsure
                own.set_all(own.effects[-1], settings)
            elif field == "section":
                if (sections := sections + line.text.count(",") + 1) > limits.MAX_SECTIONS:
                    report.error(line.name_span, limits.TOO_MANY_SECTIONS)
                    raise TooManyErrors
                own.start_section(line)
                headers.add_scenes(own.blocks[-1].names)
            elif field == "lyrics":
                own.blocks[-1].lyrics[line.end] = line
            elif line.defines:
                pass
            elif panel := own.panel_for(line):
                patch = own.set(panel, line)
                if line.plain_name == "file":
                    with as_problem():
                        require_file(patch, context.sounds)
            elif field:
                headers.read(line, field, own.blocks[-1].names)
            elif unsure and line.name.islower():
                pass
            elif refusal := own.controls.refusal(" ".join(line.name.lower().split())):
                report.error(line.name_span, refusal.message, refusal.hint)
            else:
                known = [name for panel in own.panels for name in panel.parameters]
                unknown_line(line, known, effect_for(line.plain_name), portuguese).report(report, line.name_span)
        except Problem as problem:
            problem.report(report, line.value_span)
        own.blocks[-1].music.append(gap)
    return voices, buses
