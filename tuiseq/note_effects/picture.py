"""What a note effect does, for its panel: it is played on the example that it declares."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.patch import Patch
from tuiseq.note_effects.catalog import note_effect_class
from tuiseq.score import Key, Note, Span, Voice
from tuiseq.score.note_effect import Surroundings
from tuiseq.score.written import WrittenVoice

_BAR = Fraction(4)
_WHERE = Surroundings(_BAR, Fraction(120), Key(), 0, "", first_bar=1)  # in its first bar, `rotate` does nothing


class Picture(NamedTuple):
    cells: int
    notes: list[tuple[int, int, int]]  # the first cell of each, the one after its last, and its pitch


@lru_cache(64)
def picture_of(name: str, settings: tuple[tuple[str, Value], ...]) -> Picture | None:
    """As in a bar where it acts."""
    declared = note_effect_class(name)
    effect = declared(name, {**dict(settings), "every": 1, **({} if declared.by_note else {"chance": 100})})
    if (example := effect.example()) is None:
        return None
    beats, span = example.beats or _BAR, Span(0, 0)
    each, cell = beats / len(example.chords), beats / example.cells
    notes = tuple(Note(n * each, each, pitch, span) for n, chord in enumerate(example.chords) for pitch in chord)
    played = effect.over(WrittenVoice(Voice("", Patch(""), notes), beats, _WHERE, {}), _WHERE).sounding(
        Fraction(0), beats
    )
    found = ((round(note.start / cell), round((note.start + note.duration) / cell), note.pitch) for note in played)
    return Picture(example.cells, [note for note in found if note[0] < example.cells])
