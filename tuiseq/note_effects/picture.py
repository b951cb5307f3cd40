"""Works out the picture on a note effect's panel, by playing the effect on the example that it declares."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.note_effects.catalog import note_effect_class
from tuiseq.score import Key, Note, Span
from tuiseq.score.music.tree import FixedNotes, LoopedMusic
from tuiseq.score.note_effect import Surroundings
from tuiseq.theory.barring import Barring

_BAR = Fraction(4)
# This is bar 1, since `rotate` would show nothing in bar 0.
_WHERE = Surroundings(Barring(pickup=-_BAR), Fraction(120), Key(), 0, "", first_bar=1)


class Picture(NamedTuple):
    cells: int
    notes: list[tuple[int, int, int]]  # each note's first cell, the cell after its last, and its pitch


@lru_cache(64)
def picture_of(name: str, settings: tuple[tuple[str, Value], ...]) -> Picture | None:
    """Return the picture for a bar in which the effect acts, or None if the effect declares no example."""
    declared = note_effect_class(name)
    always = {"every": 1, "when": True, **({} if declared.by_note else {"chance": 100})}
    effect = declared(name, {**dict(settings), **always})
    if (example := effect.example()) is None:
        return None
    beats, span = example.beats or _BAR, Span(0, 0)
    each, cell = beats / len(example.chords), beats / example.cells
    notes = tuple(Note(n * each, each, pitch, span) for n, chord in enumerate(example.chords) for pitch in chord)
    source = LoopedMusic(FixedNotes(notes), beats, _WHERE, {})
    played = effect.over(source, _WHERE).sounding(Fraction(0), beats)
    found = ((round(note.start / cell), round((note.start + note.duration) / cell), note.pitch) for note in played)
    return Picture(example.cells, [note for note in found if note[0] < example.cells])
