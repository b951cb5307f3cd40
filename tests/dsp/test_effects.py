import numpy as np
import pytest

from tests.measure import RATE, aliases, amplitude_at, decibels, envelope, impulse, peak_hz, rms, sine, true_peak
from tests.sets import Player, in_blocks, through
from tuiseq.catalog.catalog import EFFECTS
from tuiseq.dsp.classes import effect_class
from tuiseq.engine.output import CEILING_DB


def taps(signal):
    return {int(index): round(float(signal[index]), 4) for index in np.flatnonzero(abs(signal) > 1e-4)}


def test_lowpass_is_3_db_down_at_its_cutoff_and_falls_12_db_an_octave():
    gains = decibels(abs(np.fft.rfft(through("lowpass:cutoff=300", impulse())[0])))
    assert gains[[10, 300, 1200, 2400]] == pytest.approx([0, -3, -24.1, -36.3], abs=0.1)


def test_delay_repeats_at_its_time():
    assert taps(through("delay:time=300,feedback=50,wet=20", impulse())[0]) == {
        0: 0.8,
        13230: 0.2,
        26460: 0.1,
        39690: 0.05,
    }


def test_delay_reads_between_samples():
    assert taps(through("delay:time=1.5,feedback=0,wet=100", impulse())[0]) == {66: 0.85, 67: 0.15}


def test_delay_follows_the_tempo():
    assert taps(through("delay:sync=3/16,feedback=0,wet=100", impulse(), bpm=90)[0]) == {22050: 1}


def test_drive_has_the_harmonics_of_its_curve():
    a = np.sin(21 / 101 * np.pi / 2)
    k, x = 2 * a / (1 - a), sine(300, amplitude=0.6)
    driven = through("drive:drive=20,boost=2,tone=16000", sine(300, amplitude=0.2))[0]
    for hz in (300, 900, 1500):
        assert amplitude_at(driven, hz) == pytest.approx(amplitude_at((1 + k) * x / (1 + k * abs(x)), hz), rel=0.02)


def test_drive_does_not_alias():
    assert aliases(through("drive:drive=50,tone=16000", sine(2489))[0], 2489) < -70


@pytest.mark.parametrize(("power", "most"), [(0.1, -50), (0.5, -65), (8, -65)])
def test_distortion_does_not_alias(power, most):
    assert aliases(through(f"distortion:power={power}", sine(5000, amplitude=0.3))[0], 5000) < most


@pytest.mark.parametrize("power", [0.1, 0.5, 3, 8])
def test_oversampled_distortion_has_the_harmonics_of_its_curve(power):
    smooth, bare = (through(f"distortion:power={power}", sine(101, amplitude=1.2), raw=raw)[0] for raw in (False, True))
    for hz in (101, 303, 505):
        assert amplitude_at(smooth, hz) == pytest.approx(amplitude_at(bare, hz), abs=1e-3)


@pytest.mark.parametrize(("rate", "left", "right"), [(44100, 1116, 1139), (88200, 2232, 2278)])
def test_reverb_starts_with_its_shortest_comb(rate, left, right):
    # Four all-passes each invert the first echo, which is (1 + 1) * 0.015 * 3.
    first = [next(iter(taps(side).items())) for side in through("reverb:wet=100", impulse(), rate)]
    assert first == [(left, 0.09), (right, 0.09)]


def test_reverb_decays_at_the_rate_of_its_feedback():
    tail = through("reverb:size=100,damping=0,wet=100", impulse(3 * RATE))[0]
    per_second = decibels(0.98) * RATE / 1400  # the combs are about 1,400 samples long
    assert decibels(rms(tail[2 * RATE :]) / rms(tail[RATE : 2 * RATE])) == pytest.approx(per_second, abs=0.5)


def test_reverb_without_width_is_mono():
    left, right = through("reverb:width=0", impulse())
    assert np.allclose(left, right, atol=1e-7) and rms(left[2000:]) > 1e-4


def test_limiter_holds_its_ceiling_without_clipping():
    limited = through("limiter:ceiling=-6", sine(60, amplitude=4))[0]
    assert abs(limited).max() <= 0.5012
    assert decibels(amplitude_at(limited[5000:], 180) / amplitude_at(limited[5000:], 60)) < -60


def test_limiter_leaves_quiet_sound_alone():
    tone = sine(440).astype(np.float32)
    assert np.array_equal(through("limiter", tone)[0, 64:], tone[:-64])


def drums():
    player = Player("drums")
    for step, pitch in enumerate((36, 42, 38, 49, 36, 46)):
        player.note(pitch, 0.1, at=step / 8)
    return through("drive:drive=80,tone=16000", player.play(1))[0]


@pytest.mark.parametrize(
    "sound",
    [
        lambda: np.sin(np.pi / 2 * np.arange(RATE) + np.pi / 4) * 2**0.5,
        lambda: sine(11000, amplitude=1),
        lambda: np.random.default_rng(1).uniform(-1, 1, RATE),
        drums,
    ],
    ids=["quarter-rate", "near-it", "noise", "drums"],
)
def test_limiter_holds_true_peaks(sound):
    for gain in (0.95, 8):
        limited = through(f"limiter:ceiling={CEILING_DB}", np.r_[gain * sound(), np.zeros(64)])[0]
        assert true_peak(limited) <= 0
    assert true_peak(limited) > -2


def test_a_raw_limiter_sees_only_the_samples():
    tone = np.tile(np.float32([0.8, 0.8, -0.8, -0.8]), 500)
    assert np.array_equal(through("limiter", tone, raw=True)[0, 64:], tone[:-64])


def test_limiter_does_not_depend_on_the_blocks_as_it_starts_and_stops():
    swells = np.random.default_rng(1).uniform(-1, 1, 20000) * sine(2.5, amplitude=0.8)[:20000] ** 4 * 2
    values = EFFECTS.parse("limiter:release=10").values
    small, large = (in_blocks(effect_class("limiter")(RATE, values).process, swells, block) for block in (7, 4096))
    assert np.array_equal(small, large) and np.array_equal(small[0, -900:], np.float32(swells[-964:-64]))


X = sine(300, amplitude=0.8)
SECONDS = np.arange(RATE) / RATE


@pytest.mark.parametrize(
    ("spec", "wanted"),
    [
        ("gain:db=-20", X / 10),
        ("distortion:power=3", X**3),
        ("crush:amount=25", np.repeat(X[::4], 4)),
        ("tremolo:rate=3,depth=40", X * (1 + 0.4 * np.sin(2 * np.pi * 3 * SECONDS))),
    ],
)
def test_effects_that_are_one_formula(spec, wanted):
    np.testing.assert_allclose(through(spec, X, raw=True)[0], wanted, atol=1e-5)


def test_crush_rounds_to_its_bits():
    assert set(np.unique(through("crush:amount=100,bits=2", X))) == {-1, -0.5, 0, 0.5, 1}


def test_echo_keeps_the_sound_and_adds_repeats():
    assert taps(through("echo:time=400,gain=50", impulse())[0]) == {0: 1, 17640: 0.5, 35280: 0.25}


def test_twin_delay_has_a_time_for_each_side():
    left, right = through("twin-delay:left_time=600,right_time=700", impulse())
    assert (list(taps(left)), list(taps(right))) == ([0, 26460], [0, 30870])


@pytest.mark.parametrize(("name", "wanted"), [("highpass", [-40, -3, 0]), ("bandpass", [-17, 0, -17])])
def test_the_other_filters(name, wanted):
    gains = decibels(abs(np.fft.rfft(through(f"{name}:cutoff=300", impulse())[0])))
    assert gains[[30, 300, 3000]] == pytest.approx(wanted, abs=0.2)


def test_fuzz_adds_even_harmonics_and_no_offset():
    driven, fuzzed = (through(f"{name}:drive=10", X)[0, RATE // 2 :] for name in ("drive", "fuzz"))
    assert amplitude_at(fuzzed, 600) > 0.01 > 100 * amplitude_at(driven, 600) and abs(fuzzed.mean()) < 1e-3


def test_the_compressor_has_its_ratio():
    out = through("compressor:threshold=-20,ratio=4", sine(2000, amplitude=1))[0, RATE // 2 :]
    assert decibels(abs(out).max()) == pytest.approx(-15, abs=0.3)


@pytest.mark.parametrize(("speed", "hz", "rpm"), [("fast", 4000, 423), ("fast", 100, 357), ("slow", 4000, 40)])
def test_the_rotors_turn_at_their_speeds(speed, hz, rpm):
    level = envelope(through(f"rotary:speed={speed},wet=100", sine(hz, 12))[0])
    assert 60 * peak_hz(level - level.mean(), rate=100) == pytest.approx(rpm, rel=0.01)


@pytest.mark.parametrize("name", ["wah", "phaser", "chorus"])
def test_sweeps_move_the_level_of_a_steady_tone(name):
    assert np.ptp(decibels(envelope(through(name, sine(1000, 4))[0, RATE // 4 :]))) > 6


def test_ringmod_leaves_the_sum_and_the_difference():
    out = through("ringmod:frequency=100,wet=100", X)[0]
    assert [amplitude_at(out, hz) for hz in (200, 300, 400)] == pytest.approx([0.4, 0, 0.4], abs=0.01)
