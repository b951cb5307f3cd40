"""A single drum's tuning, decay and output, and the end of a sample that is bent."""

import numpy as np
import pytest

from tests.dsp.bending import Bender
from tests.measure import RATE, envelope, part, peak_hz, rms, roughness, seconds_to_fall, sine
from tests.sets import SOUNDING
from tuiseq.dsp.samples import Role
from tuiseq.dsp.soundfont.zones import NO_LOOP

WORD = Role(plays_out=True)
HIT = sine(441, 1) * 1000 ** -np.linspace(0, 1, RATE)  # falls by 60 dB


def drum(name, **settings):
    if name == "sampler":
        return Bender(name).using(**settings).sample(HIT, WORD)
    if name == "gm":
        return Bender("gm:bank=128").bank(HIT, NO_LOOP, release=3600).using(**settings).note(69, 0.1)
    return Bender("drums:kit=808").using(**settings).note(36, 0.1)


def in_groups(player, seconds, count, block=4096):
    """Returns the sound of group 0 and of `count` more."""
    blocks = []
    for first in range(0, frames := round(seconds * RATE), block):
        blocks.append(np.zeros((count + 1, 2, min(block, frames - first)), np.float32))
        player.instrument.process(blocks[-1][0], first, list(blocks[-1][1:]))
    return np.concatenate(blocks, axis=2)


def length_of(sound):
    return np.flatnonzero(sound[0])[-1] / RATE


kinds = pytest.mark.parametrize("name", ["drums", "gm", "sampler"])


@kinds
@pytest.mark.parametrize("tune", [-7, 2.5])
def test_a_drum_is_tuned(name, tune):
    tuned, plain = (peak_hz(part(drum(name, tune=by).play(0.6)[0], 0.2, 0.6)) for by in (tune, 0))
    assert 12 * np.log2(tuned / plain) == pytest.approx(tune, abs=0.02)


@kinds
@pytest.mark.parametrize("decay", [10, 50, 95])
def test_a_drum_is_shortened(name, decay):
    short, plain = (seconds_to_fall(drum(name, decay=share).play(2)[0], 40) for share in (decay, 100))
    assert short / plain == pytest.approx(decay / 100, abs=0.05)


def test_a_sample_can_at_most_play_out():
    np.testing.assert_array_equal(drum("sampler", decay=200).play(1.5), drum("sampler").play(1.5))


def test_a_soundfonts_envelope_is_lengthened():
    def seconds(decay):
        player = Bender("gm:bank=128").bank(sine(441, 0.01), decay=-1200, sustain=1000, release=-1200)
        return seconds_to_fall(player.using(decay=decay).note(69, 0.1).play(1)[0], 60)

    assert seconds(200) / seconds(100) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("pitch", [36, 38, 39, 45, 46])
def test_a_single_drums_settings_come_on_top_of_the_kits(pitch):
    single = Bender("drums:tune=-8,decay=150").using(tune=3, decay=40).note(pitch, 0.1).play(1)
    whole = Bender("drums:tune=-5,decay=60").note(pitch, 0.1).play(1)
    assert rms(single - whole) < 0.01 * rms(whole)


def test_a_drums_noise_follows_a_bend():
    player = Bender("drums:decay=200").note(39, 0.1)
    bent = np.hstack([player.play(0.03), player.bend(-12, 0.01).play(0.2)])
    tuned, plain = (Bender(f"drums:decay=200,tune={by}").note(39, 0.1).play(0.23) for by in (-12, 0))
    assert rms(part((bent - tuned)[0], 0.06, 0.2)) < 0.01 * rms(part((plain - tuned)[0], 0.06, 0.2))


@pytest.mark.parametrize(("name", "pitch", "drum"), [("sine", 38.4, 38), ("gm", 20, 20), ("drums", 12, 35)])
def test_the_drum_of_a_pitch(name, pitch, drum):
    assert Bender(name).instrument.drum_of(pitch) == drum


@pytest.mark.parametrize("name", [name for name in SOUNDING if name != "acid"])
@pytest.mark.parametrize("block", [100, 4096])
def test_each_note_sounds_on_its_group_and_on_the_first_if_that_is_missing(name, block):
    def playing(notes):
        player = Bender(name).bend(1, 0.05)
        for at, pitch, group in notes:
            player.using(group=group).note(pitch, 0.2, at=at)
        return player

    notes = [(0, 36, 1), (0, 38, 0), (0, 45, 2), (0, 50, 1), (0, 41, 7)]
    for group, sound in enumerate(in_groups(playing(notes), 0.1, 2, block)):
        np.testing.assert_array_equal(sound, playing([one for one in notes if one[2] % 7 == group]).play(0.1))


def test_a_note_that_slides_stays_in_the_group_of_the_one_before():
    grouped = Bender("acid").using(group=1).note(36, 0.1).using().note(48, 0.1, at=0.05)
    plain = Bender("acid").note(36, 0.1).note(48, 0.1, at=0.05)
    np.testing.assert_array_equal(in_groups(grouped, 0.2, 1)[1], plain.play(0.2))


@pytest.mark.parametrize("spec", ["drums", "gm:bank=128", "sampler:choke=on"])
def test_a_choke_reaches_another_group(spec):
    player = Bender(spec).bank(HIT, exclusive=1) if spec.startswith("gm") else Bender(spec)
    closed, opened = in_groups(player.using(group=1).note(46, 1).using().note(42, 1, at=0.1), 0.2, 1)
    assert length_of(opened) == pytest.approx(0.108, abs=0.001)
    assert length_of(closed) > 0.12


@pytest.mark.parametrize("spec", ["sampler:slices=2", "sampler:slices=2,rate=-1"])
@pytest.mark.parametrize("semitones", [-12, 12])
def test_a_bent_slice_plays_to_its_own_end_and_fades_there(spec, semitones):
    samples = np.full(RATE, 0.5)
    player = Bender(spec).sample(samples, Role(number="rate" in spec))
    sound = np.hstack([player.play(0.1), player.bend(semitones, 0.01).play(1)])
    speed = 2 ** (semitones / 12)
    assert length_of(sound) == pytest.approx(0.11 + (0.4 - 0.01 * (speed - 1) / np.log(speed)) / speed, abs=0.001)
    assert roughness(sound[:, RATE // 20 :]) < 0.002


def test_a_note_whose_sample_is_bent_down_is_released_when_it_is_over():
    sound = Bender("sampler").bend(-24).sample(sine(441, 0.2), Role(), seconds=0.5).play(1)
    assert length_of(sound) == pytest.approx(0.56, abs=0.005)
    assert envelope(sound[0])[54] < 0.3 * envelope(sound[0])[45]


def test_a_bent_word_is_choked_past_its_unbent_end_in_any_block():
    def sound(block):
        player = Bender("sampler:choke=on").using(tune=-12).sample(sine(441, 0.05), WORD)
        player.sample(np.zeros(10), WORD, at=0.07)
        return np.hstack([player.play(0.02, block), player.bend(-5, 0.02).play(0.2, block)])

    assert length_of(sound(8192)) == pytest.approx(0.078, abs=0.001)
    np.testing.assert_array_equal(sound(16), sound(8192))


@pytest.mark.parametrize("released_at", [0.05, 0.19])
def test_a_key_that_is_released_is_not_held_again_by_a_bend(released_at):
    player = Bender("sampler").sample(sine(441, 0.2), Role(), seconds=3600)
    player.play(released_at)
    player.instrument.release(player.now, serial=1)
    player.bend(-24, 0.01).play(0.1)
    assert player.instrument.silent_from < player.now
