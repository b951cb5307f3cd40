"""Reads the music of one voice and of each of its sections, and puts them together with their lines."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import NamedTuple

from tuiseq.catalog.levels import NUMBERS
from tuiseq.catalog.patch import Patch
from tuiseq.notation.context import SoundFinder
from tuiseq.notation.patches import idle_drum_lines, moving_in
from tuiseq.notation.sampler_words import words_for
from tuiseq.notation.solfege.changes import keys_of
from tuiseq.notation.solfege.elements import Row
from tuiseq.notation.solfege.headers import Headers
from tuiseq.notation.solfege.instruments import Instrument
from tuiseq.notation.solfege.layout import LEXEME, Line
from tuiseq.notation.solfege.lines import Block, Panel, VoiceLines
from tuiseq.notation.solfege.names import Names
from tuiseq.notation.solfege.sounding import lay_out
from tuiseq.notation.solfege.tally import Tally
from tuiseq.notation.solfege.timeline import Timeline
from tuiseq.notation.solfege.voice import VoiceReader
from tuiseq.note_effects.catalog import written_effects
from tuiseq.pattern.moving import Value
from tuiseq.score import Report, Voice
from tuiseq.score.harmony import possible_values
from tuiseq.score.model import WHOLE_SET, Bus, Section
from tuiseq.score.music import tree
from tuiseq.score.music.tree import FixedNotes, stack
from tuiseq.score.source import Span
from tuiseq.theory.barring import Barring


class File(NamedTuple):
    """What the voices of one file share while they are read."""

    text: str
    headers: Headers
    names: Names
    sounds: SoundFinder
    report: Report
    tally: Tally


class _Music(NamedTuple):
    row: Row
    reader: VoiceReader


class WrittenVoice:
    """A voice whose words have been read. It is laid out in time once all the other voices have been read too."""

    def __init__(self, instrument: Instrument, lines: VoiceLines, file: File) -> None:
        self._instrument, self._lines, self._file = instrument, lines, file
        own, *blocks = lines.blocks
        self._panels = [lines.own, lines.instrument, *(panel for block in lines.blocks for panel in block.effects)]
        self._blocks = {name: tuple(b for b in blocks if name in b.names) for block in blocks for name in block.names}
        self._plain = _as_set_by([own], self._panels)
        self._patches = {these: _as_set_by([own, *these], self._panels) for these in self._blocks.values()}
        music_in = {these: self._read(these, patches, _numbers(patches)) for these, patches in self._patches.items()}
        sharing = [patches for these, patches in self._patches.items() if not music_in[these].row.has_music]
        self._own = self._read([own], self._plain, set[Value]().union(*map(_numbers, [self._plain, *sharing])))
        self._music = {name: music_in[these] for name, these in self._blocks.items()}
        self.row, self.sections = self._own.row, {name: music.row for name, music in self._music.items()}
        with_notes = (name for name, row in self.sections.items() if row.has_music)
        self._first_section = None if self.row.has_music else next(with_notes, None)

    @property
    def has_music(self) -> bool:
        return self.row.has_music or self._first_section is not None

    def rows_in(self, scene: str) -> list[Row]:
        """The row that plays in a scene, and any other whose signs hold there although it has no notes."""
        section = self.sections.get(scene) or self.sections.get(self._first_section or "")
        if section and section.has_music and self.row.has_music:
            return [section]
        return [self.row, section] if section else [self.row]

    def laid_out(self, timeline_in: Callable[[str], Timeline]) -> Voice:
        with_music = cache(self._with_music)

        def in_scene(music: _Music, scene: str) -> Voice:
            timeline = timeline_in(scene)
            return with_music(timeline.played(music.row), music.reader, timeline.barring)

        own = in_scene(self._own, WHOLE_SET)

        def section(name: str) -> Section:
            these, music = self._blocks[name], self._music[name]
            voice = self._with_lines(in_scene(music, name) if music.row.has_music else own, self._patches[these])
            return Section(voice, _stated_in(these, self._panels.index), music.row.has_music)

        sections = {name: section(name) for name in self._blocks}
        voice = replace(self._with_lines(own, self._plain), sections=sections, first_section=self._first_section)
        for warning in idle_drum_lines(voice) if not self._file.report.failed else ():
            self._file.report.warn(*warning)
        return voice

    def _read(self, these: Sequence[Block], patches: Sequence[Patch], numbers: set[Value]) -> _Music:
        file, instrument = self._file, self._instrument
        played_on = replace(instrument, patch=patches[1])  # a line such as `bank: 128` may have made drums of it
        sampler = words_for(patches[1], file.sounds, self._lines.names_a_file or instrument.stand_in)
        reader = VoiceReader(played_on, sampler, frozenset(numbers), file.headers, file.names, file.report, file.tally)
        for block in these:
            for start, end in block.music:
                if line := block.lyrics.get(start):
                    reader.lyrics.read(line)
                reader.read(file.text, start, end)
        reader.finish()
        return _Music(Row(reader.elements, reader.repeats.played, bool(these[0].names)), reader)

    def _with_music(self, row: Row, reader: VoiceReader, barring: Barring) -> Voice:
        """A voice that has only the music of a row."""
        heard, printed, patterns, length = lay_out(row, barring, reader.lyrics.singer())
        if sampler := reader.sampler:
            heard, printed = sampler.with_drums(heard), sampler.with_drums(printed)
        return Voice(
            "",
            self._instrument.patch,
            stack(FixedNotes(heard), tree.Sequence(tuple(patterns))),
            length=length if patterns or row.is_section else None,
            printed=printed,
            keys=keys_of(row, barring, self._file.headers.key),
            fermatas=tuple(row.beats(barring)[index] for index in row.fermatas if not row.elements[index].notes),
            skips_pickup=row.skips_pickup and barring.pickup != Fraction(0),
        )

    def _with_lines(self, voice: Voice, patches: Sequence[Patch]) -> Voice:
        effects = list(zip(patches, (panel.span for panel in self._panels), strict=True))[2:]
        return replace(
            voice,
            name=str(self._plain[0].values.get("name") or self._instrument.name),
            instrument=patches[1],
            stand_in=self._instrument.stand_in,
            lines=patches[0].values,
            effects=tuple(patches[2:]),
            moving=moving_in(patch.values for patch in patches if patch.enabled),
            note_effects=written_effects([(patch, span) for patch, span in effects if patch.enabled]),
            foreign_effects=frozenset(n for n, (patch, _) in enumerate(effects) if not patch.enabled),
            places=self._lines.places,
        )


def read_bus(line: Line, lines: VoiceLines, file: File) -> Bus:
    for block in lines.blocks:
        words = (found for gap in block.music for found in LEXEME.finditer(file.text, *gap) if found[0][0] != "%")
        spans = (*(Span(*word.span()) for word in islice(words, 1)), *(one.name_span for one in block.lyrics.values()))
        if spans:
            file.report.error(spans[0], "a bus has no notes", "start a voice for them with an Instrument line")
        block.music.clear()
    written = WrittenVoice(Instrument(lines.bus or "", lines.instrument.patch), lines, file)
    timeline = Timeline((), Barring(), file.tally, file.report)
    voice = written.laid_out(lambda scene: timeline)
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
