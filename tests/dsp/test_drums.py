import itertools

import numpy as np
import pytest

import tuiseq
from tests.measure import RATE, centroid, decibels, part, peak_hz, rms, seconds_to_fall, spectrum
from tests.sets import Player, engine_for, note, open_set, play

kits = pytest.mark.parametrize("kit", ["drums", "drums:kit=808", "drums:kit=909"])


@kits
def test_each_drum_is_its_own_sound(kit):
    hits = {key: Player(kit).note(key, 0.1, seed=key).play(0.3).mean(axis=0) for key in range(35, 82)}
    alike = np.corrcoef(list(hits.values()))
    for a, b in itertools.combinations(range(len(hits)), 2):
        assert abs(alike[a, b]) < 0.8, (a + 35, b + 35)
    assert all(0.04 < abs(hit).max() < 0.6 for hit in hits.values())
    assert centroid(hits[36]) < 150 < centroid(hits[38]) < 7500 < centroid(hits[42])
    toms = [peak_hz(hits[key]) for key in (41, 43, 45, 47, 48, 50)]
    assert toms == sorted(toms)


@kits
def test_a_closed_hat_chokes_the_open_one(kit):
    ringing, choked = Player(kit).note(46, 0.1), Player(kit).note(46, 0.1).note(42, 0.1, at=0.1)
    assert rms(choked.play(0.4)[:, -4000:]) < 0.01 * rms(ringing.play(0.4)[:, -4000:])


@kits
def test_a_harder_snare_is_brighter(kit):
    assert centroid(note(kit, 38, 0.1, velocity=127)) > 1.1 * centroid(note(kit, 38, 0.1, velocity=40))


def test_the_808_has_a_long_sine_for_a_kick_and_six_squares_for_a_hat():
    kick = note("drums:kit=808", 36, 1.5)
    assert peak_hz(part(kick, 0.1, 0.6)) == pytest.approx(51, abs=0.5) and seconds_to_fall(kick, 40) > 0.6
    hz, amplitudes = spectrum(note("drums:kit=808", 46, 0.6), padding=1)
    odd = [abs((hz / pitch) % 2 - 1) * pitch < 0.0045 * hz for pitch in (205.3, 304.4, 369.6, 522.7, 540, 800)]
    assert rms(amplitudes * ~np.any(odd, axis=0)) < 0.1 * rms(amplitudes)


def test_the_909s_kick_sweeps_down_and_is_short():
    kick = note("drums:kit=909", 36, 1)
    assert peak_hz(part(kick, 0, 0.025)) > 2.5 * peak_hz(part(kick, 0.1, 0.3)) and seconds_to_fall(kick, 40) < 0.35


def test_the_crash_rings_for_seconds_and_darkens():
    crash = note("drums", 49, 6)
    assert seconds_to_fall(crash, 40) > 3 and centroid(part(crash, 1.5, 2)) < 0.8 * centroid(part(crash, 0.05, 0.3))


def test_hits_differ_slightly_by_the_seed_and_a_seek_finds_the_same_one(write):
    score = write("a.solfege", "Speed: 60\nsd sd sd sd")
    once, again, other = (tuiseq.render(score, loops=2, seed=seed)[:, 0] for seed in (1, 1, 2))
    hits = [part(once, second, second + 0.3) for second in range(8)]
    assert np.array_equal(once, again) and not np.allclose(part(once, 0, 1), part(other, 0, 1), atol=1e-3)
    assert all(rms(a - b) > 0.1 * rms(a) for a, b in itertools.combinations(hits, 2))
    assert np.ptp([decibels(rms(hit)) for hit in hits]) < 1.5
    through, sought = (engine_for(open_set(score)) for _ in range(2))
    sought.seek(6)
    np.testing.assert_allclose(play(sought, 0.5), play(through, 6.5)[:, 6 * RATE :], atol=1e-6)
