"""A score and the keys can set the same parameter. Ramps count from where they land."""

from fractions import Fraction
from pathlib import Path

import pytest

from tests.liveset.heard import channel_of, panels_of, turn, turn_control
from tests.sets import chain, open_set
from tuiseq.catalog.catalog import INSTRUMENTS
from tuiseq.catalog.levels import GAIN
from tuiseq.catalog.values import read_value

SCORE = 'Instrument: saw\n"0 2"\nattack: 10\ngain: -3\npan: 10\nEffect: lowpass\ncutoff: 800\nq: 2'


def panels(liveset):
    return {name: patch.values for name, patch in panels_of(channel_of(liveset, "a.solfege")).items()}


def values(liveset):
    found = panels(liveset)
    return [found[panel][name] for panel, name in (("levels", "gain"), ("lowpass", "cutoff"), ("saw", "attack"))]


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("old", "new", "wanted"),
    [
        ('"0 2"', '"0 2 4"', [-9, 300, 70]),
        ("pan: 10", "pan: 20", [-9, 300, 70]),
        ("q: 2", "q: 3", [-9, 300, 70]),
        ("attack: 10", "attack: 10\nrelease: 99", [-9, 300, 70]),
        ("gain: -3", "gain: -4", [-4, 300, 70]),
        ("cutoff: 800", "cutoff: sine(200 900 2)", [-9, "sine(200 900 2)", 70]),
        ("attack: 10", "attack: 20", [-9, 300, 20]),
    ],
)
def test_for_each_parameter_the_later_of_a_key_and_a_save_wins(write, old, new, wanted, closed):
    write("a.solfege", SCORE)
    liveset = open_set(Path())
    assert values(liveset) == [-3, 800, 10]
    for control, value in (("gain", -9), ("lowpass/cutoff", 300), ("saw/attack", 70)):
        turn_control(liveset, f"a.solfege/{control}", value)
    liveset.settings.save()
    write("a.solfege", SCORE.replace(old, new))
    liveset = open_set(Path()) if closed else liveset
    liveset.refresh()
    assert values(liveset) == wanted


def test_a_scores_effects_stand_ahead_of_the_sets(write):
    liveset = open_set(write("a.solfege", SCORE))
    turn(liveset, "a.solfege", effects=chain("delay", "lowpass"))
    assert list(panels(liveset)) == ["levels", "saw", "lowpass", "delay", "lowpass-2"]


def test_moving_values_are_saved_as_plain_strings_and_come_back(write):
    write("a.solfege", SCORE)
    liveset = open_set(Path())
    moving = {"instrument": INSTRUMENTS.parse('saw:attack="5 <9 20>",release=sine(9,99,2)')}
    turn(liveset, "a.solfege", gain=read_value(GAIN, "<0 -6>"), effects=chain("rotary:speed=<slow fast>"), **moving)
    liveset.settings.save()
    again = open_set(Path())
    assert (
        'gain = "<0 -6>"' in Path("tuiseq.toml").read_text()
        and 'speed = "<slow fast>"' in Path("tuiseq.toml").read_text()
    )
    assert panels(again) == panels(liveset) and not again.settings.unsaved
    assert panels(again)["saw"]["release"].kind == "sine"


def test_a_wrong_moving_value_in_the_set_names_its_line(write):
    write("a.solfege", SCORE)
    write("tuiseq.toml", 'version = 2\n[tracks."a.solfege"]\ngain = "<0 99>"')
    said = open_set(Path()).settings.reading.describe()
    assert "tuiseq.toml:3:" in said and "-60 to 12 dB" in said


def test_a_ramp_starts_where_it_lands_and_runs_on_through_other_saves(write):
    liveset = open_set(write("a.solfege", '"0"'))

    def saved(text, bar):
        liveset.landing_bar = lambda *_: Fraction(bar)
        write("a.solfege", text)
        liveset.refresh()
        loop = liveset.loops["a.solfege"]
        return [loop.stretch(int(4 * n / loop.step)).curves[0].rows[0][0] for n in (bar, bar + 2, bar + 100)]

    assert saved('"0"\ngain: ramp(-40 0 4)', 10) == [-40, -20, 0]
    assert saved('"0 1"\ngain: ramp(-40 0 4)', 11) == [-30, -10, 0]
    assert saved('"0 1"\ngain: ramp(-20 0 4)', 12) == [-20, -10, 0]
