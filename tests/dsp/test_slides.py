"""The synthesizers that play one note at a time."""

import numpy as np
import pytest

from tests.measure import amplitude_at, centroid, part, peak_hz, rms, roughness
from tests.sets import Player, note

SMOOTH = "cutoff=100,resonance=0,sweep=0,glide=300"


def two_notes(spec, first_seconds, block=4096):
    return Player(spec).note(57, first_seconds).note(69, 1, at=0.5, velocity=90).play(1.5, block)[0]


@pytest.mark.parametrize("spec", [f"acid:{SMOOTH}", f"synth:voices=mono,detune=0,{SMOOTH}"])
def test_notes_that_overlap_slide_without_a_click_and_leave_one_voice(spec):
    tone = two_notes(spec, 0.9)
    assert 260 < peak_hz(part(tone, 0.53, 0.6)) < 400 and peak_hz(part(tone, 1.2, 1.5)) == pytest.approx(440, abs=1)
    assert amplitude_at(part(tone, 0.75, 0.9), 220) < 0.01 * amplitude_at(part(tone, 0.3, 0.45), 220)
    assert roughness(part(tone, 0.49, 0.51)) < 0.005 * abs(part(tone, 0.4, 0.49)).max()
    np.testing.assert_allclose(two_notes(spec, 0.9, 441), tone, atol=1e-6)


@pytest.mark.parametrize(("spec", "glides"), [("acid:", False), ("synth:voices=mono,", True), ("synth:", False)])
def test_notes_that_only_touch_glide_on_the_mono_synth_alone(spec, glides):
    assert (peak_hz(part(two_notes(f"{spec}{SMOOTH},release=2", 0.5), 0.52, 0.6)) < 420) == glides


def test_a_slide_does_not_open_the_filter_again():
    slid, struck = (part(two_notes("acid", seconds), 0.5, 0.56) for seconds in (0.6, 0.4))
    assert centroid(struck) > 1.5 * centroid(slid)


def test_only_a_velocity_over_100_is_an_accent():
    starts = (note("acid", 36, 0.02, velocity=velocity) for velocity in (60, 100, 101))
    soft, plain, accent = (peak_hz(np.diff(start), low=300) for start in starts)
    assert soft == pytest.approx(plain, rel=1e-3) and accent > 1.3 * plain


def test_a_long_row_of_slides_and_chords_stays_one_voice():
    player = Player("acid")
    for step in range(60):
        for pitch in (40, 47, 45):
            player.note(pitch, 0.02, at=step / 100)
        sound = player.play(0.01)
    assert 0.5 < rms(sound) / rms(part(note("acid", 45), 0.55, 0.65)) < 2


def test_the_pulse_has_its_width_and_the_sub_its_octave():
    tone = note("synth:wave=pulse,width=25,detune=0,sub=50,cutoff=16k,sweep=0", 57)
    assert amplitude_at(tone, 880) < 0.01 * amplitude_at(tone, 440) and amplitude_at(tone, 110) > 0.02
