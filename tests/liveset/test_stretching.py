"""Loops that follow the tempo."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.liveset.heard import turn_set
from tests.measure import RATE, amplitude_at, decibels, envelope, part, peak_hz, rms, sine
from tests.sets import engine_for, open_set, play
from tuiseq.dsp.time_stretch import stretched

HIT = np.random.default_rng(1).uniform(-0.5, 0.5, 11025) * np.exp(-np.arange(11025) / 600)
BEAT = np.tile(HIT, 16)  # two bars of eighths at 120 bpm


def stretch(signal, factor):
    audio = np.atleast_2d(signal).astype(np.float32)
    return np.hstack(list(stretched(audio, round(audio.shape[1] * factor), RATE)))


@pytest.mark.parametrize("factor", [0.6, 0.94, 1.3, 2])
def test_hits_stay_sharp_and_in_time_over_a_bass_that_stays_whole(factor):
    (out,) = stretch(BEAT + sine(110, 4, 0.3), factor)
    highs, original = np.diff(out, 2), np.diff(HIT, 2)
    for start in np.rint(np.arange(1, 16) * 11025 * factor).astype(int):
        assert decibels(rms(highs[start - 900 : start - 90]) / rms(original[:400])) < -40
        assert np.correlate(highs[start - 90 : start + 490], original[:400]).max() > 0.95 * (original[:400] ** 2).sum()
    bass = [amplitude_at(out[n : n + 4000], 110) for n in range(0, len(out) - 4000, 1500)]
    assert peak_hz(out) == pytest.approx(110, abs=0.1) and np.ptp(decibels(bass)) < 1


@pytest.mark.parametrize("factor", [0.3, 4])
def test_a_chord_keeps_its_pitches_its_level_and_its_sides(factor):
    left, right = stretch([sine(220) + sine(277), sine(220)], factor)
    assert [amplitude_at(left, hz) for hz in (220, 277)] == pytest.approx([0.5, 0.5], rel=0.03)
    assert np.ptp(decibels(envelope(right, 1 / 22)[1:-1])) < 0.5


@pytest.mark.parametrize(("before", "after"), [(1, 5), (5, 1), (100, 10000), (10000, 3)])
def test_any_length_becomes_any_other(before, after):
    assert stretch(np.ones(before), after / before).shape == (1, after)


@pytest.fixture
def loop():
    soundfile.write("loop.wav", BEAT + sine(440, 4, 0.05), RATE)


def assert_fits(audio, bpm, beats=8):
    left, eighth = audio[:, 0], 30 / bpm * beats / 8
    starts = [np.argmax(abs(np.diff(part(left, n * eighth - 0.02, n * eighth + 0.05), 2)) > 0.03) for n in range(1, 32)]
    assert abs(np.array(starts) / RATE - 0.02).max() < 0.002 and peak_hz(left) == pytest.approx(440, abs=0.5)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.dj", "duration(seconds:8 [wave('loop.wav')])"),
        ("a.dj", "stretch(factor:2 wave('loop.wav'))"),
        ("a.dj", "duree(secondes:8 [couper(debut:0 fin:2 wave('loop.wav')) couper(debut:2 fin:4 wave('loop.wav'))])"),
        ("a.solfege", 'Instrument: sampler:file=loop.wav,bars=2\n"x/2"'),
    ],
)
@pytest.mark.parametrize("bpm", [90, 128])
def test_a_score_fits_a_loop_to_the_tempo(write, loop, name, text, bpm):
    assert_fits(tuiseq.render(write(name, text), bpm=bpm, loops=2), bpm)


def test_an_audio_track_with_bars_takes_the_tempo_and_meter_of_the_set_or_of_its_scores(write, loop):
    write("tuiseq.toml", 'version = 2\n[tracks."loop.wav"]\nbars = 2')
    write("a.solfege", "Speed: 100\nMeter: 3/4\nrest3")
    assert_fits(tuiseq.render(".", loops=2), 100, beats=6)
    assert_fits(tuiseq.render(".", loops=2, bpm=77), 77, beats=6)


def test_audio_that_plays_over_itself_is_a_warning_whose_fix_works(write, cli, loop):
    write("a.dj", "[wave('loop.wav')]")
    write("tuiseq.toml", "version = 2\ntempo = 128")
    for command in (["check", "."], ["render", ".", "-o", "out.wav"]):
        said = cli(*command).err
        assert "a.dj:1:2: warning: at 128 bpm this plays over itself" in said and "duration(seconds:8 […])" in said
    for text in ("duration(seconds:8 [wave('loop.wav')])", "[wave('loop.wav') mute(amount:5)]"):
        write("a.dj", text)
        assert not any(reading.diagnostics for reading in open_set(Path()).readings)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.dj", "duration(seconds:8 [wave('loop.wav')])"),
        ("a.solfege", 'Instrument: sampler:file=loop.wav,bars=2\n"x/2"'),
        ("a.solfege", 'Instrument: sampler:file=loop.wav,bars=2,fit=tape\n"x/2"'),
    ],
)
def test_a_loop_stays_in_time_when_the_tempo_changes_in_the_middle_of_a_bar(write, loop, name, text):
    liveset = open_set(write(name, text), bpm=120)
    engine = engine_for(liveset)
    play(engine, 0.375)
    for tempo in (100, 90):
        turn_set(liveset, tempo=tempo)
        engine.set_mix(liveset.mix)
        liveset.refresh()
        engine.load(name, liveset.loops[name])
    highs = abs(np.diff(play(engine, 3)[0], 2))
    starts = [np.argmax(part(highs, (n + 0.5) / 3 - 0.05, (n + 0.5) / 3 + 0.05) > 0.03) / RATE for n in range(8)]
    assert starts == pytest.approx([0.0515] * 8, abs=0.002)
