"""Which pitch a note glides from."""

import numpy as np
import pytest

import tuiseq
from tests.dsp.bending import SAW, Bender, cents_from, line
from tests.measure import RATE, part, sine
from tests.sets import engine_for, open_set, play
from tuiseq.dsp.samples import Role


def follows(sound, *corners):
    """Whether a partial runs along this line. Noise near it would measure as its pitch too, so it must be loud."""
    pitches = line(*corners)
    turns = np.cumsum(440 * 2 ** ((pitches - 69) / 12)) / RATE
    return abs(np.mean(sound[0, : len(turns)] * np.exp(-2j * np.pi * turns))) > 0.05  # a whole sine gives 0.0625


def after(player, seconds):
    player.play(seconds)
    return player


def test_the_first_note_starts_at_its_own_pitch():
    assert follows(Bender("sine").using(glide=500).note(69, 1).play(1), (0, 69), (1, 69))


def test_each_note_has_its_own_time_and_a_rest_makes_no_difference():
    player = Bender("sine").note(60, 0.1).using(glide=200).note(72, 0.5, at=1).using(glide=400).note(67, 0.5, at=2)
    assert follows(after(player, 1).play(0.5), (0, 60), (0.2, 72), (0.5, 72))
    assert follows(after(player, 0.5).play(0.5), (0, 72), (0.4, 67), (0.5, 67))


def test_a_note_arrives_exactly():
    sound = after(Bender("sine").note(40, 0.1).using(glide=100).note(69, 3, at=0.2), 0.4).play(2)
    assert abs(cents_from(sound, line((0, 69), (2, 69)), 2)).max() < 0.001


def test_a_note_starts_where_the_one_before_had_got_to():
    player = Bender("sine").note(60, 0.1).using(glide=1000).note(72, 0.2, at=0.25).note(60, 1, at=0.5)
    assert follows(after(player, 0.5).play(1), (0, 63), (1, 60))


@pytest.mark.parametrize(
    ("before", "moves"),
    [
        ((60, 64, 67), {74: 67, 65: 60, 69: 64}),
        ((60,), {64: 60, 72: 60}),
        ((48, 60, 72), {53: 48, 77: 72}),
        ((48, 60, 72), {62: 60}),
    ],
)
def test_a_chord_comes_from_the_one_before_and_no_voices_cross(before, moves):
    player = Bender("sine").using(glide=300)
    for pitch in before:
        player.note(pitch, 0.1)
    for pitch in moves:
        player.note(pitch, 1, at=0.2)
    sound = after(player, 0.2).play(0.4)
    for pitch, origin in moves.items():
        assert follows(sound, (0, origin), (0.3, pitch), (0.4, pitch)), pitch


def test_a_note_that_is_joined_halfway_is_where_it_would_have_been():
    player = after(Bender("sine").note(60, 0.1), 1).using(glide=800).note(72, 1, at=1)
    player.instrument.join(round(0.4 * RATE))
    assert follows(player.play(0.6), (0, 66), (0.4, 72), (0.6, 72))


def test_a_pause_forgets_the_note_before(write):
    engine = engine_for(open_set(write("a.solfege", 'Instrument: sine\n"c4 ~ c5@2"\nglide: 500')))
    play(engine, 0.75)
    engine.pause()
    engine.play()
    play(engine, 0.25)
    assert follows(play(engine, 0.5), (0, 72), (0.5, 72))


def test_the_first_note_of_a_scene_glides_from_the_scene_before(write):
    text = 'Song: a@1 b@1\nInstrument: sine\nglide: 500\nSection: a\n"c4"\nSection: b\n"c5"'
    sound = tuiseq.render(write("a.solfege", text)).T
    assert follows(sound[:, 2 * RATE :], (0, 60), (0.5, 72), (1, 72))


@pytest.mark.parametrize("spec", ["acid", "drums", "gm:bank=128"])
def test_acid_and_drums_ignore_the_channels_glide(spec):
    def sound(glide):
        player = Bender(spec).using(glide=glide)
        return player.note(38, 0.1).note(45, 0.2, at=0.1).note(50, 0.1, at=0.2).note(41, 0.1, at=0.4).play(0.6)

    np.testing.assert_array_equal(sound(300), sound(0))


def test_a_samplers_words_do_not_glide():
    def sound(glide):
        player, word = Bender("sampler").using(glide=glide).sample(SAW, Role()), Role(root=36, plays_out=True)
        return player.sample(sine(440, 0.1), word, 36, at=0.1).sample(sine(440, 0.1), word, 43, at=0.2).play(0.4)

    np.testing.assert_array_equal(sound(300), sound(0))


def test_a_mono_synth_slides_alike_wherever_its_glide_line_stands(write):
    orders = "voices: mono\nglide: 300", "glide: 300\nvoices: mono", "voices: mono"
    own, above, usual = (tuiseq.render(write("a.solfege", f"Instrument: synth\ndo Do\n{lines}")) for lines in orders)
    np.testing.assert_array_equal(own, above)
    assert abs(own - usual).max() > 0.01


def test_a_preset_of_a_polyphonic_synth_does_not_glide():
    """A preset holds every parameter, also the `glide` that is for mono."""
    told, unset = (Bender(f"synth:glide={ms}").note(45, 0.2).note(57, 1, at=0.1).play(0.3) for ms in (900, 60))
    np.testing.assert_array_equal(told, unset)


@pytest.mark.parametrize("instrument", ["sine", "synth:detune=0,sweep=0,release=2"])
def test_a_glide_line_in_a_score(write, instrument):
    sound = part(tuiseq.render(write("a.solfege", f"Instrument: {instrument}\nla4 La4\nglide: 1000")), 2.1, 3.5)
    assert abs(cents_from(sound.T, line((0, 70.2), (0.9, 81), (1.4, 81)), 0.2)).max() < 2
