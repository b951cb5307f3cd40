"""What marks out the effects that are not one formula."""

import numpy as np
import pytest

from tests.measure import RATE, aliases, amplitude_at, centroid, decibels, impulse, loudness, peak_hz, rms, sine
from tests.sets import Player, in_blocks, through
from tuiseq.catalog.catalog import EFFECTS
from tuiseq.dsp.classes import effect_class

NOISE = np.random.default_rng(1).normal(0, 0.07, (2, RATE // 2)).astype(np.float32)


def gains(spec):
    """In decibels, for each hertz."""
    return decibels(abs(np.fft.rfft(through(spec, impulse())[0])))


def rt60(response, hz, rate=RATE):
    """Of the octave around a frequency, from the slope of the energy that is still to come."""
    octaves = np.log2(np.fft.rfftfreq(2 * len(response), 1 / rate) / hz + 1e-9)
    band = np.fft.irfft(np.fft.rfft(response, 2 * len(response)) / (1 + (2 * octaves) ** 8))[: len(response)]
    left = decibels(np.cumsum(band[::-1] ** 2)[::-1] / np.sum(band**2)) / 2
    frames = np.flatnonzero((left < -5) & (left > -30))
    return -60 / np.polyfit(frames / rate, left[frames], 1)[0]


@pytest.mark.parametrize(("decay", "rate"), [(0.2, 96000), (2, 44100), (30, 22050)])
def test_plate_falls_60_db_in_its_decay(decay, rate):
    response = through(f"plate:decay={decay},wet=100", impulse(round(rate * (0.7 * decay + 0.2))), rate)[0]
    assert rt60(response, 500, rate) == pytest.approx(decay, rel=0.05, abs=0.03)


def test_plate_damps_its_highs():
    bright, usual = (through(f"plate:decay=1,damping={share},wet=100", impulse())[0] for share in (0, 50))
    assert (rt60(bright, 6000), rt60(usual, 6000)) == pytest.approx((1, 0.6), abs=0.07)


def test_plate_waits_and_is_then_as_dense_and_wide_as_noise():
    left, right = through("plate:predelay=100,wet=100", impulse())
    assert abs(left[:4410]).max() < 1e-9 and abs(np.corrcoef(left, right)[0, 1]) < 0.1
    early = left[4410 + 882 :][:1764]  # from 20 to 60 ms
    assert np.mean(abs(early) > early.std()) == pytest.approx(0.317, abs=0.04)


def test_plate_does_not_ring():
    tail = through("plate:decay=30,wet=100", impulse())[0, -17640:]
    levels = decibels(abs(np.fft.rfft(tail * np.hanning(len(tail)))))[120:2000]  # 300 to 5,000 Hz
    assert np.std(levels[75:-75] - np.convolve(levels, np.ones(151) / 151, "valid")) < 6.1  # noise has 5.6


def test_plate_stays_in_tune():
    tail = through("plate:decay=4,wet=100", sine(1000, 3))[0, RATE:]
    power = abs(np.fft.rfft(tail * np.hanning(len(tail)))) ** 2
    cents = 1200 * np.log2(np.arange(1, len(power)) / 2000)
    assert np.sqrt(np.average(cents**2, weights=power[1:])) < 5


def test_plate_leaves_the_bass_dry():
    cut, whole = (rms(through(f"plate:lowcut={hz},wet=100", sine(100))) for hz in (1000, 20))
    assert decibels(cut / whole) == pytest.approx(-40, abs=1)


@pytest.mark.parametrize("spec", ["eq", "sweep", "sweep:resonance=100", "vowel:wet=0"])
def test_what_is_off_changes_no_bit(spec):
    assert np.array_equal(through(spec, NOISE), NOISE)


@pytest.mark.parametrize(
    ("spec", "wanted"),
    [
        ("eq:low=12,low_hz=200", {10: 12, 200: 6, 5000: 0}),
        ("eq:high=-12,high_hz=2000", {100: 0, 2000: -6, 20000: -12}),
        ("eq:low_mid=-18,low_mid_hz=300,high_mid=9,high_mid_hz=9000", {5: 0, 300: -18, 9000: 9}),
        ("eq:low_mid=12,high_mid=-12,high_mid_hz=400", {200: 0, 400: 0, 600: 0}),
        ("ladder:cutoff=200,resonance=0", {5: 0, 200: -12, 800: -49.2, 1600: -72.7}),
        ("ladder:cutoff=200,resonance=100", {5: -4.4, 200: 29.4}),
        ("sweep:position=-100,resonance=0", {5: 0, 60: -3, 600: -40}),
        ("sweep:position=100,resonance=100", {10000: 15.6, 22000: 0}),
    ],
)
def test_filters_have_their_gains(spec, wanted):
    assert gains(spec)[list(wanted)] == pytest.approx(list(wanted.values()), abs=0.15)


@pytest.mark.parametrize(
    "spec",
    ["eq:low=6,low_mid=-9,high_mid=5,high=-4", "ladder", "sweep:position=-40", "sweep:position=5", "vowel:wet=70"],
)
def test_the_curve_on_the_panel_is_what_is_heard(spec):
    patch, hz = EFFECTS.parse(spec), np.array([30, 100, 400, 720, 1000, 2000])
    assert decibels(effect_class(patch.type).response(patch.values, hz)) == pytest.approx(gains(spec)[hz], abs=0.3)


@pytest.mark.parametrize(("vowel", "first", "second"), [("a", 720, 1120), ("i", 300, 2150), ("o", 440, 800)])
def test_a_vowel_has_its_formants(vowel, first, second):
    curve, between = gains(f"vowel:vowel={vowel}"), (first + second) // 2
    assert (curve[:between].argmax(), between + curve[between:2400].argmax()) == pytest.approx(
        (first, second), rel=0.02
    )


def test_a_change_of_vowel_passes_through_what_lies_between():
    effect, tone = effect_class("vowel")(RATE, EFFECTS.patch("vowel").values), sine(1550, 0.2)
    before = in_blocks(effect.process, tone)
    effect.set(EFFECTS.parse("vowel:vowel=i").values, 120)
    after = in_blocks(effect.process, tone)
    assert abs(after).max() > 2 * max(abs(before[:, -999:]).max(), abs(after[:, -999:]).max())


def test_tape_bounces_in_time_and_darkens():
    beat = RATE // 2  # 3/16 at 90 bpm
    out = through("tape:wobble=0,wet=100", 0.1 * impulse(4 * beat + 500), bpm=90)
    repeats = [out[:, n * beat - 100 : n * beat + 500] for n in range(1, 5)]
    for side, repeat in zip((0, 1, 0, 1), repeats, strict=True):
        assert 100 <= abs(repeat[side]).argmax() < 115 and abs(repeat[1 - side]).max() < 1e-6
    assert np.all(np.diff([centroid(repeat.sum(axis=0)[:200]) for repeat in repeats]) < -100)


@pytest.mark.parametrize(("wobble", "least", "most"), [(0, 0, 0.1), (30, 5, 15), (100, 20, 50)])
def test_tape_wavers(wobble, least, most):
    out = through(f"tape:sync=off,time=20,feedback=0,wobble={wobble},wet=100", sine(2000, 1.7, 0.1))[0, 4410:]
    assert least <= np.ptp([1200 * np.log2(peak_hz(part)) for part in out.reshape(-1, 2205)]) < most


def test_tape_runs_away_only_so_far():
    out = through("tape:sync=off,time=20,feedback=110,wet=100", np.r_[50 * NOISE[0], np.zeros(4 * RATE)])
    assert abs(out).max() < 2 and 0.1 < rms(out[:, -RATE:]) < 0.6


def test_flanger_has_a_comb_that_moves():
    still = gains("flanger:depth=0,feedback=0")  # a delay of 1.39 ms
    assert still[[360, 1079]].max() < -40 and still[[719, 1439]] == pytest.approx(0, abs=0.1)
    clicks = through("flanger:rate=1,depth=100,feedback=0,wet=100", np.tile(impulse(441), 100))[0]
    delays = clicks.reshape(100, 441).argmax(axis=1) / RATE
    assert (delays.min(), delays.max()) == pytest.approx((0.00024, 0.008), abs=3e-5)


def test_width_widens_a_mono_sound_but_not_its_bass_or_its_sum():
    left, right = through("width", NOISE[0])
    assert np.corrcoef(left, right)[0, 1] == pytest.approx(0.74, abs=0.03)
    np.testing.assert_allclose((left + right) / 2, NOISE[0], atol=1e-7)
    left, right = through("width", [sine(40), np.zeros(RATE)])
    assert decibels(amplitude_at(left - right, 40) / amplitude_at(left + right, 40)) < -20


@pytest.mark.parametrize("width", [0, 100, 200])
def test_width_scales_the_difference(width):
    left, right = through(f"width:width={width},spread=0", NOISE)
    assert rms(left - right) == pytest.approx(width / 100 * rms(NOISE[0] - NOISE[1]), rel=0.01)


def test_saturate_adds_harmonics_and_no_aliases():
    x = sine(300, amplitude=0.25)
    wanted, out = x * np.sqrt(0.02 / (0.01 + x * x)), through("saturate:drive=20", x)[0]
    for hz in (300, 900, 1500):
        assert amplitude_at(out, hz) == pytest.approx(amplitude_at(wanted, hz), rel=0.01)
    assert aliases(through("saturate:drive=36", sine(2489))[0], 2489) < -60


def test_saturate_mixes_with_the_dry_sound_in_phase():
    assert rms(through("saturate:drive=0,wet=50", sine(9000, amplitude=0.05))) == pytest.approx(0.0354, rel=0.03)


@pytest.mark.parametrize(
    "spec", ["plate", "plate:decay=30", "ladder", "vowel", "tape", "flanger", "width", "saturate", "saturate:drive=36"]
)
def test_a_chord_stays_about_as_loud(spec):
    chord = Player("saw").note(48, 1).note(55, 1).note(64, 1).play(1)
    chord *= 0.07 / rms(chord)
    assert loudness(through(spec, chord).T) == pytest.approx(loudness(chord.T), abs=3)
