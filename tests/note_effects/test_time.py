"""`when`, `shift`, `freeze` and `canon`, and fractions as values."""

import pytest

from tests.songs import pitches, played
from tuiseq.catalog.catalog import ALL_EFFECTS, NOTE_EFFECTS

C, D, E, F = 60, 62, 64, 65


@pytest.mark.parametrize(
    ("text", "bars", "wanted"),
    [
        ('"c d e f"\nEffect: backwards\nwhen: "0 1"', 1, [C, D, D, C]),
        ('"c d"\nEffect: backwards\nwhen: "<0!2 1>"', 4, [C, D, C, D, D, C, C, D]),
        ('"c d"\nEffect: ratchet\nwhen: off', 1, [C, D]),
        ('"c d e f"\nEffect: shift:by=-1/4', 2, [D, E, F, C] * 2),
        ('"c d e f"\nEffect: shift', 2, [F, C, D, E] * 2),
        ('"<c d e>"\nEffect: shift:by=1', 3, [E, C, D]),
        ('"c d e"\nEffect: shift\nby: "<1/3 -1/3>"', 2, [E, C, D, D, E, C]),
        ('"<c d e>"\nEffect: freeze:bar=2', 3, [D, D, D]),
        ('"<c d e f>"\nEffect: freeze:bar=2,bars=2', None, [D, E]),
        ('"c d e f"\nEffect: freeze:bars=1/2', 1, [C, D, C, D]),
        ('"c/2"\nEffect: freeze:bar=2', 2, [C, C]),
        ('"c ~!31"\nEffect: canon:copies=16,delay=1/32,semitones=1', 1, list(range(C, C + 17))),
    ],
)
def test_the_notes(text, bars, wanted):
    assert pitches(text, bars) == wanted


def test_a_shifted_note_keeps_its_length_over_the_bar_line():
    assert played('"c d"\nEffect: shift:by=1/4', 1) == [[(0.25, 0.5, C), (0.75, 0.5, D)]]


def test_a_frozen_bar_keeps_its_chance():
    def bars_of(text):
        (notes,) = played(f'"c*16?"\n{text}', 6)
        return [[start % 1 for start, _, _ in notes if start // 1 == bar] for bar in range(6)]

    free = bars_of("")
    assert free[4] != free[0]
    assert bars_of("Effect: freeze:bar=5") == [free[4]] * 6


@pytest.mark.parametrize("name", NOTE_EFFECTS.by_name)
def test_when_takes_the_effects_notes_where_it_is_on_and_the_originals_elsewhere(name):
    music = f'Key: D\n"[0,2] 1# <2 c> [3 4]"\nEffect: {name}\n'
    (on,), (off,), (switched,) = (played(f"{music}when: {when}", 4) for when in ("on", "off", '"0 1"'))
    assert switched == sorted([*(note for note in on if note[0] % 1 >= 0.5), *(n for n in off if n[0] % 1 < 0.5)])


@pytest.mark.parametrize(
    ("spec", "name", "wanted"),
    [("delay:wet=25/2", "wet", 12.5), ("delay:time=1/4s", "time", 250), ("shift:by=-3/4", "by", -0.75)],
)
def test_a_fraction_stands_for_a_decimal(spec, name, wanted):
    assert ALL_EFFECTS.parse(spec).values[name] == wanted


def test_a_fraction_is_one_word_in_a_pattern_of_decimals_and_slows_a_whole_number_as_before():
    assert ALL_EFFECTS.parse('speed:factor="<1/2 2>"').values["factor"].extremes == [0.5, 2]
    assert ALL_EFFECTS.parse('transpose:semitones="<12/2 2>"').values["semitones"].extremes == [12, 2]
