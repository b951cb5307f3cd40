"""What marks each instrument out."""

import numpy as np
import pytest

from tests.measure import (
    RATE,
    amplitude_at,
    between_harmonics,
    centroid,
    decibels,
    envelope,
    hz_of,
    part,
    peak_hz,
    rms,
    seconds_to_fall,
    spectrum,
)
from tests.sets import SOUNDING, Player, note

PITCHED = [name for name in SOUNDING if name not in ("drums", "noise", "risset", "shepard")]


def cents_off(sides, hz):
    """From the centre of the power around a pitch, since vibrato and detuning spread it to both sides."""
    (frequencies, left), (_, right) = (spectrum(side, padding=2) for side in sides)
    near = abs(frequencies / hz - 1) < 0.1
    return 1200 * np.log2(np.average(frequencies[near], weights=(left**2 + right**2)[near]) / hz)


def stereo(spec, pitch, seconds=1.0):
    return Player(spec).note(pitch, seconds).play(seconds)


@pytest.mark.parametrize("name", PITCHED)
def test_pitch_is_within_2_cents_from_c2_to_c7(name):
    """Detuned copies take seconds to beat once at C2, and a marimba or a sample is soon over at C7."""
    for pitch in range(36, 97, 12):
        seconds = {"pad": 12, "supersaw": 12, "choir": 12, "synth": 12, "mallet": 0.5, "sampler": 0.15}.get(name, 2)
        seconds = min(seconds, 1e6 / hz_of(pitch) ** 2 + 1) * (4 if pitch < 60 and seconds < 1 else 1)
        assert abs(cents_off(stereo(name, pitch, seconds), hz_of(pitch))) < 2, pitch


@pytest.mark.parametrize(
    "spec",
    [
        *("sine", "square", "saw", "triangle", "acid:cutoff=16k,sweep=0", "supersaw:detune=0,cutoff=16k"),
        "synth:wave=pulse,width=10,detune=0,cutoff=16k,sweep=0",
        *(f"fm:algorithm={one},index=12,index_time=10,feedback=100" for one in ("fork", "stack", "fan", "pairs")),
    ],
)
def test_oscillators_do_not_alias(spec):
    for pitch in (33, 43, 48, 71, 83, 90, 96):
        assert between_harmonics(part(note(spec, pitch, 2), 1, 2), hz_of(pitch), 8) < -80, pitch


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


@pytest.mark.parametrize("name", ["piano", "epiano", "fm", "guitar", "synth", "pluck"])
def test_harder_is_brighter(name):
    soft, hard = (centroid(note(name, 55, 0.3, velocity=velocity)) for velocity in (40, 127))
    assert hard > 1.15 * soft


@pytest.mark.parametrize("name", ["piano", "violin", "cello", "pad", "supersaw", "choir", "noise"])
def test_one_note_is_wide(name):
    for pitch in (36, 49, 60, 73, 84):
        assert 0 < np.corrcoef(stereo(name, pitch))[0, 1] < 0.9, pitch


def test_the_pianos_bass_has_highs():
    hz, amplitudes = spectrum(note("piano", 36), padding=1)
    assert -22 < decibels(rms(amplitudes * (hz > 1000)) / rms(amplitudes)) < -8


@pytest.mark.parametrize(("name", "pitch"), [("violin", 72), ("cello", 48), ("flute", 72)])
def test_a_held_harmonic_wanders_and_a_long_note_is_begun_gently(name, pitch):
    left, hz = stereo(f"{name}:vibrato=0", pitch, 4)[0], hz_of(pitch)
    for n in (1, 2, 3):
        assert (
            1.5 < np.std([decibels(amplitude_at(part(left, t, t + 0.15), n * hz)) for t in np.arange(1, 3.8, 0.1)]) < 5
        )
    assert rms(part(note(name, pitch, 2), 0, 0.05)) < 0.4 * rms(part(note(name, pitch, 0.3), 0, 0.05))


def test_the_tine_barks_only_when_struck_hard():
    soft, hard = (note("epiano", 48, 0.3, velocity=velocity) for velocity in (40, 127))
    fourth = [decibels(amplitude_at(tone, 4 * hz_of(48)) / amplitude_at(tone, hz_of(48))) for tone in (soft, hard)]
    assert fourth[0] < -28 and fourth[1] > -12


def test_a_low_string_rings_longer():
    bass, low, high = (seconds_to_fall(note("guitar", pitch, 9), 40) for pitch in (28, 40, 76))
    assert bass > low > max(3, 2 * high)


@pytest.mark.parametrize(("kind", "ratio", "seconds"), [("marimba", 3.99, 1), ("vibraphone", 4, 5), ("bell", 1.189, 5)])
def test_each_mallet_has_its_overtone_and_its_ring(kind, ratio, seconds):
    tone = note(f"mallet:kind={kind}", 60, 8)
    assert peak_hz(part(tone, 0, 0.3), low=0.9 * ratio * hz_of(60), high=1.1 * ratio * hz_of(60)) == pytest.approx(
        ratio * hz_of(60), abs=1
    )
    assert seconds_to_fall(tone, 40) == pytest.approx(seconds, rel=0.3)


def test_the_choirs_vowels_have_their_second_formants():
    ah, ee = (note(f"choir:vowel={vowel}", 48, 2) for vowel in "ai")
    for hz, louder, softer in ((980, ah, ee), (1980, ee, ah)):
        assert amplitude_at(louder, hz, width=100) > 3 * amplitude_at(softer, hz, width=100)


@pytest.mark.parametrize("seconds", [1, 4])
def test_noise_rises_and_swells_over_its_note(seconds):
    tone = note("noise:sweep=3,q=10", 69, seconds)
    early, late = part(tone, 0.28 * seconds, 0.38 * seconds), part(tone, 0.9 * seconds, seconds)
    assert (peak_hz(early), peak_hz(late)) == pytest.approx((880, 3170), rel=0.15) and rms(late) > 2 * rms(early)


def test_the_organ_folds_back_leaks_and_clicks_when_let_go():
    top = note("organ:drawbars=000000008", 84)
    assert peak_hz(top) == pytest.approx(4 * hz_of(84), abs=1) and amplitude_at(top, 8 * hz_of(84)) < 1e-5
    leaks = [amplitude_at(note(f"organ:leakage={share}", 48), 16 * hz_of(48)) for share in (0, 25)]
    assert leaks[0] < 1e-5 and 2e-4 < leaks[1] < 1e-3
    loud, quiet = (np.diff(note(f"organ:click={share}", 48, 0.5, tail=0.1), 2) for share in (100, 0))
    assert rms(part(loud, 0.5, 0.502)) > 30 * rms(part(quiet, 0.5, 0.502))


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


@pytest.mark.parametrize("spec", ["piano", "violin", "flute", "pad:sustain=100,attack=1", "drums"])
def test_a_raw_note_lacks_only_its_envelope_and_its_trim(spec):
    raw, usual = (Player(spec, raw=raw).note(49, 1, velocity=70, seed=5) for raw in (True, False))
    held = np.s_[:, RATE // 8 : RATE // 4]
    assert np.allclose(raw.play(1)[held] * raw.instrument.trim, usual.play(1)[held], atol=1e-5)
