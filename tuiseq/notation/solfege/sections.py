"""Reads the music of one voice and of each of its sections, and puts them together with their lines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tuiseq.catalog.levels import NUMBERS
from tuiseq.catalog.patch import Patch
from tuiseq.notation import limits
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.patches import idle_drum_lines, moving_in
from tuiseq.notation.sampler_words import words_for
from tuiseq.notation.solfege.elements import lay_out
from tuiseq.notation.solfege.headers import Headers
from tuiseq.notation.solfege.instruments import Instrument
from tuiseq.notation.solfege.layout import LEXEME, Line
from tuiseq.notation.solfege.lines import Block, Panel, VoiceLines
from tuiseq.notation.solfege.names import Names
from tuiseq.notation.solfege.tally import Tally
from tuiseq.notation.solfege.voice import VoiceReader
from tuiseq.note_effects.catalog import written_effects
from tuiseq.pattern.moving import Value
from tuiseq.score import Report, Voice
from tuiseq.score.harmony import possible_values
from tuiseq.score.model import Bus, Section
from tuiseq.score.music import tree
from tuiseq.score.music.tree import FixedNotes, Music, stack
from tuiseq.score.source import Span


class File(NamedTuple):
    """What the voices of one file share while they are read."""

    text: str
    headers: Headers
    names: Names
    sounds: SoundFinder
    report: Report
    tally: Tally


class ReadVoice(NamedTuple):
    voice: Voice
    end: Fraction  # the beat on which its own notes end
    reader: VoiceReader  # of those


def read_voice(instrument: Instrument, lines: VoiceLines, file: File) -> ReadVoice:
    own, *blocks = lines.blocks
    panels = [lines.own, lines.instrument, *(panel for block in lines.blocks for panel in block.effects)]
    plain = _as_set_by([own], panels)

    def read(
        these: Sequence[Block], patches: Sequence[Patch], numbers: set[Value]
    ) -> tuple[VoiceReader, Music, Fraction]:
        played_on = replace(instrument, patch=patches[1])  # a line such as `bank: 128` may have made drums of it
        sampler = words_for(patches[1], file.sounds, lines.names_a_file or instrument.stand_in)
        reader = VoiceReader(played_on, sampler, frozenset(numbers), file.headers, file.names, file.report, file.tally)
        for start, end in (stretch for block in these for stretch in block.music):
            reader.read(file.text, start, end)
        reader.finish()
        notes, patterns, length = lay_out(reader.elements, file.headers.bar, limits.max_beats(file.headers.bpm))
        fixed = FixedNotes(sampler.with_drums(notes) if sampler else notes)
        return reader, stack(fixed, tree.Sequence(tuple(patterns))), length

    def voice_with(patches: Sequence[Patch], music: Music, length: Fraction | None) -> Voice:
        effects = list(zip(patches, (panel.span for panel in panels), strict=True))[2:]
        return Voice(
            str(plain[0].values.get("name") or instrument.name),
            patches[1],
            music,
            stand_in=instrument.stand_in,
            length=length and math.ceil(length / file.headers.bar) * file.headers.bar,
            lines=patches[0].values,
            effects=tuple(patches[2:]),
            moving=moving_in(patch.values for patch in patches if patch.enabled),
            note_effects=written_effects([(patch, span) for patch, span in effects if patch.enabled]),
            foreign_effects=frozenset(n for n, (patch, _) in enumerate(effects) if not patch.enabled),
            places=lines.places,
        )

    by_name = {name: tuple(b for b in blocks if name in b.names) for block in blocks for name in block.names}
    patches_in = {these: _as_set_by([own, *these], panels) for these in by_name.values()}
    music_in = {these: read(these, patches, _numbers(patches)) for these, patches in patches_in.items()}
    sharing = [patches for these, patches in patches_in.items() if not music_in[these][0].elements]
    reader, music, end = read([own], plain, set[Value]().union(*map(_numbers, [plain, *sharing])))
    voice = voice_with(plain, music, end if music.changes else None)

    def section(these: tuple[Block, ...]) -> Section:
        (its_reader, its_music, its_end), patches = music_in[these], patches_in[these]
        played = (its_music, its_end) if its_reader.elements else (music, voice.length)
        return Section(voice_with(patches, *played), _stated_in(these, panels.index), bool(its_reader.elements))

    sections = {name: section(these) for name, these in by_name.items()}
    first = None if reader.elements else next((name for name, one in sections.items() if one.has_notes), None)
    voice = replace(voice, sections=sections, first_section=first)
    for warning in idle_drum_lines(voice) if not file.report.failed else ():
        file.report.warn(*warning)
    return ReadVoice(voice, end, reader)


def read_bus(line: Line, lines: VoiceLines, file: File) -> Bus:
    for block in lines.blocks:
        words = (found for gap in block.music for found in LEXEME.finditer(file.text, *gap) if found[0][0] != "%")
        if word := next(words, None):
            file.report.error(
                Span(*word.span()), "a bus has no notes", "start a voice for them with an Instrument line"
            )
        block.music.clear()
    voice = read_voice(Instrument(lines.bus or "", lines.instrument.patch), lines, file).voice
    return Bus(voice, line.value_span, bool(lines.first or voice.sections))


def _as_set_by(blocks: Sequence[Block], panels: Sequence[Panel]) -> list[Patch]:
    """The patches of a voice's panels under some blocks. The effects of all other blocks are bypassed."""
    in_use = {*panels[:2], *(panel for block in blocks for panel in block.effects)}
    patches = {panel: panel.patch if panel in in_use else replace(panel.patch, enabled=False) for panel in panels}
    for panel, name, value in (line for block in blocks for line in block.values):
        patches[panel] = patches[panel].with_value(name, value)
    return list(patches.values())


def _stated_in(blocks: Sequence[Block], index_of: Callable[[Panel], int]) -> dict[int, dict[str, Value]]:
    stated: dict[int, dict[str, Value]] = {index_of(one): {"enabled": True} for b in blocks for one in b.effects}
    for panel, name, value in (line for block in blocks for line in block.values):
        stated.setdefault(index_of(panel), {})[name] = value
    return stated


def _numbers(patches: Sequence[Patch]) -> set[Value]:
    return possible_values(patches[0].values.get(NUMBERS.name, NUMBERS.default))
