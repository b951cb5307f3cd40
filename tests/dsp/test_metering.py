"""The signals and tolerances that name a case are those of EBU Tech 3341."""

import pickle

import numpy as np
import pytest

from tests.ebur128 import reference_loudness
from tests.measure import decibels, sine
from tuiseq.dsp.metering.k_weighting import STATES, add_energies, coefficients
from tuiseq.dsp.metering.loudness import LoudnessMeter
from tuiseq.dsp.metering.true_peak import TruePeakMeter

RATE = 48000


def tones(*parts, rate=RATE):
    """Returns a stereo 1 kHz sine, with each part given as its dBFS and its seconds."""
    return np.float32([np.hstack([sine(1000, seconds, 10 ** (level / 20), rate) for level, seconds in parts])] * 2)


def noise(frames, channels=2):
    return np.random.default_rng(1).normal(0, 0.1, (channels, frames)).astype(np.float32)


def fed(meter, audio, block=50_000):
    for first in range(0, audio.shape[1], block):
        meter.add(audio[:, first : first + block])
    return meter


def exact_peak(audio):
    padded = np.pad(audio.astype(float), ((0, 0), (0, 2**16 - audio.shape[1])))
    return decibels(32 * abs(np.fft.irfft(np.fft.rfft(padded), 32 * 2**16)).max())


def test_the_filter_is_the_one_that_the_standard_lists():
    shelf = (1.53512485958697, -2.69169619, 1.19839281085285), (1, -1.69065929318241, 0.73248077421585)
    high_pass = (1, -2, 1), (1, -1.99004745483398, 0.99007225036621)
    audio, z = noise(5000, 1), np.exp(2j * np.pi * np.fft.rfftfreq(2**15))
    response = np.prod([np.polyval(b, z) / np.polyval(a, z) for b, a in (shelf, high_pass)], axis=0)
    weighted = np.fft.irfft(np.fft.rfft(audio, 2**15) * response)[0, :5000]
    state, energies = np.zeros(STATES), np.zeros(50)
    for part, first in zip(np.split(audio[0], starts := [1, 1, 100, 512, 3000]), [0, *starts], strict=True):
        add_energies(part, coefficients(RATE), state, energies[first // 100 :], first % 100, 100)
    assert energies == pytest.approx((weighted**2).reshape(50, 100).sum(axis=1), rel=1e-5)


@pytest.mark.parametrize("rate", [22050, 32001, 44100, 96000, 192000, 384000])
@pytest.mark.parametrize("hz", [30, 100, 1000, 2000, 9000])
def test_every_rate_weighs_a_tone_alike(rate, hz):
    here, standard = (fed(LoudnessMeter(one, 1), np.float32([sine(hz, 2, rate=one)])) for one in (rate, RATE))
    assert here.integrated == pytest.approx(standard.integrated, abs=0.05)


@pytest.mark.parametrize(
    ("parts", "lufs"),
    [
        pytest.param([(-23, 20)], -23, id="case 1"),
        pytest.param([(-33, 20)], -33, id="case 2"),
        pytest.param([(-36, 10), (-23, 60), (-36, 10)], -23, id="case 3"),
        pytest.param([(-72, 10), (-36, 10), (-23, 60), (-36, 10), (-72, 10)], -23, id="case 4"),
        pytest.param([(-26, 20), (-20, 20.1), (-26, 20)], -23, id="case 5"),
        pytest.param([(-69, 20), (-71, 20)], -69, id="the absolute gate"),
        pytest.param([(-71, 2)], -np.inf, id="all under the gate"),
        pytest.param([(-23, 0.4)], -23, id="one block"),
        pytest.param([(-23, 0.39)], None, id="less than a block"),
    ],
)
def test_integrated_loudness(parts, lufs):
    assert fed(LoudnessMeter(RATE), tones(*parts)).integrated == pytest.approx(lufs, abs=0.1)


def test_mono_counts_as_one_channel():
    assert fed(LoudnessMeter(RATE, 1), tones((0, 2))[:1]).integrated == pytest.approx(-3.01, abs=0.02)


def test_short_term_loudness_is_steady_in_case_9():
    audio = tones(*[(-20, 1.34), (-30, 1.66)] * 5)
    meter = fed(LoudnessMeter(RATE), audio[:, : 3 * RATE])
    readings = [fed(meter, part).short_term for part in np.array_split(audio[:, 3 * RATE :], 200, axis=1)]
    assert readings == pytest.approx([-23] * 200, abs=0.1)


def test_short_term_loudness_falls_to_silence():
    assert fed(LoudnessMeter(RATE), tones((-10, 1), (-np.inf, 4)), 2048).short_term == -np.inf


def test_the_meter_recovers_from_a_sample_that_is_no_number():
    audio = tones((-23, 5))
    audio[0, 100] = np.nan
    assert fed(LoudnessMeter(RATE), audio, 2048).short_term == pytest.approx(-23, abs=0.1)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("rate", [22050, 44100, 96000])
def test_libebur128_agrees(rate, channels):
    audio = noise(8 * rate, channels) + np.float32(sine(50, 8, 0.3, rate))
    audio *= np.float32(sine(0.3, 8, 1, rate)) ** 4
    meter = fed(LoudnessMeter(rate, channels), audio, 3001)
    assert (meter.integrated, meter.short_term) == pytest.approx(reference_loudness(audio.T, rate), abs=0.1)


def test_the_meter_does_not_grow():
    minute = tones((-23, 60), rate=22050)
    meter = LoudnessMeter(22050)
    early = len(pickle.dumps(fed(meter, minute)))
    for _ in range(10):
        fed(meter, minute)
    assert len(pickle.dumps(meter)) < early + 5000  # a float for each block would take ten times that


@pytest.mark.parametrize(
    ("period", "degrees", "amplitude"),
    [(4, 0, 0.5), (4, 45, 0.5), (6, 60, 0.5), (8, 67.5, 0.5), (4, 45, 1.41)],
    ids=[f"case {number}" for number in range(15, 20)],
)
def test_the_true_peak_of_a_tone_is_its_amplitude(period, degrees, amplitude):
    frames = np.arange(4800)
    fades = np.minimum(np.minimum(frames, frames[::-1]) / 480, 1)
    audio = np.float32([amplitude * fades * np.sin(2 * np.pi * frames / period + np.radians(degrees))])
    assert fed(TruePeakMeter(1), audio).decibels == pytest.approx(decibels(amplitude), abs=0.03)


HARD_PEAKS = {
    "noise": noise(20000),
    "clipped noise": noise(20000).clip(-0.05, 0.05),
    "an aliased square": np.float32([np.sign(sine(3123, 0.2))] * 2),
    "a tone near Nyquist": np.float32([sine(21700, 0.2) * np.hanning(8820)] * 2),
    "a peak in the last frames": np.float32([[0] * 1000, [0] * 998 + [1, 1]]),
    "a peak between low samples": np.float32([[1.5] + [0] * 999 + [1, -1] * 8 + [-1, 1] * 8] * 2),
}


@pytest.mark.parametrize("block", [97, 50_000])
@pytest.mark.parametrize("name", HARD_PEAKS)
def test_the_true_peak_is_near_the_exact_one(name, block):
    audio = HARD_PEAKS[name]
    assert fed(TruePeakMeter(), audio, block).decibels == pytest.approx(exact_peak(audio), abs=0.1)


def test_silence_has_no_peak():
    assert fed(TruePeakMeter(), np.zeros((2, 1000), np.float32)).decibels == -np.inf
