"""What a score says of its sound: effects, parameters, dynamics, and the signs of sheet music."""

import numpy as np
import pytest

import tuiseq
from tests.measure import decibels, rms
from tests.scores import pitches_of, places, read
from tuiseq.score.as_json import reading_as_json


def notes(text, field, notation="solfege"):
    reading = read(text, notation)
    assert not reading.diagnostics, reading.describe()
    return [note[field] for note in reading_as_json(reading)["voices"][0]["notes"]]


def test_a_line_goes_to_the_nearest_panel_above_that_has_it():
    text = (
        "Instrument: saw\ndo\nEffect: delay\nwet: 10\nEffect: reverb:size=9\nwet: 20\nfeedback: 5\nattack: 50\npan: 7"
    )
    (voice,) = read(text, "solfege").score.voices
    assert (voice.instrument.spec, dict(voice.lines)) == ("saw:attack=50", {"pan": 7})
    assert [effect.spec for effect in voice.effects] == ["delay:wet=10,feedback=5", "reverb:size=9,wet=20"]


def test_speed_is_a_parameter_only_in_small_letters_and_where_there_is_one():
    score = read("do\nEffect: rotary\nSpeed: 90\nspeed: fast", "solfege").score
    assert (score.bpm, [effect.spec for effect in score.voices[0].effects]) == (90, ["rotary:speed=fast"])
    assert read("do\nEffect: delay\nspeed: 90", "solfege").score.bpm == 90


@pytest.mark.parametrize(
    ("line", "field", "wanted"),
    [
        ('velocity: "100 60"', "velocity", [100, 100, 60, 60]),
        ('velocity: "90 ~ 50 ~"', "velocity", [90, 90, 50, 50]),
        ("velocity: saw(20 100 1)", "velocity", [20, 40, 60, 80]),
        ("length: 50", "duration", [0.25] * 4),
        ('octave: "-1 1"', "pitch", [48, 50, 76, 77]),
        ('mute: "0 1"', "pitch", [60, 62]),
    ],
)
def test_a_voices_own_lines_in_both_notations(line, field, wanted):
    assert notes(f"do re mi fa\n{line}", field) == wanted
    in_dj = f"instrument(name:sine {line.replace(': ', ':')} [c d e f])"
    assert notes(in_dj, field, "dj") == [value * (2 if field == "duration" else 1) for value in wanted]


def test_the_level_is_the_square_of_the_velocity(write):
    def level(velocity):
        return rms(tuiseq.render(write("a.solfege", f"Instrument: sine\nla\nvelocity: {velocity}"), tail=0))

    assert decibels(level(50) / level(100)) == pytest.approx(-12.04, abs=0.01)


def test_a_score_with_lines_sounds_like_a_set_with_those_settings(write):
    write(
        "a/x.solfege", "Instrument: saw\ndo re\nattack: 40\ngain: -3\npan: 30\nEffect: lowpass\ncutoff: saw(99 999 1)"
    )
    write("b/x.solfege", "do re")
    table = (
        'instrument = "saw:attack=40"\ngain = -3\npan = 30\neffects = [{type = "lowpass", cutoff = "saw(99 999 1)"}]'
    )
    write("b/tuiseq.toml", f'version = 2\n[tracks."x.solfege"]\n{table}')
    np.testing.assert_array_equal(tuiseq.render("a"), tuiseq.render("b"))


@pytest.mark.parametrize(
    ("line", "column", "said"),
    [
        ("Effect: lowpas", 9, "did you mean 'lowpass'"),
        ("Effect: lowpass cutoff 800", 9, "lowpass:name=value"),
        ("colour: 800", 1, "no header or parameter"),
        ("velocty: 80", 1, "did you mean 'velocity'"),
        ("velocity: 200", 11, "127"),
        ('velocity: "80 200"', 15, "127"),
        ("velocity: 80 60", 11, "stands in quotes"),
        ('velocity: "80, 60"', 14, "one value at a time"),
        ("gain: sin(-9 0 4)", 7, "did you mean 'sine'"),
        ("gain: sine(-9 0)", 7, "sine(low high bars)"),
        ("gain: sine(-9 99 4)", 15, "12 dB"),
        ("gain: sine(-9 0 0)", 17, "1/32"),
    ],
)
def test_a_wrong_line_has_its_place_and_says_what_to_do(line, column, said):
    reading = read(f"Instrument: sine\ndo\n{line}", "solfege")
    assert places(reading) == [(3, column)] and said in reading.describe()


def test_dynamics_hold_and_an_accent_does_not():
    text = 'do pp do p do mp do mf do >do do f do ff do >[do mi] p "0(xX)"'
    assert notes(text, "velocity") == [100, 40, 55, 70, 85, 127, 85, 100, 120, 127, 127, 55, 127]
    assert notes("p do >do\nvelocity: 60", "velocity") == [33, 76]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("|: do re :|*3 mi", "do re do re do re mi"),
        ("|: do |1 re :|2 mi | fa", "do re do mi fa"),
        ("|: do [1 re :| [2 mi |] |: fa :|", "do re do mi fa fa"),
        ("|: do |1-3 re :|4 mi |", "do re do re do re do mi"),
        ("|: do |1,3 re :|2 mi :|4 fa |", "do re do mi do re do fa"),
        ("|: |: do :|*3 |1 re :|2 mi |", "do do do re do do do mi"),
    ],
)
def test_counts_and_endings(text, plain):
    assert pitches_of(read(text, "solfege")) == pitches_of(read(plain, "solfege"))


@pytest.mark.parametrize(
    ("text", "column"),
    [("|: do :|*0", 7), ("|: do |2 re :|", 7), ("do |2 re", 4), ("|: do |1 re :|*3", 13), ("do >", 4)],
)
def test_a_wrong_sign_has_its_place(text, column):
    assert places(read(text, "solfege"))[0] == (1, column)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('s("bd*4").gain(0.5)', "no functions"),
        ('"0*4".fast(2)', "no functions"),
        ('$: note("c e g")', "no functions"),
        ('d1 $ sound "bd sd"', "no functions"),
        ("  .lpf(800)", "no functions"),
        ("setcpm(30)", "no functions"),
        ("// the drums come in", "starts with %"),
        ("-- the drums", "starts with %"),
        ("do re // up", "starts with %"),
        ("'bd sd hh'", "double quotes"),
        ("velocity 100", "lacks its colon"),
        ("Am", "belongs in a pattern"),
        ("cutoff: 800", "Effect: lowpass"),
        ("room: 0.5", "Effect: reverb"),
        ("feedback: 50", "needs an effect"),
        ("Effect: lpf", "'lowpass'"),
        ("Instrument: sawtooth", "'saw'"),
        ("gain: perlin(-9 0 1)", "'drift'"),
        ("gain: tri(-9 0 1)", "'triangle'"),
        ("speed: 2", "this is the tempo"),
        ('"64"', "degree of the key"),
        ('"C^7"', "Cmaj7"),
        ('"C+"', "Caug"),
        ('"c\'maj"', "Cmaj7"),
        ('Instrument: drums\n"sn"', "'sd'"),
        ('Instrument: drums\n"bd 2"', "the kick is 36"),
    ],
)
def test_a_habit_from_another_program_gets_one_message_that_helps(line, said):
    reading = read(f"Instrument: sine\ndo\n{line}\nre", "solfege")
    assert len(reading.diagnostics) == 1 and said in reading.describe()


@pytest.mark.parametrize(("steps", "bars"), [(1, 64), (128, 64), (4096, 2)])
def test_a_rest_keeps_its_value_for_as_long_as_that_is_cheap_to_find(steps, bars):
    reading = read(f'"0"\nvelocity: "<50*{steps} ~!99>"', "solfege")
    velocities = [note["velocity"] for note in reading_as_json(reading, bars + 2)["voices"][0]["notes"]]
    assert velocities == [50] * (bars + 1) + [100]


@pytest.mark.parametrize(
    ("notation", "text", "spec"),
    [
        ("solfege", "Instrument: saw\ndo", "saw"),
        ("solfege", "Instrument: gm\nbank: 0\ndo", "gm:bank=0"),
        ("solfege", "Instrument: Trumpet:bank=0\ndo", "gm:program=trumpet,bank=0"),
        ("solfege", "Instrument: pluck:cutoff=sine(400,1800,8)\ndo", "pluck:cutoff=sine(400,1800,8)"),
        ("dj", "instrument(name:trumpet bank:0 [a])", "gm:program=trumpet,bank=0"),
    ],
)
def test_a_patch_has_just_what_the_score_states_even_at_its_default(notation, text, spec):
    assert read(text, notation).score.voices[0].instrument.spec == spec
