"""What marks each instrument out."""

import itertools

import numpy as np
import pytest

from tests.measure import RATE, amplitude_at, centroid, decibels, envelope, hz_of, peak_hz, rms, spectrum
from tests.sets import Player, note

PITCHED = ("organ", "piano", "sine", "square", "saw", "triangle", "bass", "pad", "pluck", "violin", "cello", "flute")


def part(signal, start, end):
    return signal[round(start * RATE) : round(end * RATE)]


def cents_off(signal, hz):
    """From the centre of the power around a pitch, since vibrato and detuning spread it to both sides."""
    frequencies, amplitudes = spectrum(signal)
    near = abs(frequencies / hz - 1) < 0.1
    return 1200 * np.log2(np.average(frequencies[near], weights=amplitudes[near] ** 2) / hz)


def between_harmonics(signal, hz):
    frequencies, amplitudes = spectrum(signal, padding=1)
    harmonic = (abs((frequencies + 15) % hz - 15) < 15) & (frequencies > 20)
    return decibels(rms(amplitudes * ~harmonic) / rms(amplitudes * harmonic))


@pytest.mark.parametrize("name", PITCHED)
def test_pitch_is_within_2_cents_from_c2_to_c7(name):
    """The pad needs longer: at C2 its detuned copies take seconds to beat once."""
    for pitch in range(36, 97, 12):
        assert abs(cents_off(note(name, pitch, 12 if name == "pad" else 2), hz_of(pitch))) < 2, pitch


@pytest.mark.parametrize("name", ["sine", "square", "saw", "triangle"])
def test_plain_waves_do_not_alias(name):
    for pitch in (48, 71, 83, 90, 96):
        assert between_harmonics(part(note(name, pitch, 1.5), 0.5, 1.5), hz_of(pitch)) < -60


@pytest.mark.parametrize(
    ("name", "wanted"), [("saw", (1 / 2, 1 / 3)), ("square", (0, 1 / 3)), ("triangle", (0, 1 / 9))]
)
def test_plain_waves_have_their_harmonics(name, wanted):
    tone = note(name, 57)
    assert [amplitude_at(tone, n * 220) / amplitude_at(tone, 220) for n in (2, 3)] == pytest.approx(wanted, abs=0.005)


@pytest.mark.parametrize("name", ["bass", "pluck", "piano"])
def test_highs_die_first(name):
    tone = note(name, 48, 1.5)
    assert centroid(part(tone, 1, 1.2)) < 0.85 * centroid(part(tone, 0, 0.06))


def test_piano_partials_run_sharp_and_high_notes_die_sooner():
    assert 1.008 < peak_hz(note("piano", 57), low=2150, high=2350) / 2200 < 1.03
    low, high = (envelope(note("piano", pitch, 2), 0.25) for pitch in (40, 88))
    assert decibels(high[-1] / high[0]) < decibels(low[-1] / low[0]) - 15


def test_the_piano_has_a_hammer():
    tone = note("piano", 96)
    assert amplitude_at(part(tone, 0, 0.03), 600, width=400) > 30 * amplitude_at(part(tone, 0.3, 0.33), 600, width=400)


@pytest.mark.parametrize(("name", "pitch"), [("violin", 76), ("cello", 57)])
def test_strings_swell_and_their_vibrato_comes_late(name, pitch):
    tone, hz = note(name, pitch, 2), hz_of(pitch)
    assert rms(part(tone, 0, 0.015)) < 0.3 * rms(part(tone, 0.3, 0.5))

    def wobble(start):
        times = np.arange(start, start + 0.18, 0.02)
        return np.ptp([peak_hz(part(tone, t, t + 0.04), low=0.9 * hz, high=1.1 * hz) for t in times]) / hz

    assert wobble(1.5) > 0.008 > 2 * wobble(0.08)


def test_the_body_of_the_violin_keeps_its_resonances_whatever_the_note():
    def against_a_saw(pitch, hz):
        violin, saw = note("violin:vibrato=0", pitch), note("saw", pitch)
        return amplitude_at(violin, hz, width=hz_of(pitch) / 2) / amplitude_at(saw, hz, width=hz_of(pitch) / 2)

    for pitch in (55, 60, 64):
        assert against_a_saw(pitch, 2700) > 3 * against_a_saw(pitch, 8000)


def test_the_flute_has_breath():
    assert -45 < between_harmonics(part(note("flute:vibrato=0", 72, 1.5), 0.5, 1.5), hz_of(72)) < -15


def test_each_drum_is_its_own_sound():
    hits = {key: note("drums", key, 0.5) for key in range(35, 58)}
    for a, b in itertools.combinations(hits.values(), 2):
        assert abs(np.corrcoef(a, b)[0, 1]) < 0.8
    assert centroid(hits[36]) < 150 < centroid(hits[38]) < 8000 < centroid(hits[42])
    toms = [peak_hz(hits[key]) for key in (41, 43, 45, 47, 48, 50)]
    assert toms == sorted(toms)
    assert np.array_equal(hits[38], note("drums", 38, 0.5))


def test_a_closed_hat_chokes_the_open_one():
    ringing, choked = Player("drums").note(46, 0.1), Player("drums").note(46, 0.1).note(42, 0.1, at=0.1)
    assert rms(choked.play(0.4)[:, -4000:]) < 0.01 * rms(ringing.play(0.4)[:, -4000:])


@pytest.mark.parametrize(("direction", "factor"), [("down", 2**-0.25), ("up", 2**0.25)])
def test_risset_moves_an_octave_in_a_period_and_is_then_where_it_began(direction, factor):
    tone = note(f"risset:period=4,direction={direction}", 69, 6)
    for time in (1, 5):
        assert peak_hz(part(tone, time - 0.05, time + 0.05)) == pytest.approx(440 * factor, rel=0.005)
    assert np.ptp(decibels(envelope(tone[RATE // 2 :], 0.25))) < 1


def test_shepard_tones_an_octave_apart_are_the_same():
    low, high = note("shepard", 60), note("shepard", 72)
    for octave in (48, 60, 72, 84):
        assert amplitude_at(low, hz_of(octave)) == pytest.approx(amplitude_at(high, hz_of(octave)), rel=0.01)
