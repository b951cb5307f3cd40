"""The levels, outputs and tuning of one drum of a kit, or of one word of a sampler."""

import numpy as np
import pytest
import soundfile

from tests.engine.mixing import KIT, level
from tests.measure import RATE, decibels, part, peak_hz, rms, sine


def hits(sound, side=0):
    return [decibels(rms(part(sound[side], at, at + 0.2)) + 1e-12) for at in (0, 2)]


@pytest.mark.parametrize(
    ("lines", "changes"),
    [
        ("hh gain: -12", [0, -12]),
        ("hat gain: -12\nkick gain: 3", [3, -12]),
        ('hh gain: "-60 -6"', [0, -6]),
        ("hh pan: -100", [0, 3.01]),
        ("hh output: a\nEffect: gain:db=-6\nBus: a\ngain: -20", [-6, -20]),
        ("hh output: a\ngain: -6\nhh gain: -3\nBus: a", [-6, -9]),
        ('hh output: "track a"\nBus: a\ngain: -20', [0, -20]),
    ],
)
def test_a_drum_has_levels_of_its_own(heard, lines, changes):
    assert np.subtract(hits(heard(KIT + lines, 3)), hits(heard(KIT, 3))) == pytest.approx(changes, abs=0.05)


def test_muting_a_track_silences_a_drum_that_has_left_it(heard):
    assert not heard(KIT + "hh output: a\nmute: on\nBus: a", 3).any()


def test_a_closed_hat_chokes_an_open_one_on_another_bus(heard):
    text = 'Speed: 240\nInstrument: drums\n"oh %s ~@8"\noh output: a\nhh gain: -60\nBus: a'
    assert level(heard(text % "hh", 1), 0.15, 0.3) < level(heard(text % "~", 1), 0.15, 0.3) - 40


def test_a_drum_is_tuned_and_shortened_by_itself(heard):
    text = 'Speed: 60\nInstrument: drums:kit=808\n"bd lt"\n'
    plain, turned = heard(text, 3), heard(text + "lt tune: 7\nbd decay: 30", 3)
    ratios = [peak_hz(part(turned[0], at, at + 0.1)) / peak_hz(part(plain[0], at, at + 0.1)) for at in (0.05, 2.1)]
    assert ratios == pytest.approx([1, 2 ** (7 / 12)], rel=0.04)
    assert level(turned, 0.25, 0.35) < level(plain, 0.25, 0.35) - 10


def test_a_samplers_word_has_levels_of_its_own(heard, write):
    for name in ("thud", "tick"):
        soundfile.write(write(f"samples/{name}/one.wav", b""), sine(440, 0.2), RATE)
    text = 'Speed: 60\nInstrument: sampler\n"thud tick:0"\n'
    turned = heard(text + "tick gain: -9\ntick tune: 12\nthud output: a\nBus: a\ngain: -2", 3)
    assert [
        level(turned, at, at + 0.06) - level(heard(text, 3), at, at + 0.06) for at in (0.02, 2.02)
    ] == pytest.approx([-2, -9], abs=0.1)
    assert peak_hz(part(turned[0], 2, 2.1)) == pytest.approx(880, abs=2)
