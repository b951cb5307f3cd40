"""What holds for every instrument under a bend or a glide. A new one joins by being declared."""

import numpy as np
import pytest

from tests.dsp.bending import Bender, cents_from, line, steady
from tests.measure import RATE, amplitude_at, centroid, decibels, hz_of, part, rms, roughness, spectrum
from tests.sets import SOUNDING

instruments = pytest.mark.parametrize("name", SOUNDING)
pitched = pytest.mark.parametrize("name", [name for name in SOUNDING if name != "drums"])
WINDOWS = {"choir": 1.4, "guitar": 0.7, "violin": 0.5}  # seconds in which their beats and resonances average out
CENTS = {"noise": 25}  # a band of noise has no more exact pitch than this


def worst_cents(name, sound, pitches):
    pitches = pitches - (name == "risset") * np.arange(len(pitches)) / RATE / 10  # it falls by itself
    return abs(cents_from(sound, pitches, WINDOWS.get(name, 0.3))).max()


@pitched
def test_the_pitch_follows_a_bend(name):
    player = steady(name).note(84, 3)
    sound = np.hstack([player.play(0.1), player.bend(12, 1).play(1), player.bend(7.5, 0.4).play(0.6)])
    assert worst_cents(name, sound, line((0, 84), (0.1, 84), (1.1, 96), (1.5, 91.5), (1.7, 91.5))) < CENTS.get(name, 2)


@pytest.mark.parametrize("name", [name for name in SOUNDING if name not in ("drums", "acid")])
def test_a_note_glides_from_the_one_before_and_adds_the_bend(name):
    player = steady(name).bend(2).note(93, 0.02)
    player.instrument.cut(1000)
    player.play(0.1)
    sound = player.using(glide=900).note(84, 3, at=0.1).play(1.5)
    assert worst_cents(name, sound, line((0, 95), (0.9, 86), (1.5, 86))) < CENTS.get(name, 2)


@instruments
def test_bends_and_glides_do_not_depend_on_block_size(name):
    def sound(block):
        player = steady(name).note(46, 0.1).note(93, 0.1)
        player.using(glide=15).note(69, 0.05, at=0.013).note(57, 0.05, at=0.013)
        player.using(glide=11, tune=1.5).note(80, 0.05, at=0.02)
        bends = (0, 0, 0.005), (30, 0.012, 0.02), (-20, 0.05, 0.01), (0, 0.011, 0.02), (0.3, 0, 0.01)
        return np.hstack([player.bend(to, seconds).play(length, block) for to, seconds, length in bends])

    for block in (1, 64, 257):
        np.testing.assert_array_equal(sound(block), sound(4096))


@instruments
def test_a_bend_to_where_it_stands_changes_nothing(name):
    player, plain = steady(name).note(57, 1), steady(name).note(57, 1)
    np.testing.assert_array_equal(np.hstack([player.bend(0, 0.01).play(0.03) for _ in range(2)]), plain.play(0.06))


@pitched
@pytest.mark.parametrize("semitones", [-7, 0.5, 7])
def test_a_bend_does_not_click(name, semitones):
    """No corner on the way there and back is much sharper than those that the note has at either pitch."""
    player = steady(name).note(45, 5)
    usual = max(roughness(steady(name).bend(by).note(45, 5).play(0.4)[:, RATE // 5 :]) for by in (0, semitones))
    before = player.play(0.25)[:, -4:]
    sound = np.hstack([before, player.bend(semitones, 0.01).play(0.05), player.bend(0, 0.01).play(0.05)])
    assert roughness(sound) < 1.5 * usual + 1e-4


@pytest.mark.parametrize("name", [name for name in SOUNDING if name not in ("drums", "noise", "shepard")])
@pytest.mark.parametrize(("pitch", "semitones"), [(95, 24), (72, 48)])
def test_a_note_that_is_bent_far_up_does_not_alias(name, pitch, semitones):
    """Partials that fold back would land among and under the note's own, the lowest of which is an octave down."""
    player = steady(name).note(pitch, 3)
    level = rms(player.play(0.1))
    hz, amplitudes = spectrum(part(player.bend(semitones, 0.05).play(0.8)[0], 0.5, 0.8), padding=1)
    ratios = hz / hz_of(pitch + semitones)
    own = [2.0**n for n in range(-5, 2)] if name == "risset" else [0.5, 1, 1.5, 2]
    is_own = np.any([abs(ratios / ratio - 1) < 0.025 for ratio in own], axis=0)
    assert decibels(amplitudes[~is_own & (hz > 1000) & (hz < 19000)].max() / level) < -75


@pytest.mark.parametrize("name", ["sine", "saw", "square", "fm", "organ", "synth", "epiano", "flute"])
def test_a_partial_leaves_without_a_trace_as_it_is_bent_past_nyquist(name):
    """All along the way, nothing sounds under the note's lowest partial."""
    player = steady(name).note(100, 3)
    level = rms(player.play(0.3))
    sound, pitches = player.bend(48, 1).play(1)[0], line((0, 100), (1, 148))
    for first in range(0, RATE - 2048, 1024):
        hz, amplitudes = spectrum(sound[first : first + 2048], padding=1)
        under = (hz > 600) & (hz < min(0.35 * hz_of(pitches[first]), 16000))
        assert decibels(amplitudes[under].max(initial=0) / level) < -75, pitches[first]


@pytest.mark.parametrize("name", ["saw", "square", "bass", "supersaw", "synth", "acid", "fm"])
@pytest.mark.parametrize(("pitch", "semitones"), [(108, -48), (48, 24)])
def test_a_bent_synthesizer_is_as_bright_as_a_note_played_there(name, pitch, semitones):
    bent, played = steady(name).bend(semitones).note(pitch, 1), steady(name).note(pitch + semitones, 1)
    assert centroid(np.diff(bent.play(0.4)[0])) == pytest.approx(centroid(np.diff(played.play(0.4)[0])), rel=0.05)


def test_a_struck_note_that_is_bent_down_gains_the_partials_that_were_too_high():
    sound = Bender("mallet:kind=bell").bend(-36).note(108, 1).play(0.2)[0]
    assert amplitude_at(sound, 6.8 * hz_of(72), width=10) > 0.005 * amplitude_at(sound, hz_of(72), width=10)


def test_the_flutes_breath_follows_a_bend():
    breathy, pure = (Bender(f"flute:breath={share}").bend(7).note(72, 1).play(1)[0] for share in (100, 0))
    hiss = breathy - pure
    assert amplitude_at(hiss, hz_of(79), width=30) > 2 * amplitude_at(hiss, hz_of(72), width=30)


@instruments
@pytest.mark.parametrize("rate", [22050, 96000])
def test_the_widest_bends_and_glides_stay_in_bounds(name, rate):
    player = Bender(name, rate).note(0, 0.01).using(glide=30).note(127, 0.1, at=0.01).note(0, 0.1, at=0.05)
    assert all(abs(player.bend(semitones, 0.01).play(0.02)).max() < 4 for semitones in (-100, 100, -100, 100, 0))
