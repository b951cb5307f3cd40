"""Moving values, as they are heard. Every parameter joins the contract by being declared."""

from fractions import Fraction

import numpy as np
import pytest

from tests.measure import RATE, amplitude_at, decibels, envelope, peak_hz, rms, roughness
from tests.sets import SOUNDING, engine_for, open_set, play
from tuiseq.catalog.catalog import EFFECTS, INSTRUMENTS
from tuiseq.catalog.parameters import Choice, Drawbars, can_move
from tuiseq.liveset.edits.starting_points import bell

HUM = "Instrument: sine\nla400\noctave: -2\n"
PARAMETERS = [
    pytest.param(
        head.format(name.replace("sampler", "sampler:file=bell.flac")), parameter, id=f"{name}-{parameter.name}"
    )
    for catalog, head in ((INSTRUMENTS, "Instrument: {}\n"), (EFFECTS, "Instrument: saw\nEffect: {}\n"))
    for name in (SOUNDING if catalog is INSTRUMENTS else catalog.by_name)
    for parameter in catalog[name].parameters
    if can_move(parameter)
]


@pytest.fixture
def opened(write):
    def opened(text, **options):
        if "bell.flac" in text:
            write("bell.flac", bell().read_bytes())
        liveset = open_set(write("a.solfege", text), **options)
        liveset.require_no_errors()
        return liveset

    return opened


@pytest.fixture
def sound(opened):
    return lambda text, seconds=2.0, block=4096, **options: play(engine_for(opened(text, **options)), seconds, block)


def ends(parameter):
    if isinstance(parameter, Drawbars):
        return "800000000", "888888888"
    if isinstance(parameter, Choice):
        return parameter.options[0], parameter.options[-1]
    return parameter.at_fraction(0.2), parameter.at_fraction(0.8)


def levels(audio, seconds=0.1):
    """In decibels against the plain hum."""
    return decibels(envelope(audio[0], seconds) / (0.125 / 2**0.5))


@pytest.mark.parametrize(("head", "parameter"), PARAMETERS)
def test_any_parameter_moves_whatever_the_block_size(opened, head, parameter):
    low, high = ends(parameter)
    for moving in (f"sine({low} {high} 1/2)", f'"{low} {high} {low}"'):
        text = f'Speed: 480\n{head}"0 4 2"\n{parameter.name}: {moving}'
        liveset = opened(text)
        whole, in_pieces = (play(engine_for(liveset), 0.6, block) for block in (4096, 333))
        assert np.isfinite(whole).all()
        np.testing.assert_allclose(in_pieces, whole, atol=2e-5)


@pytest.mark.parametrize(("head", "parameter"), PARAMETERS)
def test_a_value_that_could_move_sounds_as_the_one_that_it_stands_on(sound, head, parameter):
    low, high = ends(parameter)
    text = f'Speed: 240\n{head}"0 4 2"\n{parameter.name}: '
    np.testing.assert_allclose(sound(f'{text}"<{high} {low}>"', 0.9), sound(f"{text}{high}", 0.9), atol=2e-5)


@pytest.mark.parametrize(
    ("value", "wanted"),
    [
        ("sine(-24 0 1)", [-24, -20.5, -12, -3.5, 0, -3.5, -12, -20.5, -24]),
        ("triangle(-24 0 1)", [-24, -18, -12, -6, 0, -6, -12, -18, -24]),
        ("saw(-24, 0, 1)", [-24, -21, -18, -15, -12, -9, -6, -3, -24]),
        ("square(-24 0 1)", [-24, -24, -24, -24, 0, 0, 0, 0, -24]),
        ("ramp(0 -24 1/2)", [0, -6, -12, -18, -24, -24, -24, -24, -24]),
        ('"-6 ~ <-12 0> -18"', [-6, -6, -6, -6, -12, -12, -18, -18, -6]),
    ],
)
def test_the_shapes(sound, value, wanted):
    audio = sound(f"Speed: 15\nInstrument: sine\nLa400\ngain: {value}", 16.1)
    found = [levels(audio[:, 2 * RATE * n + 441 :][:, :1103], 0.025)[0] for n in range(9)]
    assert found == pytest.approx(wanted, abs=0.2)


@pytest.mark.parametrize(("value", "largest_step"), [("drift(-20 0 1)", 2), ("random(-20 0)", 20)])
def test_chance_stays_in_its_range(sound, value, largest_step):
    found = levels(sound(f"{HUM}Effect: gain\ndb: {value}", 80))[1:]
    assert -20.1 < found.min() < -14 and -6 < found.max() < 0.1
    assert largest_step / 4 < abs(np.diff(found)).max() < largest_step


def test_random_holds_for_a_note(sound):
    found = levels(sound('Instrument: sine\n"a*2"\ngain: random(-20 0)', 8)).reshape(8, 10)[:, 1:-1]
    assert np.ptp(found, axis=1).max() < 0.05 and np.ptp(found[:, 0]) > 6


def test_a_cutoff_moves_in_octaves(sound):
    half_way = sound("Speed: 15\nInstrument: sine\nla400\nEffect: lowpass\ncutoff: saw(110 1760 1)", 8.05)[:, -4410:]
    assert levels(half_way)[0] == pytest.approx(-3.01, abs=0.1)


def test_a_note_starts_with_exactly_the_value_of_its_start(sound):
    def second_note(attack):
        return sound(f'Instrument: sine\n"~ a"\nattack: {attack}')[:, RATE:]

    np.testing.assert_allclose(second_note('"500 2"'), second_note(2), atol=1e-6)


def test_a_wave_goes_on_moving_while_a_note_sounds(sound):
    audio = sound("Instrument: organ\nla400\ndrawbars: ramp(008000000 008800000 1)", 3)[0]
    octave = [amplitude_at(audio[first : first + 4410], 880, width=20) for first in (2205, RATE, 2 * RATE + 4410)]
    assert 3 * octave[0] < octave[1] < 0.6 * octave[2] and peak_hz(audio[:8820]) == pytest.approx(440, abs=1)


@pytest.mark.parametrize(
    "lines",
    [
        'gain: "0 -60"',
        "pan: square(-100 100 1/8)",
        "gain: random(-60 0)",
        'Effect: lowpass\ncutoff: "50 9000"',
        "Effect: gain\ndb: saw(-40 0 1/4)",
        'Effect: delay\nwet: "0 100"',
        'Effect: rotary\nspeed: "slow fast"',
    ],
)
def test_a_leap_does_not_click(sound, lines):
    audio = sound(HUM + lines, 4.5)[0, 4410:]
    assert roughness(audio) < 0.01 * abs(audio).max()


def test_values_follow_the_beat(sound):
    found = levels(sound(f'{HUM}gain: "0 -12"', bpm=240), 0.25)
    assert found[[0, 2, 4, 6]] == pytest.approx([0, -12, 0, -12], abs=0.3)


def test_the_master_and_a_ring_tone_move_too(write):
    write("s/a.rtttl", "a:d=1,o=4,b=120:a")
    table = '[master]\noutput_gain = "0 -6"\n[tracks."a.rtttl"]\ninstrument = "sine"\ngain = "<0 -20>"'
    write("s/tuiseq.toml", f"version = 2\n{table}")
    found = levels(play(engine_for(open_set(write("s/x", "").parent)), 4))
    assert found[[5, 15, 25, 35]] == pytest.approx([0, -6, -20, -26], abs=0.1)


def test_a_seek_to_a_far_bar_plays_what_a_render_would(write):
    text = 'Speed: 960\nInstrument: sine\n"<0 1 2> [3 | 4] 5? ~"\nrelease: 5\ngain: drift(-20 0 3)'
    liveset = open_set(write("a.solfege", text))
    liveset.require_no_errors()
    through = play(engine_for(liveset), 52)[:, 50 * RATE + 500 :]
    engine = engine_for(liveset)
    engine.seek(Fraction(800))
    np.testing.assert_allclose(play(engine, 2)[:, 500:], through, atol=1e-5)
    engine.seek(Fraction(4 * 10**9))
    assert rms(play(engine, 1)) > 0.005
