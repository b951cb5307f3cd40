"""The effects that keep time: duck, gate and stutter."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

import tuiseq
from tests.measure import RATE, decibels, envelope, part, peak_hz, rms, roughness, sine
from tests.sets import engine_for, open_set, play

HUM = "Speed: 60\nInstrument: sine\nla400\npan: -100\n"
LEVEL = 0.125  # its RMS, on the left
KICKS = 'Speed: 60\nInstrument: drums\npan: 100\n"~ bd sd 35"\n'


def dips(*paths):
    left = tuiseq.render(*paths, seconds=4)[:, 0]
    return [second for second in range(4) if rms(part(left, second + 0.02, second + 0.04)) < 0.5 * LEVEL]


@pytest.mark.parametrize(
    ("effect", "drums", "seconds"),
    [
        ("duck", "", [1, 3]),
        ("duck", "mute: on", []),
        ("duck:source=beat", "", [1, 2, 3]),
        ("duck:source=beat.solfege", "mute: on", [1, 2, 3]),
        ("duck:source=Drums", "", [1, 2, 3]),
        ("duck:source=ghost", "name: Ghost", [1, 2, 3]),
    ],
)
def test_what_a_duck_follows(write, effect, drums, seconds):
    assert dips(write("a.solfege", f"{HUM}Effect: {effect}"), write("beat.solfege", KICKS + drums)) == seconds


def test_a_sample_that_is_called_a_kick_ducks(write):
    for name in ("808 Kick", "abduction"):
        soundfile.write(write(f"samples/{name}.wav", ""), sine(60, 0.1), RATE)
    assert dips(write("a.solfege", f'{HUM}Effect: duck\nInstrument: sampler\npan: 100\n"~ abduction 808_kick ~"')) == [
        2
    ]


def test_a_kick_that_is_the_samplers_file_ducks(write):
    soundfile.write("Kick 1.wav", sine(60, 0.1), RATE)
    assert dips(
        write("a.solfege", f'{HUM}Effect: duck\nInstrument: sampler:file=Kick 1.wav\npan: 100\n"~ x c3 ~"')
    ) == [1, 2]


def test_a_duck_has_its_depth_and_its_release_and_works_on_the_master(write):
    paths = write("a.solfege", HUM), write("b.solfege", KICKS)
    left = tuiseq.render(*paths, seconds=2, fx=["duck:depth=75,release=800"])[:, 0]
    levels = [rms(part(left, t, t + 0.025)) / LEVEL for t in (0.97, 1.015, 1.39, 1.81)]
    assert levels == pytest.approx([1, 0.25, 0.625, 1], abs=0.02) and roughness(part(left, 0.9, 1.1)) < 0.003


@pytest.mark.parametrize("place", ["a.solfege:6:9", "tuiseq.toml:3:39"])
def test_a_source_that_is_no_track_is_a_warning_at_its_place(write, cli, place):
    in_score = place.startswith("a.")
    write("a.solfege", HUM + "Effect: duck\nsource: baet" * in_score)
    write("beat.solfege", KICKS)
    write("tuiseq.toml", "version = 2\n[master]\n" + 'effects = [{type = "duck", source =  "baet"}]' * (not in_score))
    described = "".join(reading.describe() for reading in open_set(Path()).readings)
    for said in (described, cli("check", ".").err):
        assert f"{place}: warning: there is no track 'baet'" in said and "did you mean 'beat'?" in said


def open_steps(left, steps):
    return "".join("x" if level > -3 else "." for level in decibels(envelope(left, 0.05) / LEVEL)[1::10][:steps])


def test_a_gate_opens_on_its_pattern_bar_after_bar(write):
    left = tuiseq.render(write("a.solfege", f'{HUM}Effect: gate\npattern: "<x(3,8) [~ x*4]>"'), seconds=8)[:, 0]
    assert open_steps(left, 16) == "x..x..x.....xxxx"
    assert rms(part(left, 6.4, 6.5)) < 0.001 * LEVEL and roughness(left) < 0.004


def test_a_gate_is_shut_from_the_start_and_finds_its_place_after_a_seek(write):
    liveset = open_set(write("a.solfege", f'{HUM}Effect: gate:hold=100\npattern: "~ x@2 ~"'))
    engine = engine_for(liveset)
    assert not play(engine, 0.5).any()
    engine.seek(2)
    assert open_steps(play(engine, 2)[0], 4) == "xx.."


def test_a_gate_in_dj_keeps_the_time_of_its_passage(write):
    score = write("a.dj", 'gate(pattern:"x..x..x." stretch(factor:4 [a]))')
    assert open_steps(2**0.5 * tuiseq.render(score)[:, 0], 8) == "x..x..x."


def test_a_stutter_repeats_the_first_slice_until_its_step_ends(write):
    text = 'Speed: 60\nInstrument: sine\n"[a3 a4 a5 a6]*4"\nEffect: stutter:slice=1/8\npattern: "~ x@2 ~"'
    left = tuiseq.render(write("a.solfege", text))[:, 0]
    heard = [round(peak_hz(part(left, n / 4 + 0.05, n / 4 + 0.2)) / 220) for n in range(16)]
    assert heard == [1, 2, 4, 8, *[1, 2] * 4, 1, 2, 4, 8]
    assert np.array_equal(part(left, 1.01, 1.49), part(left, 2.51, 2.99))


@pytest.mark.parametrize("effect", ["duck", "gate", "stutter:slice=1/24"])
def test_hits_do_not_depend_on_the_block_size(write, effect):
    liveset = open_set(write("a.solfege", f"{HUM}Effect: {effect}"), write("b.solfege", KICKS), bpm=333)
    np.testing.assert_allclose(*(play(engine_for(liveset), 1.6, block) for block in (97, 8192)), atol=1e-6)
